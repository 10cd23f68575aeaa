import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { project, SHELL_COMMAND } from "../support/project.js";

const withTemplate = (content, top = "") =>
  job(`${top}\nfiles: [{destination: a, template: t}]`, { "t.mustache": content });

test("stdin takes YAML, JSON and dotenv, and secret text stays text", () => {
  const inputs = [
    "pw: '0 $x#'\npin: '12'",
    '{"pw": "0 $x#", "pin": "12"}',
    "pw='0 $x#'\nexport pin=12",
    "values: {pw: '0 $x#', pin: '12'}",
  ];
  for (const input of inputs) {
    const p = withTemplate("{{{pw}}} {{pin | json}}");
    p.ok("--stdin", { input });
    assert.deepEqual([p.read("a"), p.mode("a")], ['0 $x# "12"', "600"]);
  }
});

test("--secrets reads a pipe, and an empty one is an error", () => {
  const p = withTemplate("{{pw}}");
  const bash = (feed) =>
    execFileSync("bash", ["-c", `${SHELL_COMMAND} --secrets <(${feed}) 2>&1; echo $?`], {
      cwd: p.dir,
      encoding: "utf8",
    });
  assert.match(bash("false"), /is empty[^]*\n1\n$/);
  assert.match(bash("echo pw=piped"), /\n0\n$/);
  assert.equal(p.read("a"), "piped");
});

test("a file is private exactly if it read a secret, however it read it", () => {
  const templates = {
    "{{pw | upper | base64}}": "600",
    "{{#pw}}set{{/pw}}": "600",
    "{{pw.length}}": "600",
    "{{db | json}}": "600",
    '{{#pw | split "e"}}{{.}}{{/pw}}': "600",
    '{{name | replace "a" pw}}': "600",
    "{{gone | default pw}}": "600",
    '{{#pw | eq "x"}}{{/pw}}': "600",
    "{{#db | entries}}{{value}}{{/db}}": "600",
    "{{> part}}": "600",
    "{{@env.TOKEN}}": "600",
    "{{name}} {{db.host}} {{@env.TZ}}": "644",
    "{{#db | entries}}{{key}}{{/db}}": "644",
    "{{name | default pw}}{{#off}}{{pw}}{{/off}}": "644",
  };
  const files = Object.keys(templates).map((content, i) => ({ destination: `f${i}`, content }));
  const manifest = {
    escape: "none",
    inputs: { token: { secret: true, env: "TOKEN" } },
    values: { name: "a", db: { host: "h" } },
    files,
  };
  const p = job(manifest, { "part.mustache": "{{pw}}" });
  p.ok("--stdin", { input: "pw: secret\ndb: {pw: secret}", env: { TOKEN: "t" } });
  assert.deepEqual(
    Object.fromEntries(files.map(({ content, destination }) => [content, p.mode(destination)])),
    templates,
  );
});

test("mode overrides 0600, and --console prints what was asked for", () => {
  const p = withTemplate("{{pw}}", "mode: 640");
  assert.equal(p.ok("--stdin --console --no-headers", { input: "pw: shown" }).stdout, "shown");
  assert.equal(p.mode("a"), "640");
});

test("a secret that would arrive wrong is an error", () => {
  const p = withTemplate("{{pw}}");
  p.fails(/<stdin>:2:1: error: the secret 'pw' has no value[^]*quote it/, "--stdin", { input: "a: b\npw: #abc" });
  p.fails(/a secret has no value/, "--stdin", { input: "{pw: ab,cd}" });
  p.fails(/t\.mustache:1:1: error: HTML escaping changes/, "--stdin", { input: "pw: a/b" });
  p.ok("--stdin --escape html", { input: "pw: a/b" });
  withTemplate("{{pw}}", "inputs: {pw: {secret: true}}\nvalues:\n  pw: #abc").fails(
    /the secret 'pw' from manifest.yml has no value/,
  );
});

test("a piped manifest keeps ordinary modes, nulls and HTML escaping", () => {
  const p = project({ "t.mustache": "{{pw}}{{none}}" });
  assert.match(
    p.ok("--stdin", { input: "files: [{destination: a, template: t, values: {pw: a/b, none: }}]" }).stderr,
    /warning: HTML/,
  );
  assert.deepEqual([p.read("a"), p.mode("a")], ["a&#x2F;b", "644"]);
});

test("a one-letter secret garbles no message", () => {
  const run = (args, input) => withTemplate("{{pw}} {{missing}}", "values: {pw: e}").ok(args, { input }).stderr;
  assert.equal(run("--stdin", "pw: e"), run(""));
});

test("an input that one manifest calls secret is secret in the others", () => {
  const p = job(
    "values: {db: {pw: hunter2, host: h}}\ninclude: [inner.yml]\nfiles: [{destination: a, content: '{{db.pw}}'}, {destination: b, content: '{{db.host}}'}]",
    { "inner.yml": "inputs: {db: {type: object, properties: {pw: {secret: true}}}}\nfiles: []" },
  );
  assert.doesNotMatch(p.ok("--show-values").stdout, /hunter2/);
  p.ok();
  assert.deepEqual([p.mode("a"), p.mode("b")], ["600", "644"]);
});

// The property: a marked secret, by every way in, through every use and view, shows up in its own file and nowhere else.

const MARK = "zq7marked";
const NOISE = [
  "",
  "",
  "",
  " ",
  "#",
  "!",
  "*",
  "&",
  "@",
  "%",
  "`",
  "|",
  ">",
  "'",
  '"',
  ",",
  "[",
  "]",
  "{",
  "}",
  "\\",
  "/",
  "\n",
  "\t",
  ": ",
  "{{",
  "$",
  "é",
];

const USES = [
  { content: "{{{pw}}}" },
  { content: "{{pw}} {{missing}} {{pww}}" },
  { content: "{{pw | upper}} {{pw | base64}}", escape: "none" },
  { content: "{{pw | date}} {{pw | keys}} {{pw | indent pw}} {{pw | sort}} {{gone | required pw}}" },
  { content: "{{>*pw}}{{<*pw}}{{/*pw}}", strict: true },
  { content: "{{#pw | split '7'}}{{nope}}{{. | join}}{{/pw}} {{@root}}" },
  { content: "{{@root | json}} {{@root | yaml}}", escape: "none" },
  { content: "{ {{{pw}}}", escape: "json", validate: true },
  { content: "a: *{{{pw}}}\n{{{pw}}}", escape: "yaml", validate: true },
  { content: "{{{pw}}} =", escape: "toml", validate: true },
  { content: "SELECT {{pw}}-{{pw}}", escape: "sql" },
  { content: "{{{pw}}}\n", exists: "merge" },
  { content: "{{{pw}}}\n", exists: "error" },
  { content: "{{{pw}}}\n# tmpltr:end b\n", block: "b" },
  { content: "{{{pw}}}\n", block: "b" },
  { content: "{{{pw}}}", each: "pw" },
  { content: "{{{.}}}", each: 'pw | split "7"' },
  { content: "x", destination: "../{{pw}}/../x" },
  { content: "{{pw | throws}}" },
  { content: "{{{passed.pw}}} {{{all.0.pw}}}" },
  { content: "{{{bearer}}} {{{lazy}}}" },
  { content: "{{{pw}}}", hook: "echo {{pw | upper}}" },
  { content: "{{{url}}} {{{db2.pw}}}", computed: { url: "db://u:{{pw}}@h", db2: { pw: "{{pw}}" } } },
  { content: "{{{sum}}}", computed: { sum: "{{pw | add 1}}" } },
  { content: '{{pw | parse "json"}} {{pw | host 1}} {{pw | number}} {{("a" | matches pw)}}' },
  { content: '{"k": {{pw}} }', escape: "json", exists: "patch" },
  { content: '{"k": {{{pw}}}, {{pw}}: [ }', escape: "json", exists: "patch" },
  { content: "{{{pw}}}", hooks: { check: "cat {{@file}}; cat {{@file}} >&2; false" } },
  { content: "{{{pw}}}", hooks: { changed: 'cat "$TMPLTR_CHANGED_FILES"; false' } },
  ...["exact", "nginx", "ini", "systemd", "python"].map((escape) => ({ content: "a={{pw}}", escape })),
];

/** Each gives the manifest's top level, files, arguments, stdin and environment. `text` is spliced in as it is. */
const DECLARED = "inputs: {pw: {type: string, secret: true, env: PW, pattern: '^[^@]*$'}}";
const WAYS_IN = [
  (text) => ({ args: ["--stdin"], input: `pw: ${text}\n` }),
  (text) => ({ args: ["--stdin"], input: `{"pw": "${text}"}` }),
  (text) => ({ args: ["--stdin"], input: `pw=${text}\n` }),
  (text) => ({ args: ["--stdin"], input: text }),
  (text) => ({ args: ["--secrets", "in.toml"], files: { "in.toml": `pw = "${text}"` } }),
  (text) => ({ args: ["--secrets", "in.yml"], files: { "in.yml": `pw: ${text}\npw: ${text}` } }),
  (text) => ({ top: DECLARED, env: { PW: text } }),
  (text) => ({ top: DECLARED, args: ["--set", `pw=${text}`] }),
  (text) => ({ top: DECLARED, args: ["--values", "in.yml"], files: { "in.yml": `pw: ${text}` } }),
  (text) => ({ top: `${DECLARED}\nvalues: {pw: ${JSON.stringify(text)}}` }),
  (text) => ({ top: `inputs:\n  pw:\n    secret: true\n    default: ${text}` }),
  ...["--values", "--set"].flatMap((flag) => {
    const given = (name, text) => (flag === "--set" ? `${name}=${text}` : "in.yml");
    return [
      (text) => ({
        top: "include: sub.yml",
        args: [flag, given("pw", text)],
        files: { "in.yml": `pw: ${text}`, "sub.yml": `${DECLARED}\nfiles: []` },
      }),
      (text) => ({
        top: "inputs: {db: {properties: {pw: {secret: true}}}}",
        args: [flag, given("db.pw", text)],
        files: { "in.yml": `db: {user: app, pw: ${text}}` },
        isNested: true,
      }),
    ];
  }),
  (text) => ({ top: `values:\n  pw: ${text}`, piped: true }),
  (text) => ({ top: `values: {pw: ${text}}`, piped: true }),
  (text) => ({ top: DECLARED, env: { PW_FILE: "in" }, files: { in: text } }),
  ...["file: in", "command: cat in", "command: cat in; false"].map((source) => (text) => ({
    top: `inputs: {pw: {secret: true, pattern: '^[^@]*$', ${source}}}`,
    files: { in: text },
  })),
  (text) => ({ top: `${DECLARED}\nvalueFiles: [{command: cat in, format: yaml}]`, files: { in: `pw: ${text}` } }),
  (text) => ({ args: ["--secrets", "mount"], files: { "mount/pw": text } }),
  (text) => ({ top: DECLARED, args: ["--values", "mount"], files: { "mount/pw": text } }),
  (text) => ({ args: ["--secrets", "mount"], files: { "mount/db.json": `{"pw": "${text}"}` }, isNested: true }),
  (text) => ({ args: ["--secrets", "in.ini"], files: { "in.ini": `[db]\npw = ${text}` }, isNested: true }),
  (text) => ({ args: ["--secrets", "in.properties"], files: { "in.properties": `pw=${text}` } }),
  (text) => ({ args: ["--stdin"], input: `a: 1\n---\npw: ${text}\n` }),
  (text) => ({ top: DECLARED, entry: { valueFiles: ["in.yml"] }, files: { "in.yml": `pw: ${text}` } }),
  (text) => ({
    top: "include: [{manifest: sub.yml, valueFiles: [in.yml]}]",
    files: { "in.yml": `pw: ${text}`, "sub.yml": `${DECLARED}\nfiles: []` },
  }),
];
const VIEWS = [
  "",
  "--verbose",
  "--diff",
  "--check --json",
  "--diff --json",
  "--show-values",
  "--show-values --json",
  "--list",
  "--lint",
];

const PASSING_PLUGIN = `export default {
  filters: {throws(v) { throw new Error(v) }},
  values: (v) => (v.db ? {passed: v.db, all: [v.db]} : {}),
}`;
const READING_PLUGIN = `export default {
  values: (v) => ({bearer: "Bearer " + (v.db ?? v).pw, get lazy() { return (v.db ?? v).pw + "!" }}),
}`;

async function runWithSecret(before, after, wayIn, { hook, ...use }, view) {
  const secret = `${before}${MARK}${after}`;
  const { top = "", args = [], entry, files, input, env, piped, isNested } = WAYS_IN[wayIn](secret);
  const entries = [
    { destination: "intended", ...(isNested && { with: "db" }), ...entry, ...use },
    { destination: "public", content: "plain" },
  ];
  const manifest = `track: true\nplugins: [p.mjs]\nhooks: {after: ${JSON.stringify(hook ?? "true")}}\n${top}\nfiles: ${JSON.stringify(entries)}\n`;
  const p = job(piped ? "" : manifest, {
    ...files,
    "p.mjs": use.content.includes("bearer") ? READING_PLUGIN : PASSING_PLUGIN,
  });
  let shown = "";
  // The second run meets the first one's file and lock.
  for (const flags of ["", view]) {
    const all = [...args, ...(piped ? ["--stdin", "--trust"] : []), ...flags.split(" ").filter(Boolean)];
    const { child, done } = p.start(all, { env: { ...env, LOG_TOKENS: "1", LOG_STREAM: "1" } });
    child.stdin.on("error", () => {}).end(piped ? manifest : input);
    const { stdout, stderr } = await done;
    shown += stdout + stderr;
    if (p.has("intended")) p.write({ intended: `${p.read("intended")}\nedited` });
  }
  const { intended, ...others } = p.snapshot();
  for (const name of ["manifest.yml", ...Object.keys(files ?? {})]) delete others[name];
  const elsewhere = (shown + JSON.stringify(others)).toLowerCase();
  const digest = createHash("sha256")
    .update(intended?.includes(MARK) ? intended.replace(/(\nedited)+$/, "") : secret)
    .digest("hex");
  for (const trace of ["marked", Buffer.from(secret).toString("base64").toLowerCase(), digest, "[internal]"]) {
    assert.ok(
      !elsewhere.includes(trace),
      `${trace} shows for ${JSON.stringify({ secret, wayIn, use, view })}:\n${shown}`,
    );
  }
  return intended?.includes(MARK) ?? false;
}

test("a marked secret reaches its file and nothing else", async () => {
  const noise = fc.constantFrom(...NOISE);
  const samples = fc.sample(
    fc.tuple(noise, noise, fc.nat(WAYS_IN.length - 1), fc.constantFrom(...USES), fc.constantFrom(...VIEWS)),
    campaign(80, { unbiased: true }),
  );
  // A well-formed secret meets every use, and every way in meets every view.
  const cases = [
    ...USES.map((use, i) => ["", "", i % 2 ? 0 : 6, use, VIEWS[i % 5]]),
    ...WAYS_IN.flatMap((_, wayIn) => [2, 5].map((view) => ["", "", wayIn, USES[0], VIEWS[view]])),
    ...USES.filter(({ content }) => /passed|bearer/.test(content)).flatMap((use) =>
      WAYS_IN.flatMap((way, wayIn) =>
        /include|db/.test(way("").top) ? [2, 5].map((view) => ["", "", wayIn, use, VIEWS[view]]) : [],
      ),
    ),
    // That would write the mark as a key on a line of its own, and keys are not secret.
    ...samples.filter(([before, after]) => !(before === "\n" && after === ": ")),
  ];
  let arrived = 0;
  const worker = async () => {
    for (let next; (next = cases.pop());) if (await runWithSecret(...next)) arrived++;
  };
  await Promise.all([worker(), worker()]);
  assert.ok(arrived >= 20, `only ${arrived} secrets arrived, so the property proves little`);
});

test("a header's value for a secret input is secret, and checked", () => {
  const p = withTemplate(
    "---tmpltr\nvalues: {pw: hunter2}\n---\n{{pw}}",
    "inputs: {pw: {secret: true, minLength: 3, default: abc}}",
  );
  assert.doesNotMatch(p.ok("--diff").stdout, /hunter2/);
  p.ok();
  assert.deepEqual([p.read("a"), p.mode("a")], ["hunter2", "600"]);
  assert.doesNotMatch(p.edit("t.mustache", "hunter2", "zq").fails(/input 'pw' from this header/).stderr, /zq/);
});

test("a secret stays hidden by a second route", () => {
  const p = withTemplate("", "dataFiles: {ctx: ctx}").write({ "ctx/s.yml": "pw: hunter2" });
  assert.match(p.ok("--secrets ctx/s.yml --show-values").stdout, /ctx\.s\.pw = <secret>/);
  const byVariable = withTemplate("", "valueFiles: [.env]\ninputs: {token: {secret: true, env: PW}}").write({
    ".env": 'PW="hunter2"x',
  });
  assert.doesNotMatch(byVariable.fails(/\.env:1:/).stderr, /hunter2/);
});

test("a piece of a password that YAML took for a key is not shown", () => {
  const input = "values: {pw: ab,hunter2}\nfiles: [{destination: a, template: t}]";
  for (const args of ["--stdin", "--stdin --show-values"]) {
    assert.doesNotMatch(withTemplate("{{hunter}}").ok(args, { input }).output.join(""), /hunter2/);
  }
});

test("a password's second line is not taken for a name", () => {
  for (const name of ["s.properties", "s.ini"]) {
    const p = withTemplate("{{pw}}").write({ [name]: "empty=\non=true\npw=ab\nhunter2\n" });
    const { output } = p.fails(/s\.\w+:4:1: error: a secret has no value/, `--secrets ${name} --show-values`);
    assert.doesNotMatch(output.join(""), /hunter2/);
    p.edit(name, "hunter2\n", "").ok(`--secrets ${name}`);
  }
});

test("a password that looks like an odd number stays text, in --secrets as on stdin", () => {
  const input = "values: {l: [0123, 0x1F, 1234e56, 5432, false]}";
  const p = withTemplate("{{l | json}}").write({ "s.yml": input });
  for (const args of ["--stdin", "--secrets s.yml"]) {
    assert.equal(p.ok(`${args} --console --no-headers`, { input }).stdout, '["0123","0x1F","1234e56",5432,false]');
  }
  p.write({ "s.yml": "# nothing" }).fails(/s\.yml is empty/, "--secrets s.yml");
});

test("null inside a secret input is an error, and a near key is named", () => {
  withTemplate("", "inputs: {db: {properties: {pw: {secret: true}}}}\nvalues:\n  db:\n    pw: #abc").fails(
    /null-secret/,
  );
  withTemplate("", "inputs: {pw: {secret: true, env: PW_1}}").fails(/found 'PW_1' instead/, "--stdin", {
    input: "PW_1=x",
  });
});

test("the diff of a file with another run's block is withheld", () => {
  const entries =
    "[{destination: a, block: b, content: '{{pw}}', tags: b}, {destination: a, block: c, content: x, tags: c}]";
  const p = job(`files: ${entries}`, { a: "" });
  p.ok("--stdin --tag b", { input: "pw: hunter2" });
  assert.match(p.ok("--diff --tag c").stdout, /^# a: the diff is withheld.*\n$/);
  p.edit("manifest.yml", "files:", "track: true\nfiles:");
  assert.match(p.ok("--diff --tag c").stdout, /^# a: the diff is withheld.*\n$/);
});

test("a file of secrets stays secret when it is copied, rendered or included", () => {
  const entries = ["copy: app/.env", "template: app", "template: app/.env", "content: '{{>app/.env}}'"];
  const ways = [
    ["--secrets app/.env", ""],
    ["--secrets link.env", ""],
    ["", "valueFiles: [app/.env]\ninputs: {PW: {secret: true}}"],
    ...(process.platform === "linux" ? [["--stdin", ""]] : []),
  ];
  for (const [args, settings] of ways) {
    const files = entries.map((entry, i) => `{destination: out/${i}, ${entry}}`);
    const p = job(`${settings}\nfiles: [${files}]`, { "app/.env": "PW=hunter2\n" });
    fs.symlinkSync("app/.env", p.path("link.env"));
    const run = (more) => p.ok(`${args} ${more}`, { stdio: [fs.openSync(p.path("app/.env")), "pipe", "pipe"] });
    assert.doesNotMatch(run("--diff").stdout, /hunter2/, args);
    run("");
    for (const name of ["out/0", "out/1/.env", "out/2", "out/3"])
      assert.deepEqual([p.read(name), p.mode(name)], ["PW=hunter2\n", "600"], `${args} ${name}`);
  }
});

test("the diff of a file that no longer reads its secret is withheld", () => {
  const files = "[{destination: a, content: '{{#on}}{{pw}}{{/on}}', mode: 644}, {destination: b, content: '{{on}}'}]";
  const p = job(`files: ${files}`);
  const options = { input: "{pw: hünter2, short: e}" };
  p.ok("--stdin --set on=true", options);
  for (const view of ["--diff", "--diff --json"]) {
    const { stdout } = p.ok(`--stdin --set on=false ${view}`, options);
    assert.doesNotMatch(stdout, /nter2/);
    assert.match(stdout, /a: the diff is withheld[^]*-true/);
  }
});

test("a plugin passes secrets on without making the rest of its values secret", () => {
  const plugin = "export default {values(v) { v.all = [v.db]; return {...v, database: v.db, port: 80} }}";
  const files = "[{destination: a, content: '{{database.pw}} {{all.0.pw}}'}, {destination: b, content: '{{port}}'}]";
  const p = job(`plugins: p.mjs\nfiles: ${files}`, { "p.mjs": plugin });
  p.ok("--stdin", { input: "db: {pw: hunter2}" });
  assert.deepEqual([p.read("a"), p.mode("a"), p.mode("b")], ["hunter2 hunter2", "600", "644"]);
});

test("an include that is switched off may be missing or broken", () => {
  const p = withTemplate("x", "include: [{manifest: gone.yml, when: false}, {manifest: bad.yml, when: false}]");
  assert.doesNotMatch(p.write({ "bad.yml": "inputs: {a: [" }).ok().stderr, /warning/);
});

test("a file that only mentions a secret input is not secret", () => {
  const top = "inputs: {key: {secret: true, default: abc}}\ndataFiles: {site: site.json}\nvalueFiles: v.yml";
  const p = job(`${top}\nfiles: [{destination: a, copy: site.json}, {destination: b, copy: v.yml}]`, {
    "site.json": '{"keywords": ["key"], "key": 1}',
    "v.yml": "# the key is elsewhere\nname: x",
  });
  assert.match(p.ok("--diff").stdout, /keywords[^]*elsewhere/);
  p.ok();
  assert.deepEqual([p.mode("a"), p.mode("b")], ["644", "644"]);
});
