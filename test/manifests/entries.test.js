import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { plan } from "../../dist/index.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";
import { entry, outputsOf } from "./outputs.js";

const range = (count) => [...Array(count).keys()];

test("each goes over a list, a map or an inline list", () => {
  const values = "{l: [{n: a}, {n: b, skip: true}], m: {x: 1, y: 2}}";
  assert.deepEqual(outputsOf(entry('each: l, when: skip | not, destination: "{{n}}", content: "{{@index}}"', values)), {
    a: "0",
  });
  assert.deepEqual(outputsOf(entry('each: m, as: v, destination: "{{@key}}", content: "{{v}}{{@last}}"', values)), {
    x: "1false",
    y: "2true",
  });
  assert.deepEqual(outputsOf(entry('each: [1.10], destination: "v{{.}}", content: ""')), { "v1.10": "" });
  assert.deepEqual(outputsOf(entry('each: l | where "n" "c", destination: "{{n}}", content: ""', values)), {});
});

test("combinations may depend on each other, and are counted as one loop", () => {
  const fields = 'each: {s: services, p: s.ports}, destination: "{{s.n}}-{{p}}", content: "{{@index}}"';
  assert.deepEqual(outputsOf(entry(fields, "{services: [{n: a, ports: [1, 2]}, {n: b, ports: [3]}]}")), {
    "a-1": "0",
    "a-2": "1",
    "b-3": "2",
  });
});

test("with applies to each item, or holds the list", () => {
  const values = "{stages: [dev], by: {dev: {db: pg, on: true}}, ctx: {n: outer, items: [{n: inner}]}}";
  assert.deepEqual(
    outputsOf(
      entry('each: stages, as: s, with: by | get s, when: "on", destination: "{{s}}", content: "{{db}}"', values),
    ),
    { dev: "pg" },
  );
  assert.deepEqual(outputsOf(entry('with: ctx, each: items, destination: "{{n}}", content: ""', values)), {
    inner: "",
  });
});

test("a misspelt list is an error, unless when guards it", () => {
  const failing = (fields, pattern) =>
    job(entry(`${fields}, destination: a, content: x`, "{users: [], n: 1}")).fails(pattern);
  failing("each: usres, when: active", /'usres' has no value[^]*did you mean 'users'/);
  failing("with: nope", /'nope' has no value/);
  failing("each: n", /each needs a list or a map, found a number/);
  failing("when: '{{n}}'", /write it without braces: n/);
  assert.deepEqual(outputsOf(entry("each: certs, when: certs, destination: a, template: absent")), {});
  assert.deepEqual(outputsOf(entry("each: certs, when: tls, destination: a, content: x", "{tls: false}")), {});
});

test("--tag runs the entries that have one of the tags", () => {
  const manifest =
    "files: [{destination: a, content: '', tags: [x, y]}, {destination: b, content: '', tags: z}, {destination: c, content: '{{gone}}'}]";
  assert.deepEqual(outputsOf(manifest, {}, "--tag y --tag z"), { a: "", b: "" });
  assert.match(job(manifest).ok("--tag nope").stderr, /warning: no entry has the tag 'nope'/);
});

test("copy keeps bytes and the executable bit; remove and template: null remove", () => {
  const bytes = Buffer.from([0xff, 0xfe, 0, 123, 123, 120, 125, 125, 13, 10]);
  const p = job(
    "eol: lf\nfiles: [{destination: a, copy: bin}, {destination: b, remove: true}, {destination: c, template: null}]",
    { bin: bytes, b: "", c: "" },
  );
  fs.chmodSync(p.path("bin"), 0o500);
  assert.match(p.ok().stderr, /remove b\nremove c\n1 created, 2 removed/);
  assert.deepEqual([fs.readFileSync(p.path("a")), p.mode("a"), p.has("b"), p.has("c")], [bytes, "755", false, false]);
  assert.equal(p.ok().stderr, "3 unchanged\n");
});

test("a leading slash is relative with a warning, and a folder is no destination", () => {
  const p = job(entry('destination: "/etc/{{n}}", content: x', "{n: a}"));
  assert.match(p.ok().stderr, /warning: this destination starts with \//);
  assert.equal(p.read("etc/a"), "x");
  for (const destination of ["a/", ".", "a/.."])
    job(entry(`destination: ${destination}, content: x`)).fails(/names a folder/);
});

test("the later of two literal entries wins; two items for one path fail", () => {
  const p = job("files:\n- {destination: a, content: one}\n- {destination: ./b/../a, content: two}");
  assert.match(
    p.ok().stderr,
    /3:17: warning: this entry and the one at manifest.yml:2:3 make the same file, a; this one wins/,
  );
  assert.equal(p.read("a"), "two");
  job(entry("each: [1, 2], destination: a, content: x")).fails(/two items of this entry make the same file, a/);
});

test("a destination is always strict and never escaped", () => {
  assert.deepEqual(outputsOf(entry('destination: "{{n}}", content: ""', "{n: a&b/c=d}")), { "a&b/c=d": "" });
  job(entry('destination: "a{{n}}", content: x')).fails(/error: 'n' has no value/, "--no-strict");
});

test("no values steer a destination out of its fixed folder", async () => {
  const value = fc
    .array(fc.constantFrom(".", "..", "/", "\\", "a", "", "\n", "\0"), { maxLength: 4 })
    .map((parts) => parts.join(""));
  const destination = fc.constantFrom("{{a}}/{{b}}", "{{a}}{{b}}/f", ".{{a}}/.{{{b}}}", "{{#a}}{{a}}{{/a}}/{{b}}");
  const root = project();
  const outcomes = new Set();
  const check = async (text, a, b) => {
    const stdin = JSON.stringify({ files: [{ destination: `fixed/${text}`, content: "" }] });
    const result = await plan({ workingDirectory: root.dir, stdin, values: { a, b } }).catch((error) => error);
    outcomes.add(result instanceof Error);
    if (result instanceof Error) assert.equal(result.diagnostics[0].code, "bad-destination");
    else assert.match(result.files[0].destination, /^fixed\/[^\0\n]+$/);
  };
  await fc.assert(fc.asyncProperty(destination, value, value, check), campaign(500));
  assert.equal(outcomes.size, 2);
});

test("a condition in another language's syntax is an error, and a likely slip warns", () => {
  const guarded = (when) =>
    job(entry(`when: '${when}', destination: a, content: x`, "{s: prod, enabled: true, a and b: 1}"));
  for (const when of ['s == "prod"', "not s", "!s", "s && s", "s or s"])
    guarded(when).fails(/is read as one name[^]*write \w+ \| /);
  assert.match(guarded("enabeld").ok().stderr, /warning[^]*did you mean 'enabled'/);
  for (const when of ["optional", "a and b"]) assert.doesNotMatch(guarded(when).ok().stderr, /warning/);
  const section = job(entry("destination: a, content: '{{#if s}}x{{/if s}}'"));
  assert.match(section.ok("--strict").stderr, /warning: 'if s' is read as one name/);
});

test("part of a run does not overwrite what the rest is made from", () => {
  const files = { "t.mustache": "{{> p}}", "p.mustache": "{{", "folder/x": "x", c: "c", "q.mustache": "q" };
  const others = ["template: t", "template: folder", "copy: c", "content: '{{> q}}'"];
  for (const name of Object.keys(files)) {
    const entries = others.map((other, i) => `{destination: out/${i}, ${other}}`);
    const p = job(`files: [{destination: ${name}, content: x, tags: a}, ${entries}]`, files);
    assert.doesNotMatch(p.fails(/overwrites-input/, "--tag a").stderr, /template-syntax/);
  }
});

test("a fault in one of many files names the file and its item", () => {
  const making = (each) => {
    const entry = `{each: ${each}, as: h, destination: "{{h.name}}", content: "{{h.ip}}", strict: true}`;
    const values = "{list: [{name: a, ip: 1}, {name: b}], map: {first: {name: a}}}";
    const { stdout } = job(`values: ${values}\nfiles: [${entry}]`).exits(1, "--json");
    return JSON.parse(stdout).diagnostics[0].making;
  };
  assert.deepEqual([making("list"), making("map")], ["b, for item 2", "a, for item 'first'"]);
});

test("shards cover the run once, evenly, and a new file moves no other", () => {
  const shardsOf = (count) => {
    const p = job(`files: [{each: [${range(count)}], destination: "d/{{.}}", content: x}]`);
    return [1, 2, 3, 4].map((i) =>
      JSON.parse(p.ok(`--dryrun --json --shard ${i}/4`).stdout).files.map(({ destination }) => destination),
    );
  };
  const [shards, grown] = [shardsOf(400), shardsOf(401)];
  assert.deepEqual(
    shards.flat().sort(),
    range(400)
      .map((i) => `d/${i}`)
      .sort(),
  );
  assert.ok(shards.every(({ length }) => length > 70 && length < 130));
  assert.deepEqual(
    grown.map((shard) => shard.filter((name) => name !== "d/400")),
    shards,
  );
});
