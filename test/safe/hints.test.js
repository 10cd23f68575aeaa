// Each hint is safe to follow. For every kind of doubt, these tests do what the hint's own words say, and then ask a real
// reader for the value.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { plan } from "../../dist/index.js";
import { job } from "../support/job.js";
import { needs, output } from "../support/programs.js";
import { POSIX_ONLY, project } from "../support/project.js";

const HOSTILE = `a b"c'd$e\\f#g%h;i=j&`;
const p = project();

/** `«` and `»` mark the text that the file's reader hands on to another. */
async function run({ destination, content, entry, formats, v = HOSTILE, isSecret = true }) {
  const files = [{ destination, content: content.replace(/[«»]/g, ""), ...entry }];
  p.writeManifest({ safe: true, formats, files });
  return plan({ workingDirectory: p.dir, [isSecret ? "secrets" : "values"]: { v } }).then(
    (planned) => ({ written: planned.files[0].content, diagnostics: planned.diagnostics }),
    ({ diagnostics }) => ({ diagnostics }),
  );
}

/** The case as it is after the clause of the hint that holds `choice`, or else its first that says what to write. */
function following(hint, given, choice = "") {
  for (const clause of hint.split(/; (?=if|for|or|else|the)/).filter((text) => text.includes(choice))) {
    const [, described] = /formats: (\{.*\})(?: to the manifest|$)/.exec(clause) ?? [];
    const formats = described && parseYaml(described);
    const [, escape = formats && Object.keys(formats)[0]] = /set escape: ([\w-]+)/.exec(clause) ?? [];
    const [, opener, closer] = /put (\{\{#format .*?\}\})…(\{\{\/format\}\}) around/.exec(clause) ?? [];
    const [, tag] = /write ("?\{\{\S*.*?\}\}\}?(?:\{\{.*\}\})?"?)/.exec(clause) ?? [];
    if (opener) return { ...given, formats, content: given.content.replace("«", opener).replace("»", closer) };
    if (escape) return { ...given, formats, entry: { escape } };
    if (tag) return { ...given, content: given.content.replace(/\{\{\{?v\}\}\}?/, () => tag) };
  }
  return assert.fail(`no clause says what to write: ${hint}`);
}

const python = (script) => (text) =>
  output("python3", ["-c", `import sys; text = sys.stdin.read()\n${script}`], { input: text });
const sh = (script) => output("sh", ["-c", script]);
const lastWord = python("import shlex; print(shlex.split(text, comments=True)[-1], end='')");
const ini = (interpolation) =>
  python(
    `import configparser as c; p = c.ConfigParser(interpolation=${interpolation}); p.read_string(text); print(p["a"]["b"], end="")`,
  );
const sqlite = python("import sqlite3; print(sqlite3.connect(':memory:').execute(text).fetchone()[0], end='')");
const xml = python("from xml.etree import ElementTree; print(ElementTree.fromstring(text).text, end='')");
const inYaml = (read) => (text) => read(parseYaml(text).a);

function compiled(text) {
  const folder = project({ "a.c": text });
  output("gcc", ["a.c"], { cwd: folder.dir });
  return output(folder.path("a.out"), []);
}

/** libpq's own parser. An option is six pointers and a number, and its value is the fourth. */
const conninfo = python(`from ctypes import *
pq = CDLL("libpq.so.5"); pq.PQconninfoParse.restype = POINTER(c_char_p * 7)
options = pq.PQconninfoParse(text.encode(), None)
print(next(options[i][3] for i in range(99) if options[i][0] == b"password").decode(), end="")`);

/** As "Connection string syntax" in ADO.NET's manual has it. No such reader runs here. */
function connectionString(text) {
  const [, quoted, bare] = /Password=(?:"((?:[^"]|"")*)"|([^;]*))(?:;|$)/.exec(text);
  return quoted?.replaceAll('""', '"') ?? bare.trim();
}

/** Rows of destination, template, reader, and what differs from a hostile secret that is to be read back as it is. */
const ROWS = {
  "a file of no known format": [
    ["a.rules", "auth {{v}}\n", lastWord],
    ["a.rules", 'auth = "{{v}}"\n', lastWord],
    ["a.rules", "auth {{v}};\n", (text) => lastWord(text.replace(/;\n$/, ""))],
    ["a.local", "[a]\nb = {{v}}\n", ini("None")],
    ["a.rules", "auth {{v}}\n", (text) => text.slice(5, -1), { choice: "rest of the line" }],
    ["passwd", "ann:{{v}}\n", (text) => text.slice(4, -1), { v: `a b"c'd$e#f` }],
    ["a.conf", "name = '{{v}}'\n", (text) => sqlite(`SELECT ${text.slice(7)}`), { v: 'a b"c$d#e' }],
    ["defaults", "PW={{v}}\n", (text) => sh(`${text}printf %s "$PW"`)],
    ["a.cc", '#include <stdio.h>\nint main() { fputs("{{v}}", stdout); }\n', compiled],
    ["settings", '{"a": "{{v}}"}', (text) => JSON.parse(text).a],
    ["a.config", "<a>{{v}}</a>", xml],
    ["a.pem", "{{v}}\n{{v}}\n", (text) => text.slice(0, 3), { v: "a\nb" }],
    ["a.rules", "hosts {{v}}\n", lastWord, { v: ["a", "b c"], isSecret: false, expected: "b c" }],
    ["a.rules", "run {{v}}\n", lastWord, { v: "a b", isSecret: false, choice: "{{{", expected: "b" }],
  ],
  "such a file inside another": [
    ["a.yaml", "a.rules: |\n  «auth {{v}}»\n", (text) => lastWord(parseYaml(text)["a.rules"])],
  ],
  prose: [["a.txt", "key: {{v}}\n", (text) => text.slice(5, -1)]],
  "a secret in a string": [
    ["a.yaml", 'a: "«printf %s {{v}}»"\n', inYaml(sh)],
    ["a.yaml", 'a: |\n  «{"b": "{{v}}"}»\n', inYaml((text) => JSON.parse(text).b)],
    ["a.yaml", "a: |\n  «b: {{v}}\n  c: 1»\n", inYaml((text) => parseYaml(text).b)],
    ["a.yaml", 'a: |\n  «b = "{{v}}"\n  c = 1»\n', inYaml((text) => parseToml(text).b)],
    ["a.yaml", "a: |\n  «[a]\n  b = {{v}}»\n", inYaml(ini("None"))],
    ["a.yaml", "a: «<b>{{v}}</b>»\n", inYaml(xml)],
    ["a.yaml", "a: «SELECT '{{v}}'»\n", inYaml(sqlite)],
    ["a.yaml", "a: «host=db password={{v}} port=1»\n", inYaml(conninfo)],
    ["a.json", '["«Server=db;Password={{v}};Pooling=true»"]', (text) => connectionString(JSON.parse(text)[0])],
    ["a.yaml", "a: https://h/{{v}}/x\n", inYaml((text) => decodeURIComponent(new URL(text).pathname.split("/")[1]))],
    ["a.yaml", "a: salt-{{v}}\n", inYaml((text) => text.slice(5))],
    ["a.sh", 'sh -c "«printf %s {{v}}»"\n', sh],
    ["a.sh", "cat <<END\n«export PW={{v}}»\nEND\n", (text) => sh(`${sh(text)}printf %s "$PW"`)],
  ],
  "a secret in a raw tag": [["a.yaml", "a: {{{v}}}\n", inYaml(String)]],
  "a family whose readers differ": [
    [".env", "PW={{v}}\n", (text) => sh(`${text}printf %s "$PW"`), { v: "a$b \\c" }],
    ["a.sql", "SELECT '{{v}}'", sqlite],
    ["a.ini", "[a]\nb = {{v}}\n", ini("None")],
    ["a.ini", "[a]\nb = {{v}}\n", ini("c.BasicInterpolation()"), { choice: "configparser" }],
  ],
  "one value that is unlikely to be meant": [
    ["a.sh", "{{v}}\n", sh, { v: "printf hello", choice: "{{{", expected: "hello" }],
    ["a.yaml", "a:\n  {{v}}\n", inYaml(String), { v: "b: c", choice: "text" }],
    ["a.yaml", "a:\n  {{v}}\n", inYaml(({ b }) => b), { v: "b: c", choice: "{{{", expected: "c" }],
    ["a.yaml", "a: [{{v}}]\n", inYaml(([list]) => list), { v: [1, 2] }],
    ["a.yaml", "a: {{v}}\n", inYaml((a) => a), { v: "false", expected: false }],
    ["a.sh", "case v1 in {{v}}) printf yes;; esac\n", sh, { v: "v*", choice: "{{{", expected: "yes" }],
    ["a.py", "a = {{v}}\n", python("exec(text); print(a, end='')"), { v: "db.example.test" }],
    ["a.py", "print({{v}}, end='')\n", python("exec(text)"), { v: "hunter2", isSecret: true }],
  ].map(([destination, content, read, more]) => [destination, content, read, { isSecret: false, ...more }]),
};

function readers() {
  const hasLibpq = spawnSync("python3", ["-c", "import ctypes; ctypes.CDLL('libpq.so.5')"]).status === 0;
  return {
    skip: POSIX_ONLY.skip || needs("python3", "gcc").skip || (!hasLibpq && !process.env.NEEDS_ALL && "needs libpq"),
  };
}

describe("a hint is safe to follow", readers(), () => {
  for (const [kind, rows] of Object.entries(ROWS)) {
    for (const [destination, content, read, { choice, expected, ...more } = {}] of rows) {
      test(`${kind}: ${JSON.stringify(content)} ${choice ?? ""}`, async () => {
        const given = { destination, content, ...more };
        const before = await run(given);
        assert.equal(before.written, undefined);
        const after = await run(following(before.diagnostics[0].hint, given, choice));
        assert.deepEqual(after.diagnostics, [], before.diagnostics[0].hint);
        assert.deepEqual(read(after.written), expected ?? more.v ?? HOSTILE, after.written);
      });
    }
  }
});

describe("the hint for each refusal of each format", () => {
  const tables = fs.readdirSync(new URL("../escape/refusals", import.meta.url));

  async function* hints(options, respell = (template) => template) {
    for (const table of tables) {
      const { destination, modes, refused } = await import(`../escape/refusals/${table}`);
      for (const [template, v] of refused) {
        const entry = { escape: modes[0], validate: false, ...options.entry };
        const { diagnostics } = await run({ ...options, destination, content: respell(template), v, entry });
        yield* diagnostics.map(({ hint }) => hint ?? "");
      }
    }
  }

  test("offers a raw tag for some values, and for no secret", async () => {
    const count = async (isSecret) => {
      let raw = 0;
      for await (const hint of hints({ isSecret })) if (/\{\{[{&]/.test(hint)) raw++;
      return raw;
    };
    assert.ok((await count(false)) > 20);
    assert.equal(await count(true), 0);
  });

  test("is spelt in the template's own delimiters", async () => {
    const respell = (template) => template.replace(/\{\{(.*?)\}\}/g, "<%$1%>");
    const all = [];
    for await (const hint of hints({ isSecret: false, entry: { delimiters: ["<%", "%>"] } }, respell)) all.push(hint);
    assert.deepEqual(
      all.filter((hint) => hint.includes("{{")),
      [],
    );
    assert.ok(all.some((hint) => hint.includes("<%& v%>")));
  });
});

test("a hint keeps the tag's filters, and follows delimiters that the template sets", () => {
  const files = [{ destination: "a.rules", content: "{{=[ ]=}}a [v | upper]" }];
  job({ safe: true, values: { v: "a b" }, files }).fails(/or write \[& v \| upper\] if/);
});

test("the default HTML escaping offers no raw tag for a secret either", () => {
  const made = job({ files: [{ destination: "a.conf", content: "a {{v}}" }] }, { "s.yml": "v: a&b" });
  assert.doesNotMatch(made.fails(/html-escaped[^]*safe: true/, "--secrets s.yml").stderr, /\{\{\{/);
});

test("a file of a folder, and a partial that is a value, are told of their header", () => {
  const files = [
    { destination: "out", template: "folder" },
    { destination: "a.yaml", content: "a: {{> b.rules | trim}}" },
  ];
  const templates = {
    "folder/a.rules.mustache": "auth {{v}}",
    "folder/a.sh.mustache": "A={{v}}",
    "b.rules": "auth {{v}}",
  };
  const made = job({ safe: true, values: { v: "a b" }, files }, templates);
  for (const { file, hint } of JSON.parse(made.exits(1, "--json").stdout).diagnostics) {
    const lines = /start \S+ with the three lines `(.*?)`, `(.*?)` and `(.*?)`/.exec(hint).slice(1);
    made.write({ [file]: [...lines, made.read(file)].join("\n") });
  }
  made.ok();
  assert.deepEqual(
    ["out/a.rules", "out/a.sh", "a.yaml"].map((name) => made.read(name)),
    ['auth "a b"', "A='a b'", 'a: auth "a b"'],
  );
});

test("a file that has a header is told to add to it", () => {
  const files = [{ destination: "out", template: "folder", escape: "exact" }];
  const made = job(
    { safe: true, values: { v: "a b" }, files },
    { "folder/a.mustache": "---tmpltr\nmode: 600\n---\nx {{v}}" },
  );
  made.fails(/take escape: off the entry, and set `escape: words` in the header of folder.a\.mustache/);
});

test("a template on its own is told of the flag", () => {
  const lone = project({ "a.rules": "auth {{v}}" });
  lone.fails(/pass --escape words/, ["a.rules", "--safe", "--set", "v=a b"]);
  assert.equal(lone.ok(["a.rules", "--safe", "--set", "v=a b", "--escape", "words"]).stdout, 'auth "a b"');
});
