// What an update remembers of the answers that the project was made with.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { POSIX_ONLY, project } from "../support/project.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";
import { lockOf, LOCKS, started } from "./started.js";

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
