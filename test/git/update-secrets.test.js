// What an update does to files that hold secrets.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { POSIX_ONLY, project } from "../support/project.js";
import { asVersion1, lockOf, onAnotherMachine, started } from "./started.js";

describe("a file that holds a secret", POSIX_ONLY, () => {
  const secretFile = (settings = "") =>
    started(
      `inputs: {key: {secret: true}}
files: [{destination: .env, content: "KEY={{key}}\\n#\\nPORT=1\\n#\\nA=1\\n"${settings}}, {destination: other, content: one}]`,
      "--set key=first-key",
    );

  for (const [machine, options] of Object.entries({ this: () => ({}), another: onAnotherMachine })) {
    for (const settings of ["", ", exists: overwrite"]) {
      test(`is left alone if its text is the same, on ${machine} machine${settings}`, () => {
        const { p, publish } = secretFile(settings);
        publish("one", "two");
        p.edit(".env", "PORT=1", "PORT=9").ok("--update --set key=first-key", options());
        assert.deepEqual([p.read(".env"), p.read("other")], ["KEY=first-key\n#\nPORT=9\n#\nA=1\n", "two"]);
      });

      test(`takes a new secret, and loses no edit for it, on ${machine} machine${settings}`, () => {
        const { p } = secretFile(settings);
        p.ok("--update --set key=second-key", options());
        assert.match(p.read(".env"), /^KEY=second-key$/m);
        p.edit(".env", "PORT=1", "PORT=9");
        if (machine === "another" || settings) return p.fails(/\[edited\]/, "--update --set key=third-key", options());
        p.ok("--update --set key=third-key");
        assert.equal(p.read(".env"), "KEY=third-key\n#\nPORT=9\n#\nA=1\n");
      });
    }

    test(`is merged when its new secret was put in by hand, on ${machine} machine`, () => {
      const { p, publish } = secretFile();
      publish("A=1", "A=2");
      p.edit(".env", "PORT=1", "PORT=9").edit(".env", "first-key", "second-key");
      p.ok("--update --set key=second-key", options());
      assert.equal(p.read(".env"), "KEY=second-key\n#\nPORT=9\n#\nA=2\n");
    });

    for (const tag of ["{{pin}}", "{{pin | sha256}}"]) {
      test(`never keeps the old ${tag} as if it were a hand edit, on ${machine} machine`, () => {
        const { p } = started(
          `inputs: {key: {secret: true}, pin: {secret: true}}
files: [{destination: .env, content: "KEY={{key}}\\n#\\nPIN=${tag}\\n#\\nPORT=1\\n"}]`,
          "--set key=first-key --set pin=xy",
        );
        const first = p.read(".env");
        p.ok("--update --set key=first-key --set pin=uv", options());
        assert.notEqual(p.read(".env"), first);
        const before = p.edit(".env", "PORT=1", "PORT=9").read(".env");
        const { status } = p.run("--update --set key=first-key --set pin=zw", options());
        assert.deepEqual([status, p.read(".env") === before], machine === "this" ? [0, false] : [1, true]);
        assert.match(p.read(".env"), /PORT=9/);
      });
    }

    test(`is merged, on ${machine} machine`, () => {
      const { p, publish } = secretFile();
      publish("A=1", "A=2");
      p.edit(".env", "PORT=1", "PORT=9").ok("--update --set key=first-key", options());
      assert.deepEqual([p.read(".env"), p.mode(".env")], ["KEY=first-key\n#\nPORT=9\n#\nA=2\n", "600"]);
    });
  }
});

describe("a file of secrets on a machine that has no record of it", POSIX_ONLY, () => {
  const withFile = (content, args) =>
    started(`inputs: {key: {secret: true}}\nfiles: [{destination: .env, content: "${content}"}]`, args).p;
  const update = (p, key) => p.run(["--update", "--set", `key=${key}`], onAnotherMachine());

  for (const [from, to] of [
    ["localhost", "db.internal"],
    [/\n/, "?ssl=1\n"],
    [/\n/, " # mine\n"],
  ]) {
    test(`keeps an edit on the secret's own line (${JSON.stringify(to)})`, () => {
      const p = withFile("URL=postgres://app:{{key}}@localhost/app\\n", "--set key=first-key");
      const edited = p.edit(".env", from, to).read(".env");
      assert.match(update(p, "first-key").stderr, /taken for a hand edit \[kept\]/);
      assert.match(update(p, "second-key").stderr, /error: .*\[edited\]/);
      assert.equal(p.read(".env"), edited);
    });
  }

  test("takes a secret that needs other quoting", () => {
    const p = withFile("KEY={{key}}\\nURL=postgres://app:{{key}}@localhost/app\\n", "--set key=first-key");
    for (const key of ["p@ss#1", "long-key", "p@ss word#2"]) {
      assert.equal(update(p, key).status, 0, key);
      assert.ok(p.read(".env").includes(key) && p.read(".env").includes(`:${encodeURIComponent(key)}@`), key);
    }
  });

  for (const [edit, content, from, to] of [
    ["a flag after the secret", "RUN=app --token {{{key}}}\\n", /\n/, " --verbose\n"],
    ["a deleted secret", "A=1\\nKEY={{key}}\\nB=2\\n", /KEY.*\n/, ""],
    ["a line that now equals another", "KEY={{key}}\\n#\\nA=1\\nA=1\\nA=2\\n", "A=1", "A=2"],
    ["one of two equal lines deleted", "KEY={{key}}\\n#\\nA=1\\nA=1\\n", "A=1\n", ""],
  ]) {
    test(`never loses ${edit}`, () => {
      const p = withFile(content, "--set key=first-key");
      const edited = p.edit(".env", from, to).read(".env");
      for (const key of ["first-key", "second-key"]) {
        assert.match(update(p, key).stderr, /\[(kept|edited)\]/);
        assert.equal(p.read(".env"), edited);
      }
    });
  }

  test("takes no line for a short secret's by chance", () => {
    const p = withFile("KEY={{key}}\\nPORT=1\\n", "--set key=2").edit(".env", "PORT=1", "PORT=9");
    assert.equal(update(p, "1").status, 1);
    assert.equal(p.read(".env"), "KEY=2\nPORT=9\n");
  });

  test("takes a key of fewer lines", () => {
    const p = withFile("{{{key}}}", "--set key=first-key");
    for (const key of ["BEGIN\naaaaaaaa\nbbbbbbbb\nEND\n", "BEGIN\ncccccccc\nEND\n"]) {
      p.ok("--update --stdin", { ...onAnotherMachine(), input: JSON.stringify({ key }) });
      assert.equal(p.read(".env"), key);
    }
  });

  test("takes a new secret from a command, which runs once for each commit", () => {
    const side = project({ vault: "pw: first-key" });
    const { p } = started(
      `dataFiles: {db: {command: "echo >> ${side.path("runs")}; cat ${side.path("vault")}", secret: true}}
files: [{destination: .env, content: "PW={{db.pw}}"}, {destination: a.env, exists: patch, content: "PW={{db.pw}}"}]`,
      "--trust",
    );
    side.write({ vault: "pw: second-key", runs: "" });
    p.ok("--update --trust", onAnotherMachine());
    assert.deepEqual([p.read(".env"), p.read("a.env"), side.read("runs")], ["PW=second-key", "PW=second-key", "\n"]);
  });

  test("shows a version 1 lock's secret as given only by the secret's own place", () => {
    const files = '\nfiles: [{destination: .env, content: "PORT=1\\nKEY={{key}}\\n"}]';
    const optional = started(`inputs: {key: {secret: true, default: ""}}${files}`).p;
    asVersion1(optional).edit(".env", "PORT=1", "PORT=19").ok("--update");
    const common = started(`inputs: {key: {secret: true, default: PORT}}${files}`, "--set key=PORT-and-more").p;
    asVersion1(common).fails(/it was given/, "--update");
    const generated = started(`inputs: {key: {file: k, generate: 8}}${files}`, "--trust --set key=first-key").p;
    asVersion1(generated).fails(/it was given/, "--update --trust");
  });
});

describe("a secret that is withdrawn", POSIX_ONLY, () => {
  const CHANGES = {
    "an item of a list": ["{{#keys}}- {{.}}\n{{/keys}}", { keys: ["of-alice", "revoked"] }, { keys: ["of-alice"] }],
    "a line of a text": ["{{{keys}}}", { keys: "of-alice\nrevoked\n" }, { keys: "of-alice\n" }],
    "one that becomes empty": ["A=1\nOLD={{old}}\n", { old: "revoked" }, { old: "" }],
    "one that becomes another's": [
      "a {{a}}\na {{b}}\n",
      { a: "of-alice", b: "revoked" },
      { a: "of-alice", b: "of-alice" },
    ],
    "a condition": ["{{a}}\n#\n{{#on}}revoked\n{{/on}}", { a: "of-alice", on: true }, { a: "of-alice", on: false }],
  };
  for (const [name, [content, before, after]] of Object.entries(CHANGES)) {
    const withdrawing = () => {
      const side = project({ "before.json": JSON.stringify(before), "after.json": JSON.stringify(after) });
      const files = `files: [${JSON.stringify({ destination: "a", content })}]`;
      const { p } = started(files, `--secrets ${side.path("before.json")}`);
      return { p, update: `--update --secrets ${side.path("after.json")}` };
    };

    test(`leaves an unedited file: ${name}`, () => {
      const { p, update } = withdrawing();
      p.ok(update);
      assert.doesNotMatch(p.read("a"), /revoked/);
    });

    test(`never stays in silence, beside an edit or on another machine: ${name}`, () => {
      for (const isEdited of [true, false]) {
        const { p, update } = withdrawing();
        if (isEdited) p.edit("a", /^/, "# mine\n");
        const { stderr } = p.run(update, isEdited ? {} : onAnotherMachine());
        assert.ok(!p.read("a").includes("revoked") || /\[(kept|edited)\]/.test(stderr), stderr);
        assert.equal(p.read("a").includes("# mine"), isEdited);
      }
    });
  }
});

describe("a file of secrets that a new clone lacks", POSIX_ONLY, () => {
  for (const settings of ["", ", exists: patch"]) {
    test(`is named, and made by following the hint${settings}`, () => {
      const { p } = started(
        `inputs: {key: {secret: true}}\nfiles: [{destination: .env, content: "KEY={{key}}\\n"${settings}}]`,
        "--set key=first-key",
      );
      const update = "--update --set key=first-key";
      fs.rmSync(p.path(".env"));
      assert.doesNotMatch(p.ok(update).stderr, /warning/);
      assert.match(p.ok(update, onAnotherMachine()).stderr, /warning: .env is missing[^]*take its entry out/);
      p.write({ "tmpltr.lock": JSON.stringify({ ...lockOf(p), files: [] }) }).ok(update, onAnotherMachine());
      assert.equal(p.read(".env"), "KEY=first-key\n");
    });
  }
});
