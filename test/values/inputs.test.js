import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { printed, unescapedJob } from "./printed.js";

test("a declared type decides what text is", () => {
  const inputs = `inputs:
  s: {type: string}
  v: {type: string, default: 1.10}
  n: {type: integer}
  b: {type: boolean, env: B}
  e: {enum: ["1", "2"]}
  l: {type: array, items: {type: integer}}
  o: {type: object, properties: {id: {type: string}}}
  pin: {type: integer, secret: true}
  pw: {secret: true}`;
  const p = unescapedJob(
    inputs,
    "{{s | json}} {{v | json}} {{n | json}} {{b | json}} {{e | json}} {{l | json}} {{o | json}} {{pin | json}} {{pw | json}}",
  );
  const args = "--set s=123 --set n=+5 --set e=1 --set l=1,2 --set o.id=7 --set pw=true --stdin";
  assert.equal(
    printed(p, args, { env: { B: "FALSE" }, input: "pin=1234" }),
    '"123" "1.10" 5 false "1" [1,2] {"id":"7"} 1234 "true"',
  );
});

test("missing and invalid inputs are reported together, with how to pass them", () => {
  const inputs = `inputs:
  name: {type: string, description: The app's name}
  replicas: {type: integer, minimum: 1}
  stage: {enum: [dev, prod]}
  mail: {type: string, format: email, default: nobody}
  pw: {secret: true, env: PW}
  cert: {type: string, when: tls}`;
  const lines = unescapedJob(inputs, "")
    .fails(/./, "--set replicas=0 --set stage=qa", { env: { PW: "" } })
    .stderr.match(/(error|hint): .*/g);
  assert.deepEqual(lines, [
    "error: input 'name' has no value (The app's name) [missing-input]",
    "hint: pass it with --set name=VALUE or --values FILE",
    "error: input 'replicas' from --set: must be a whole number of at least 1 [invalid-input]",
    "hint: pass it with --set replicas=VALUE or --values FILE",
    "error: input 'stage' from --set: must be one of dev, prod [invalid-input]",
    "hint: pass it with --set stage=VALUE or --values FILE",
    `error: input 'mail' from an input's default: must be an email address [invalid-input]`,
    "hint: pass it with --set mail=VALUE or --values FILE",
    "error: input 'pw' has no value [missing-input]",
    "hint: pass it with the variable PW or PW_FILE, or 'pw' in --secrets FILE or --stdin",
  ]);
});

test("an input's own schema is checked, and so is an entry's value for it", () => {
  unescapedJob("inputs: {n: {type: integer, minimun: 1}}", "").fails(
    /2:29: error: input 'n' is not a valid JSON Schema[^]*did you mean 'minimum'/,
  );
  unescapedJob("inputs: {n: {type: strng}}", "").fails(
    /:20: error: input 'n' is not a valid JSON Schema[^]*'string'\?/,
  );
  unescapedJob("inputs: {n: {enum: [{a: 1}, {a: 1}]}}", "").fails(/enum must not have duplicate items/);
  unescapedJob("inputs: {n: {enum: [{a: 1}], default: 2}}", "").fails(/must be \{"a":1}/);
  const manifest = "inputs: {n: {type: integer, default: 1}}\nfiles: [{destination: a, content: '', values: {n: x}}]";
  job(manifest).fails(/2:51: error: input 'n' from this entry: must be a whole number/);
});

test("entries may supply a required input, and options print as typed", () => {
  const inputs = "inputs: {v: {type: string, enum: [1.10, 1.20]}}";
  const p = job(`${inputs}\nfiles:\n- {destination: a, content: '{{v}}', values: {v: 1.10}}\n`);
  assert.equal(printed(p, ""), "1.10");
  p.edit("manifest.yml", "files:", "files:\n- {destination: b, content: ''}").fails(/input 'v' has no value/);
});

test("--set changes one item of a declared list, typed and secret as declared", () => {
  const run = (declaration, args) =>
    job(`inputs: {l: ${declaration}}\nfiles: [{destination: a, content: "{{{l | json}}}"}]`).ok(
      `${args} --console --no-headers`,
    ).stdout;
  assert.equal(run("{type: array, default: [a, b]}", "--set l.1=z"), '["a","z"]');
  assert.equal(run("{type: array, items: {type: string}, default: [a, b]}", "--set l.0=80"), '["80","b"]');
  assert.equal(run("{type: array, secret: true, default: [a]}", "--set l.1=z"), '["a","z"]');
  assert.equal(
    run("{properties: {m: {type: array}}, default: {m: [{k: 1}]}}", "--set l.m.0.j=2"),
    '{"m":[{"k":1,"j":2}]}',
  );
});
