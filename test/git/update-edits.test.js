// What an update does to a project that people have worked on.
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import fs from "node:fs";
import { describe, test } from "node:test";
import { POSIX_ONLY, project } from "../support/project.js";
import { git, repository } from "../support/repository.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";

const TOP = "escape: exact\ntrack: true\nexists: merge\n";

/** A template, and a project that was made from its first version with `args`. */
function started(manifest, args = "", files = {}) {
  const kit = repository({ "manifest.yml": TOP + manifest, ...files });
  const p = project();
  p.ok(`${kit.url}#v1 ${args}`);
  let version = 1;
  const publish = (from, to) => kit.edit("manifest.yml", from, to).commit(`v${++version}`);
  return { kit, p, publish };
}

const lockOf = (p) => JSON.parse(p.read("tmpltr.lock"));
const onAnotherMachine = () => ({ env: { XDG_STATE_HOME: project().dir } });

/** Takes out of the lock and the state folder all that version 1 did not have. */
function asVersion1(p) {
  const { sources, files } = lockOf(p);
  const older = sources.map(({ manifest, commit, answers }) => ({ manifest, commit, answers }));
  fs.rmSync(p.stateDir, { recursive: true, force: true });
  return p.write({ "tmpltr.lock": JSON.stringify({ version: 1, sources: older, files }) });
}

const LOCKS = { "today's lock": (p) => p, "a version 1 lock": asVersion1 };

describe("a patched file", POSIX_ONLY, () => {
  const PATCH = `inputs: {name: {default: shop}}
files:
  - {destination: other, content: one}
  - destination: p.json
    exists: patch
    lists: add
    content: |
      {
        "name": {{name}},
        "react": "^17",
        "jest": "^1",
        "vite": "^4",
        "files": ["a", "b"]
      }`;
  const json = (p) => JSON.parse(p.read("p.json"));

  for (const [name, age] of Object.entries(LOCKS)) {
    test(`gets only what the template or an answer changed, with ${name}`, () => {
      const { p, publish } = started(PATCH);
      age(p).write({ "p.json": '{"name": "shop", "react": "^19", "vite": "^4", "files": ["a", "mine"]}' });
      publish('"^4"', '"^5", "new": 1');
      publish('"b"', '"b", "c"');
      p.ok("--update --set name=bar");
      assert.deepEqual(json(p), { name: "bar", react: "^19", vite: "^5", new: 1, files: ["a", "mine", "c"] });
      p.ok("--update --check");
    });

    test(`has a conflict where both sides changed a key, until that is resolved, with ${name}`, () => {
      const { p, publish } = started(PATCH);
      age(p).edit("p.json", "^17", "^19");
      publish("^17", "^18");
      publish("^4", "^5");
      publish("one", "two");
      for (const _ of ["first", "again"]) assert.match(p.exits(3, "--update").stderr, /^p.json:3:1: .*conflicts/m);
      assert.match(p.read("p.json"), /<{7} edited\n.*\^19.*\n={7}\n.*\^18.*\n>{7} generated\n[^]*\^5/);
      assert.equal(p.read("other"), "two");
      p.edit("p.json", /<{7}.*\n(.*\n)[^]*>{7}.*\n/, "$1").ok("--update");
      assert.equal(json(p).react, "^19");
    });
  }

  test("is not forgotten by an update of another tag, with a version 1 lock", () => {
    const { p, publish } = started(PATCH.replace("content: one}", "content: one, tags: t}"));
    publish("^17", "^18");
    asVersion1(p).ok("--update --tag t");
    p.ok("--update");
    assert.equal(json(p).react, "^18");
  });

  test("is in the lock only as digests, whose spelling must not change", () => {
    const { p } = started(`files:
  - {destination: p.json, exists: patch, content: '{"a": "b"}'}
  - {destination: p.yml, exists: patch, lists: add, content: 'a: [1.0, true, x, {k: !t v}]'}
  - {destination: p.toml, exists: patch, content: 'a = [1.0, true, "x", 2026-01-02]'}
  - {destination: p.env, exists: patch, content: 'A=b'}
  - {destination: compose.yaml, exists: patch, content: 'services: {a: {labels: {A: 1, B: null} } }'}`);
    const recorded = JSON.stringify(lockOf(p).sources[0].patches);
    assert.match(recorded, /"p.json":\["3ba73d261565d2fc","31b5d0d513b69655","bcf9870acdb1b08f","da854cbbb0d30a63"\]/);
    // Other digests would make each patched key of a user's lock look changed by the template.
    assert.equal(hash("sha256", recorded).slice(0, 16), "c67ac22a98b09d00");
  });

  test("gets all of its patch again from a run that is no update", () => {
    const { kit, p } = started(PATCH);
    p.edit("p.json", "^17", "^19").ok(`${kit.url}#v1`);
    assert.equal(json(p).react, "^17");
  });

  test("keeps an edit to one source's key while another source's changes", () => {
    const { p } = started(PATCH);
    const other = repository({
      "manifest.yml": `${TOP}files: [{destination: p.json, exists: patch, content: '{"x": 1}'}]`,
    });
    p.ok(other.url);
    other.edit("manifest.yml", "1", "2").commit("v2");
    p.edit("p.json", "^17", "^19").ok("--update");
    assert.deepEqual([json(p).react, json(p).x], ["^19", 2]);
  });

  for (const [machine, options] of Object.entries({ this: () => ({}), another: onAnotherMachine })) {
    test(`with a secret keeps an edit and takes a new secret, on ${machine} machine`, () => {
      const { p, publish } = started(
        'inputs: {key: {secret: true}}\nfiles: [{destination: .env, exists: patch, content: "KEY={{key}}\\nPORT=1\\nA=1\\n"}]',
        "--set key=first-key",
      );
      publish("A=1", "A=2");
      p.edit(".env", "PORT=1", "PORT=9").ok("--update --set key=second-key", options());
      assert.equal(p.read(".env"), "KEY=second-key\nPORT=9\nA=2\n");
      const state = fs.readdirSync(p.stateDir, { recursive: true }).filter((name) => name.endsWith(".json"));
      const stored = state.map((name) => fs.readFileSync(`${p.stateDir}/${name}`, "utf8"));
      assert.doesNotMatch(stored.join() + p.read("tmpltr.lock"), /-key/);
    });
  }

  test("keeps a secret that was put in by hand where the default stood", () => {
    const { p } = started(
      'inputs: {key: {secret: true, default: changeme}}\nfiles: [{destination: .env, exists: patch, content: "KEY={{key}}\\n"}]',
    );
    p.edit(".env", "changeme", "real-key").ok("--update");
    assert.equal(p.read(".env"), "KEY=real-key\n");
  });
});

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

describe("an edited file that is not merged", POSIX_ONLY, () => {
  for (const settings of ["exists: overwrite", "exists: error", "exists: overwrite, block: b"]) {
    test(`stops an update only if the template has changed it too (${settings})`, () => {
      const { p, publish } = started(
        `files: [{destination: a, content: "first\\n", ${settings}}, {destination: b, content: one}]`,
      );
      publish("one", "two");
      p.edit("a", "first", "mine").ok("--update");
      assert.deepEqual([/^mine$/m.test(p.read("a")), p.read("b")], [true, "two"]);
      publish("first", "second");
      p.fails(/--force/, "--update");
    });
  }
});

describe("a file that both sides added", POSIX_ONLY, () => {
  const adding = (content) => {
    const { p, publish } = started(
      "inputs: {key: {secret: true, default: hunter2x}}\nfiles: [{destination: a, content: one}]",
    );
    publish("one}", `two}, {destination: new, content: "${content}"}`);
    return p.write({ new: "same\nmine\n" });
  };

  test("gets markers where the two differ, and is merged from then on", () => {
    const p = adding("same\\ntheirs\\n");
    p.exits(3, "--update");
    assert.deepEqual(
      [p.read("a"), p.read("new")],
      ["two", "same\n<<<<<<< edited\nmine\n=======\ntheirs\n>>>>>>> generated\n"],
    );
    p.write({ new: "same\nboth\n" }).ok("--update --check");
  });

  test("gets no secret, and stays a conflict until it is moved away", () => {
    const p = adding("{{key}}");
    for (const _ of ["first", "again"]) assert.match(p.exits(3, "--update").stderr, /added by the template too/);
    assert.deepEqual([p.read("a"), p.read("new")], ["two", "same\nmine\n"]);
    fs.rmSync(p.path("new"));
    p.ok("--update");
    assert.equal(p.read("new"), "hunter2x");
  });
});

describe("what was decided", POSIX_ONLY, () => {
  const KEY =
    'inputs: {key: {secret: true, type: string, default: changeme, env: KEY}}\nfiles: [{destination: .env, content: "KEY={{key}}\\n"}]';

  for (const [name, age] of Object.entries(LOCKS)) {
    for (const fallback of ["changeme", '""']) {
      test(`a secret that was given is never replaced by the default ${fallback}, with ${name}`, () => {
        const { p } = started(KEY.replace("changeme", fallback), "--trust --set key=sk-live-123");
        age(p).fails(/input 'key' has no value: it was given/, "--update --trust");
        p.ok("--update --trust", { env: { KEY: "sk-live-123" } });
        assert.equal(p.read(".env"), "KEY=sk-live-123\n");
        assert.doesNotMatch(p.read("tmpltr.lock"), /sk-live/);
      });
    }

    test(`a secret that was not given follows its default, with ${name}`, () => {
      const { p, publish } = started(KEY, "--trust");
      publish("changeme", "replace-me");
      age(p).ok("--update --trust");
      assert.equal(p.read(".env"), "KEY=replace-me\n");
    });

    test(`an ask: true input keeps the default that it took, and others do not, with ${name}`, () => {
      const { p, publish } =
        started(`inputs: {licence: {default: MIT, ask: true}, node: {default: 20}, year: {ask: true}}
computed: {year: "{{node | add 2000}}"}
files: [{destination: a, content: "{{licence}} {{node}} {{year}}"}]`);
      publish(/MIT(.*)20/, "GPL$122");
      age(p).ok("--update");
      assert.equal(p.read("a"), "MIT 22 2020");
      p.ok("--update --set licence=ISC");
      p.ok("--update");
      assert.equal(p.read("a"), "ISC 22 2020");
    });
  }

  test("a secret from NAME_FILE counts as given, and so does one in place of generate", () => {
    const { kit } = started(KEY, "--trust");
    const p = project({ k: "sk-live-123" });
    p.ok(`${kit.url} --trust`, { env: { KEY_FILE: "k" } });
    p.fails(/it was given/, "--update --trust");
    const generating = KEY.replace("default: changeme", "file: k, generate: 8");
    started(generating, "--trust --set key=sk-live-123").p.fails(/it was given/, "--update --trust");
    started(generating, "--trust").p.ok("--update --trust --check");
  });

  const DATABASE = `inputs:
  db:
    type: object
    properties: {host: {type: string}, password: {type: string, secret: true}}
    default: {host: localhost, password: changeme}
files: [{destination: a, content: "{{db.host}} {{db.password}}"}]`;

  test("the plain fields beside a secret are kept", () => {
    const { p } = started(DATABASE, "--set db.host=prod --set db.password=hunter2x");
    p.fails(/input 'db.password' has no value/, "--update");
    p.ok("--update --set db.password=hunter3x");
    assert.equal(p.read("a"), "prod hunter3x");
    assert.deepEqual(lockOf(p).sources[0].answers, { db: { host: "prod" } });
  });

  test(
    "at a terminal the secret is asked for again, and Enter does not take the default",
    { skip: NO_TERMINAL },
    async () => {
      const { p } = started(DATABASE, "--set db.host=prod --set db.password=hunter2x");
      const terminal = atTerminal(p, "--update");
      await terminal.answer("db.password", KEYS.enter);
      await terminal.answer("needs a value", `hunter3x${KEYS.enter}`);
      assert.doesNotMatch((await terminal.exits(0)).raw, /hunter/);
      assert.equal(p.read("a"), "prod hunter3x");
    },
  );

  test("an answer and a secret whose when has become false are not used", () => {
    const { p } = started(
      `inputs: {db: {type: boolean}, engine: {default: none, when: db}, pw: {secret: true, default: unset, when: db}}
files: [{destination: a, content: "{{engine}} {{pw}}"}]`,
      "--set db=true --set engine=postgres --set pw=hunter2x",
    );
    p.ok("--update --set db=false");
    assert.equal(p.read("a"), "none unset");
  });

  test("an answer and a secret whose when is true only for an item are kept", () => {
    const { p } = started(
      `inputs: {on: {default: true}, cert: {default: none, when: tls}, pw: {secret: true, default: unset, when: tls}, x: {default: none, when: on}}
files: [{each: [{tls: true}], destination: a, content: "{{cert}} {{pw}} {{x}}"}]`,
      "--set cert=mine --set pw=hunter2x --set x=given",
    );
    p.fails(/it was given/, "--update");
    p.ok("--update --set pw=hunter2x --set on=false");
    assert.equal(p.read("a"), "mine hunter2x none");
  });

  const HOST = 'inputs: {host: {ask: true}}\ncomputed: {host: "db.{{stage}}"}\n';
  const ENTRY = 'destination: "{{stage}}", content: "{{host}}"';
  for (const [layout, manifest] of Object.entries({
    "an each": `${HOST}values: {stage: dev}\nfiles: [{each: [dev, prod], as: stage, ${ENTRY}}]`,
    includes: "include: [{manifest: part.yml, values: {stage: dev}}, {manifest: part.yml, values: {stage: prod}}]",
  })) {
    test(`a computed default that differs by stage stays so, in ${layout}`, () => {
      const { p } = started(manifest, "", { "part.yml": `${HOST}files: [{${ENTRY}}]` });
      p.ok("--update");
      assert.deepEqual([p.read("dev"), p.read("prod")], ["db.dev", "db.prod"]);
    });
  }

  test("an answer keeps its types, spelling and order, unless it is edited in the lock", () => {
    const values = project({
      "v.yml": "app: {ratio: 0.50, mode: 0644, on: True, id: 12345678901234567890, 443: a, 80: b}",
    });
    const { p } = started(
      'inputs: {app: {}, flag: {}}\nfiles: [{destination: a, content: "{{{app | yaml}}} {{#flag}}on{{/flag}}"}]',
      `--values ${values.path("v.yml")} --set flag=FALSE`,
    );
    p.ok("--update --check");
    p.edit("tmpltr.lock", '"flag":"FALSE"', '"flag":true').ok("--update");
    assert.match(p.read("a"), /^ratio: 0.50\n[^]*443[^]*80[^]* on$/);
  });

  test("a lock is of version 2 only if it holds something that version 1 cannot", () => {
    const plain =
      "inputs: {n: {type: number}, key: {secret: true, default: x}}\nfiles: [{destination: a, content: '{{n}}'}]";
    assert.equal(lockOf(started(plain, "--set n=0.50").p).version, 1);
    assert.equal(lockOf(started(plain, "--set n=1 --set key=y").p).version, 2);
  });
});

describe("the version that is taken", POSIX_ONLY, () => {
  const ONE = "files: [{destination: a, content: one}]";

  test("is never an ancestor of the recorded commit, unless it is named", () => {
    const { kit, p } = started(ONE);
    const next = kit.edit("manifest.yml", "one", "two").commit("v2.0.0-rc1");
    const moved = p.ok("--update main").stderr;
    assert.ok(moved.includes(`${kit.dir} moves from ${kit.first.slice(0, 7)} to ${next.slice(0, 7)} (main)`), moved);
    assert.match(p.ok("--update").stderr, /v1 of .* is older than the recorded commit[^]*stays at/);
    assert.equal(p.read("a"), "two");
    p.ok("--update v1");
    assert.equal(p.read("a"), "one");
  });

  test("is not a later fix for an older line of versions", () => {
    const { kit, p, publish } = started(ONE);
    kit.edit("manifest.yml", "one", "two").commit("v3.0.0-rc1");
    p.ok("--update main");
    git(kit.dir, "switch", "--quiet", "--create", "fixes", "v1");
    publish("one", "fixed");
    p.ok("--update");
    assert.equal(p.read("a"), "two");
  });

  test("is not the default branch, if the project is on a branch that is ahead of it", () => {
    const { kit, p } = started(ONE);
    git(kit.dir, "switch", "--quiet", "--create", "next");
    kit.edit("manifest.yml", "one", "two").commit("wip");
    git(kit.dir, "switch", "--quiet", "main");
    git(kit.dir, "tag", "--delete", "v1", "wip");
    p.ok("--update next");
    p.ok("--update");
    assert.equal(p.read("a"), "two");
    git(kit.dir, "branch", "--delete", "--force", "next");
    p.fails(/is on no branch[^]*name it/, "--update");
  });

  for (const tags of [
    ["20230101", "v2.0.0"],
    ["2023.1.1", "v2.0.0"],
    ["v2.0.0", "20240101"],
    ["v2.0.0", "v2.1.0+b5"],
  ]) {
    test(`is the later of ${tags.join(" and ")}`, () => {
      const { kit, p } = started(ONE);
      for (const tag of tags) kit.edit("manifest.yml", /content: .*/, `content: "${tag}"}]`).commit(tag);
      p.ok("--update");
      assert.equal(p.read("a"), tags[1]);
    });
  }

  test("comes from the source that the lock names, whatever its url says", () => {
    const { kit, p } = started(ONE);
    const other = repository({ "manifest.yml": TOP + ONE.replace("one", "swapped") });
    const lock = p.read("tmpltr.lock");
    const options = { env: { GIT_ALLOW_PROTOCOL: "file" } };
    for (const [id, url] of [
      [kit.dir, other.dir],
      ["https://localhost/kit", "https://127.0.0.1?@localhost/kit.git"],
      ["ssh://localhost/kit", "ssh://127.0.0.1%2F@localhost/kit"],
    ]) {
      p.write({ "tmpltr.lock": lock.replace(`"${kit.dir}",`, `"${id}","url":"${url}",`) });
      p.fails(/leads somewhere else \[bad-lock\]/, "--update", options);
    }
    const spelt = "ssh://git@localhost/kit.git";
    p.write({
      "tmpltr.lock": lock.replaceAll(kit.dir, "ssh://localhost/kit").replace('"commit"', `"url":"${spelt}","commit"`),
    });
    const redirect = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: `url.${kit.url}.insteadOf`, GIT_CONFIG_VALUE_0: spelt };
    p.ok("--update --check", { env: { ...options.env, ...redirect } });
  });

  test("is the only line of history whose code runs, whatever commit the lock names", () => {
    const manifest = `inputs: {n: {default: 1, ask: true}}\n${ONE}`;
    const { kit, p } = started(manifest);
    const side = project();
    git(kit.dir, "switch", "--quiet", "--create", "side");
    const planted = kit.edit("manifest.yml", "default: 1", `command: "touch ${side.path("ran")}"`).commit("side-tag");
    asVersion1(p).edit("tmpltr.lock", kit.first, planted).ok("--update v1 --trust");
    assert.equal(side.has("ran"), false);
  });
});
