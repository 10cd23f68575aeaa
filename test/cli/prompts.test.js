import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { project } from "../support/project.js";
import { repository } from "../support/repository.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";

const { enter, down, space, ctrlC, ctrlD, ctrlU } = KEYS;
const COLOUR = /\[(3\d|9[0-7])m/;

/** A manifest that writes all its values to a.json. */
const filesAsking = (inputs) => ({
  "manifest.yml": `inputs: ${inputs}\nfiles: [{destination: a.json, content: "{{@root | json}}"}]\n`,
});
const asking = (inputs) => project(filesAsking(inputs));
const answers = (p) => JSON.parse(p.read("a.json"));

describe("at a terminal", { skip: NO_TERMINAL, concurrency: 2 }, () => {
  test("each kind of input gets its kind of prompt, and its type", async () => {
    const p = asking(`
      name: {type: string, description: What to call it}
      port: {type: integer}
      tls: {type: boolean}
      size: {enum: [10, 20]}
      extras: {type: array, items: {enum: [lint, docs, ci]}}
      hosts: {type: array, items: {type: string}}
      limits: {type: object}`);
    const t = atTerminal(p);
    await t.answer("What to call it (name)", "0123", enter);
    await t.answer("port", "8080", enter);
    await t.answer("tls", "n", enter);
    await t.answer("size", down, enter);
    await t.answer("extras", space, down, down, space, enter);
    await t.answer("separated by commas", "a, b", enter);
    await t.answer("limits", "{cpu: 2}", enter);
    await t.exits(0);
    assert.deepEqual(answers(p), {
      name: "0123",
      port: 8080,
      tls: false,
      size: 20,
      extras: ["lint", "ci"],
      hosts: ["a", "b"],
      limits: { cpu: 2 },
    });
  });

  test("an answer with no declared type is read as --set reads it", async () => {
    const p = asking("{debug: {}, zip: {}, word: {type: string}}");
    const t = atTerminal(p);
    await t.answer("debug", "false", enter);
    await t.answer("zip", "01234", enter);
    await t.answer("word", "true", enter);
    await t.exits(0);
    assert.deepEqual(answers(p), { debug: false, zip: "01234", word: "true" });
  });

  test("a rejected answer is asked for again, with the reason", async () => {
    const p = asking("{port: {type: integer, minimum: 1024}, parts: {type: array, minItems: 1, items: {enum: [a]}}}");
    const t = atTerminal(p);
    await t.answer("port", "http", enter);
    await t.answer("must be a whole number", ctrlU, "80", enter);
    await t.answer("of at least 1024", "80", enter);
    await t.answer("parts", enter);
    await t.answer(/at least 1 item[^]*parts/, space, enter);
    await t.exits(0);
    assert.deepEqual(answers(p), { port: 8080, parts: ["a"] });
  });

  test("only what is missing and applies is asked for", async () => {
    const p = asking(`
      given: {type: string}
      preset: {default: 1}
      fromEnv: {env: REGION}
      tls: {type: boolean}
      cert: {type: string, when: tls}
      reason: {type: string, when: tls | not}`);
    const t = atTerminal(p, "--set given=x", { REGION: "north" });
    await t.answer("tls", "y", enter);
    await t.answer("cert", "c.pem", enter);
    assert.doesNotMatch((await t.exits(0)).text, /given|preset|fromEnv|reason/);
    assert.deepEqual(answers(p), { given: "x", preset: 1, fromEnv: "north", tls: true, cert: "c.pem" });
  });

  const yesNo = (value) => `{type: boolean, default: ${value}, ask: true}`;
  const NAME = "name: {type: string, default: demo, ask: true}";

  for (const [typed, expected] of [
    ["y", true],
    ["Yes", true],
    ["yeah", true],
    ["n", false],
    ["no", false],
    ["nay", false],
    ["false", false],
    ["y\x7fn", false],
    [down, true],
    [`y${down}`, false],
  ]) {
    test(`${JSON.stringify(typed)} and Enter answer one yes/no question`, async () => {
      const p = asking(`{tls: ${yesNo(typed === `y${down}` ? false : !expected)}, ${NAME}}`);
      const t = atTerminal(p);
      await t.answer("tls", typed);
      // The choice is drawn again, and the question is still open.
      await t.answer(/[●>] (Yes|No)/, enter);
      await t.answer("name", "shop", enter);
      await t.exits(0);
      assert.deepEqual(answers(p), { tls: expected, name: "shop" });
    });
  }

  for (const when of ["in one burst", "before the first question"]) {
    test(`answers typed ${when} go to one question each`, async () => {
      const p = asking(
        `{tls: ${yesNo(false)}, gzip: ${yesNo(true)}, ${NAME}, log: ${yesNo(true)}, pin: {secret: true}}`,
      );
      const t = atTerminal(p);
      const keys = "yes\rn\rshop\r\r1234\r";
      if (when === "in one burst") await t.answer("tls", keys);
      else t.type(keys);
      await t.exits(0);
      assert.deepEqual(answers(p), { tls: true, gzip: false, name: "shop", log: true, pin: "1234" });
    });
  }

  test("an Enter too many does not give an empty secret", async () => {
    const p = asking(`{tls: ${yesNo(false)}, pin: {secret: true}}`);
    const t = atTerminal(p);
    await t.answer("tls", "y\r\r");
    await t.answer("pin", "1234", enter);
    await t.exits(0);
    assert.deepEqual(answers(p), { tls: true, pin: "1234" });
  });

  for (const [name, key] of Object.entries({ "Ctrl-C": ctrlC, "Ctrl-D": ctrlD })) {
    test(`${name} stops the run at a yes/no question`, async () => {
      const t = atTerminal(asking("{tls: {type: boolean}}"));
      await t.answer("tls", "y", key);
      assert.match((await t.exits(1)).text, /\[interrupted\]/);
    });
  }

  test("a secret is never shown, accepted or not, and stays text", async () => {
    const p = asking("{pin: {secret: true, minLength: 6}}");
    const t = atTerminal(p, "--verbose");
    await t.answer("pin", "77777", enter);
    await t.answer("at least 6", "777777", enter);
    assert.doesNotMatch((await t.exits(0)).raw, /77/);
    assert.deepEqual([answers(p), p.mode("a.json")], [{ pin: "777777" }, "600"]);
  });

  for (const [how, keys, expected] of [
    ["bracketed", "\x1b[200~BEGIN\r\tkey\rEND\r\x1b[201~\r", "BEGIN\n\tkey\nEND\n"],
    ["bracketed, of one line", "\x1b[200~key\r\x1b[201~\r", "key"],
    ["plain", "BEGIN\r\rkey\rEND\r", "BEGIN\n\nkey\nEND\n"],
    ["plain, with Enter right after it", "BEGIN\nkey\r", "BEGIN\nkey"],
  ]) {
    test(`a pasted secret arrives whole (${how})`, async () => {
      const p = asking("{pem: {secret: true}, next: {}}");
      const t = atTerminal(p);
      await t.answer("pem", keys);
      await t.answer("next", "x", enter);
      assert.doesNotMatch((await t.exits(0)).raw, /key|END/);
      assert.deepEqual(answers(p), { pem: expected, next: "x" });
    });
  }

  test("a before hook does not make it ask twice", async () => {
    const p = asking("{name: {type: string}}\nhooks: {before: touch ran}");
    const t = atTerminal(p);
    await t.answer("name", "shop", enter);
    await t.exits(0);
    assert.deepEqual([answers(p), p.has("ran")], [{ name: "shop" }, true]);
  });

  test("prompts stay off standard output", async () => {
    const p = asking("{name: {type: string}}");
    const t = atTerminal(p, "--json > report");
    await t.answer("name", "shop", enter);
    await t.exits(0);
    assert.equal(JSON.parse(p.read("report")).files[0].action, "create");
  });

  for (const [name, key] of Object.entries({ "Ctrl-C": ctrlC, "Ctrl-D": ctrlD })) {
    test(`${name} writes nothing, leaves no clone, and gives the cursor back`, async () => {
      const [repo, p, temporary] = [repository(filesAsking("{first: {}, second: {}}")), project(), project()];
      const t = atTerminal(p, `${repo.url} --out app`, { TMPDIR: temporary.dir });
      await t.answer("first", "a", enter);
      await t.answer("second");
      assert.notDeepEqual(temporary.snapshot(), {});
      t.type(key);
      const { text, raw } = await t.exits(1);
      assert.match(text, /\[interrupted\]/);
      assert.ok(raw.lastIndexOf("[?25h") > raw.lastIndexOf("[?25l"));
      assert.deepEqual([p.snapshot(), temporary.snapshot()], [{}, {}]);
    });
  }

  test("an update asks only what is new, and secrets again", async () => {
    const repo = repository(filesAsking("{colour: {}, token: {secret: true}}\ntrack: true\nexists: overwrite"));
    const p = project();
    p.ok([repo.url, "--set", "colour=red", "--set", "token=one"]);
    repo.edit("manifest.yml", "{colour: {},", "{colour: {}, shape: {},").commit("v2");
    const t = atTerminal(p, `${repo.url}#v2`);
    await t.answer("shape", "round", enter);
    await t.answer("token", "two", enter);
    assert.doesNotMatch((await t.exits(0)).text, /colour/);
    assert.deepEqual(answers(p), { colour: "red", shape: "round", token: "two" });
  });

  for (const args of ["--no-input", "< /dev/null", "2> log"]) {
    test(`with ${args} it never waits`, async () => {
      const p = asking("{name: {}}");
      const { text } = await atTerminal(p, args).exits(1);
      assert.match(p.has("log") ? p.read("log") : text, /input 'name' has no value/);
    });
  }

  test("nothing is asked once the run is bound to fail", async () => {
    const { text } = await atTerminal(asking("{port: {type: integer}, name: {}}"), "--set port=x").exits(1);
    assert.match(text, /must be a whole number[^]*input 'name' has no value/);
  });

  for (const [env, coloured] of [
    [{}, true],
    [{ NO_COLOR: "1" }, false],
  ]) {
    test(`prompts and logs are ${coloured ? "coloured" : "plain under NO_COLOR"}`, async () => {
      const t = atTerminal(asking("{name: {}}"), "", env);
      await t.answer("name", "shop", enter);
      const [prompt, log] = (await t.exits(0)).raw.split("create");
      assert.deepEqual([COLOUR.test(prompt.split("name")[0]), log.includes("[0m")], [coloured, coloured]);
    });
  }
});

test("with no terminal, all missing inputs are reported at once, without colour", () => {
  const p = asking("{name: {}, token: {secret: true, env: TOKEN}}");
  const { stderr } = p.fails(/--set name=VALUE[^]*the variable TOKEN/, "", { input: "shop\n" });
  assert.doesNotMatch(stderr, COLOUR);
});
