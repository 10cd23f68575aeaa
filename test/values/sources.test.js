import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { row, workbook } from "../data/workbook.js";
import { held, until } from "../support/faults.js";
import { job } from "../support/job.js";
import { needs, output } from "../support/programs.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";

/** A strict job with these top-level keys that renders `content`, unescaped, into the file `a`. */
const strictJob = (top, content, files = {}) =>
  job(`escape: none\nstrict: true\n${top}\nfiles: [{destination: a, content: '${content}'}]`, files);

/** As the kubelet lays a volume out, and later swaps it. */
function mount(p, folder, version, files) {
  p.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/..${version}/${name}`, text])));
  fs.symlinkSync(`..${version}`, p.path(`${folder}/..data_tmp`));
  fs.renameSync(p.path(`${folder}/..data_tmp`), p.path(`${folder}/..data`));
  for (const name of Object.keys(files))
    if (!p.has(`${folder}/${name}`)) fs.symlinkSync(`..data/${name}`, p.path(`${folder}/${name}`));
  return p;
}

describe("an input's sources", POSIX_ONLY, () => {
  test("rank as env, NAME_FILE, file, command, default", () => {
    const p = strictJob("inputs: {pw: {secret: true, env: PW, file: f, command: 'cat out', default: low}}", "{{pw}}", {
      f: "0123\n",
      g: "a: #b\r\n",
      out: "l1\nl2\n",
    });
    assert.equal(p.made("a", "--set pw=set", { env: { PW_FILE: "gone" } }), "set");
    assert.equal(p.made("a", "", { env: { PW: "env", PW_FILE: "g" } }), "env");
    assert.equal(p.made("a", "", { env: { PW: "", PW_FILE: "g" } }), "a: #b");
    assert.equal(p.made("a"), "0123");
    fs.rmSync(p.path("f"));
    assert.equal(p.made("a"), "l1\nl2\n");
    assert.equal(p.write({ out: "" }).made("a"), "low");
  });

  test("a NAME_FILE that is not there is an error, which does not repeat it", () => {
    const p = strictJob("inputs: {pw: {secret: true, env: PW, default: x}}", "{{pw}}");
    assert.doesNotMatch(
      p.fails(/\$PW_FILE names does not exist/, "--verbose", { env: { PW_FILE: "hunter2" } }).stderr,
      /hunter2/,
    );
  });

  test("an empty variable is unset, except for text", () => {
    const p = strictJob(
      "inputs: {n: {type: integer, env: E, default: 1}, s: {type: string, env: E, default: x}}",
      "{{n}}<{{s}}>",
    );
    assert.equal(p.made("a", "", { env: { E: "" } }), "1<>");
  });

  test("a file that gives a value cannot be overwritten", () => {
    strictJob("inputs: {v: {file: a}}", "x", { a: "mine" }).fails(/overwrites-input/);
  });

  test("a command runs once, in the manifest's folder, and only where its value is wanted", () => {
    const top =
      "hooks: {before: 'true'}\ninputs: {v: {command: sh c}, w: {command: sh c}, off: {command: 'false', when: false}}";
    const p = strictJob(top, "{{v}}{{w}}", { c: "echo >> calls; echo 1" });
    for (const args of ["--lint", "--list", "--set v=a --set w=b"]) p.ok(args);
    assert.equal(p.has("calls"), false);
    p.ok("--out elsewhere");
    assert.deepEqual([p.read("elsewhere/a"), p.read("calls")], ["11", "\n"]);
    assert.match(p.ok("--show-values").stdout, /v = 1 +# the command for input 'v'/);
  });

  test("commands run side by side, and one may use another's value", () => {
    const meet = (mine, other) =>
      `'touch ${mine}; until test -f ${other}; do sleep 0.05; done; echo "${mine} {{stage}}"'`;
    const top = `inputs: {c: {command: 'echo {{x}}{{y}}'}, x: {command: ${meet("x", "y")}}, stage: {default: "a'b"}}\ndataFiles: {y: {command: ${meet("y", "x")}, format: text}}`;
    assert.equal(strictJob(top, "{{c}}").made("a"), "x a'by a'b");
  });

  test("a command does not run with a value that was refused, or with a secret among its arguments", () => {
    strictJob("inputs: {v: {command: 'touch ran {{stage}}'}, stage: {enum: [a]}}", "").fails(
      /invalid-input/,
      "--set stage=b",
    );
    strictJob("inputs: {v: {command: 'touch ran {{pw}}'}}", "").fails(/secret-in-hook/, "--stdin", { input: "pw: x" });
    strictJob("inputs: {v: {command: 'touch ran {{w}}'}, w: {command: 'touch ran {{v}}'}}", "").fails(/has no value/);
  });

  test("what a command printed is in no error", () => {
    for (const top of [
      "inputs: {v: {command: 'cat s; exit 3'}}",
      "dataFiles: {v: {command: cat s, format: json}}",
      "valueFiles: {command: cat s}",
      "inputs: {v: {command: cat s, type: integer}}",
    ]) {
      assert.doesNotMatch(strictJob(top, "", { s: "hunter2" }).fails(/command for/).stderr, /hunter2/);
    }
  });

  test("age decrypts a secret", needs("age", "age-keygen"), () => {
    const p = strictJob("inputs: {pw: {secret: true, command: age -d -i key pw.age}}", "{{pw}}");
    output("age-keygen", ["-o", p.path("key")]);
    output("age", ["-e", "-i", p.path("key"), "-o", p.path("pw.age")], { input: "a #b$c\n" });
    assert.deepEqual([p.made("a"), p.mode("a")], ["a #b$c", "600"]);
  });

  test("an answer at a prompt picks a values file, and goes into a command", { skip: NO_TERMINAL }, async () => {
    const top =
      "valueFiles: ['env/{{stage}}.yml']\ninputs: {v: {command: 'echo {{host}}'}, host: {}, stage: {type: string}}";
    const p = strictJob(top, "{{v}}", { "env/prod.yml": "host: h1" });
    const terminal = atTerminal(p);
    await terminal.answer("stage", "prod", KEYS.enter);
    await terminal.exits(0);
    assert.equal(p.read("a"), "h1");
    p.ok("--lint");
  });

  test("a fetched manifest needs --trust for each of them", () => {
    const outside = project({ s: "v: hunter2" }).path("s");
    const tops = [
      `inputs: {v: {file: ${outside}}}`,
      "inputs: {v: {command: 'echo 1'}}",
      "inputs: {v: {file: k, generate: 9}}",
      "dataFiles: {v: {command: 'echo 1'}}",
      "valueFiles: {command: 'echo v: 1'}",
      `valueFiles: {file: ${outside}}`,
    ];
    const manifests = tops.map((top) => `${top}\nfiles: [{destination: a, content: x}]`);
    for (const manifest of [...manifests, `files: [{destination: a, content: x, valueFiles: '${outside}'}]`]) {
      const { url } = repository({ "manifest.yml": manifest });
      const p = project();
      p.fails(/\[untrusted\]/, [url]);
      assert.doesNotMatch(p.run([url, "--show-values"]).stdout, /hunter2|= 1/);
      p.ok([url, "--trust"]);
    }
  });
});

describe("generate", POSIX_ONLY, () => {
  const generating = () =>
    strictJob("track: true\ninputs: {key: {secret: true, file: secrets/key, generate: 24}}", "{{key}}");

  test("makes a private file once, as part of the run, which the lock does not own", () => {
    const p = generating();
    p.exits(3, "--check");
    p.ok("--set key=given");
    assert.equal(p.has("secrets"), false);
    const { stdout, stderr } = p.ok("--json --console --verbose");
    const key = p.read("secrets/key");
    assert.match(key, /^[A-Za-z0-9]{24}$/);
    assert.deepEqual([p.made("a"), p.mode("secrets/key"), (stdout + stderr).includes(key)], [key, "600", false]);
    assert.doesNotMatch(p.read("tmpltr.lock"), /secrets/);
  });

  test("is rolled back with the run", () => {
    generating()
      .edit("manifest.yml", "track", "hooks: {verify: 'false'}\ntrack")
      .fails(/verify/);
  });

  for (const [name, args] of [
    ["one output root", []],
    ["two", ["--out", "other"]],
  ]) {
    test(`two runs at once end with one value, in ${name}`, async () => {
      const p = generating();
      const slow = await held(p, args, { calls: [args.length > 0 ? "renameSync" : "mkdirSync"], nth: 1 });
      const fast = p.start("--verbose");
      await Promise.race([fast.done, until(fast, () => /waiting for/.test(fast.output.stderr)).catch(() => {})]);
      const results = [await slow.release(), await fast.done];
      assert.deepEqual(
        results.map(({ status }) => status),
        [0, 0],
        results.map(({ stderr }) => stderr).join(),
      );
      assert.deepEqual([p.read("a"), p.read(args.length > 0 ? "other/a" : "a")], Array(2).fill(p.read("secrets/key")));
    });
  }
});

describe("a mounted folder", POSIX_ONLY, () => {
  test("gives each file's text under its name, and a data file's data", () => {
    const files = {
      pw: "a: b\n",
      "tls.key": "k\nk\n",
      "token.txt": "0123",
      "db.json": '{"port": 5}',
      on: "FALSE",
      "store.jks": Buffer.from([254, 237, 0, 0, 1]),
    };
    for (const flag of ["--secrets", "--values"]) {
      const p = mount(
        strictJob("", '{{pw}}|{{tls.key}}|{{"tls.key"}}|{{token}}|{{db.port}}|{{^on}}off{{/on}}'),
        "m",
        1,
        files,
      );
      assert.match(p.ok([flag, "m"]).stderr, /warning: m\/store.jks/);
      assert.deepEqual(
        [p.read("a"), p.mode("a")],
        ["a: b|k\nk\n|k\nk\n|0123|5|off", flag === "--secrets" ? "600" : "644"],
      );
      assert.doesNotMatch(p.ok([flag, "m", "--show-values"]).stdout, /\.\./);
    }
  });

  test("--watch follows a swap of ..data, and an input's file", async (t) => {
    const p = mount(mount(strictJob("inputs: {v: {file: n/v}}", "{{pw}} {{v}}"), "m", 1, { pw: "1" }), "n", 1, {
      v: "1",
    });
    const run = p.start("--secrets m --watch");
    t.after(() => (run.child.kill(), run.done));
    const shows = (text, times) =>
      until(run, () => run.output.stderr.split("watching").length > times && p.read("a") === text);
    await shows("1 1", 1);
    mount(p, "m", 2, { pw: "2" });
    await shows("2 1", 2);
    mount(p, "n", 2, { v: "2" });
    fs.rmSync(p.path("n/..1"), { recursive: true });
    await shows("2 2", 3);
  });
});

describe("valueFiles", () => {
  const stages = {
    "env/dev.yml": "replicas: 1\nhosts: [d]",
    "env/prod.yml": "replicas: 3\ntag: file\nhosts: [p, q]\nlive: true",
  };
  const entry = (keys, top = "") =>
    job(`strict: true\n${top}\nfiles: [{valueFiles: 'env/{{stage}}.yml', ${keys}}]`, stages);

  test("on an entry rank just below its values, and are seen by each, when and --lint", () => {
    const p = entry(
      "each: {stage: [dev, prod, none], host: 'hosts | default (0 | range)'}, when: live | default false, values: {tag: own}, destination: '{{host}}', content: '{{replicas}} {{tag}}'",
      "values: {replicas: 0}",
    );
    p.ok();
    assert.deepEqual([p.read("q"), p.has("d")], ["3 own", false]);
    p.ok("--lint");
    assert.match(p.ok("--show-values").stdout, /replicas = 3 +# env\/prod.yml/);
  });

  test("a missing one is an error, and so is an input that it lacks or breaks", () => {
    const each = (list) => `each: [${list}], as: stage, destination: '{{stage}}', content: x`;
    entry(each("dev, qa")).fails(/env\/qa.yml does not exist/);
    entry(each("prod"), "inputs: {tag: {}}").ok();
    entry(each("dev, prod"), "inputs: {tag: {}}").fails(/input 'tag' has no value[^]*env\/dev.yml/);
    entry(each("prod"), "inputs: {replicas: {type: integer, maximum: 2}}").fails(/'replicas' from env\/prod.yml/);
  });

  test("on an include rank between the included manifest's values and the include's", () => {
    const inner = "values: {replicas: 0}\nfiles: [{destination: a, content: '{{replicas}} {{tag}}'}]";
    const top = "include: {manifest: in/m.yml, valueFiles: 'env/{{stage}}.yml', values: {stage: prod, tag: own}}";
    assert.equal(job(top, { "in/m.yml": inner, ...stages }).made("a"), "3 own");
  });
});

test("a source names the format and the encoding that cannot be guessed", () => {
  const top =
    "inputs: {pw: {type: string}}\ndataFiles: {h: {file: hosts, format: ini}, t: {file: t.json, format: text}, j: {file: j.csv, encoding: shift_jis}, pw: pw, x: x.xlsx}";
  const files = {
    hosts: "[web]\nport = 80",
    "t.json": "{x\n",
    "j.csv": Buffer.from("6e0a82a0", "hex"),
    pw: "a: b\n",
    "x.xlsx": workbook(row("name") + row("Ann")),
  };
  assert.equal(
    strictJob(top, "{{h.web.port}}|{{t}}|{{j.0.n}}|{{pw}}|{{x.0.name}}", files).made("a"),
    "80|{x|あ|a: b|Ann",
  );
  strictJob("dataFiles: {h: {file: h, format: jsno}}", "").fails(/did you mean 'json'/);
});

test("- renders standard input, with its header and the partials of the current folder", () => {
  const p = project({ "p.mustache": "{{b}}" });
  assert.equal(p.ok("- --set a=1", { input: "---tmpltr\nvalues: {b: 2}\n---\n{{a}}{{>p}}" }).stdout, "12");
  p.ok("- --set a=no --escape exact --out a.yml", { input: "a: {{a}}" });
  assert.equal(p.read("a.yml"), 'a: "no"');
  p.fails(/^<stdin>:2:1: error/, "-", { input: "\n{{#a}}" });
  p.exits(2, "- --stdin", { input: "a: 1" });
});
