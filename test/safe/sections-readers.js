// Formats to put one inside another: how each spells a text in its strings, and the real reader that gives it back.
import { createRequire } from "node:module";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { READERS } from "../escape/readers.js";
import { needs, output } from "../support/programs.js";

const require = createRequire(import.meta.url);

/** No format escapes these words, so they can stand for tags while a template's text is being spelt. */
export const section = (format, text) => `OPEN${format}OPEN${text}CLOSE`;
export const withTags = (text, name = "v") =>
  text
    .replace(/OPEN([a-z-]+)OPEN/g, '«#format "$1"»')
    .replaceAll("CLOSE", "«/format»")
    .replaceAll("VALUE", `«${name}»`);

const json = (text) => JSON.stringify(text);
const backslashed = (text, signs) => text.replace(signs, "\\$&").replaceAll("\n", "\\n");
const doubled = (text, signs) => text.replace(signs, "$&$&");
export const inApostrophes = (text) => `'${text.replaceAll("'", "'\\''")}'`;
export const inShellQuotes = (text) => `"${text.replace(/["$`\\]/g, "\\$&")}"`;
export const indented = (text) => text.replace(/^/gm, "  ");
const references = (text) => text.replace(/[&<"'\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);
export const byNul = (text) => text.split("\0").slice(0, -1);
const chomped = (texts) => texts.map((text) => text.replace(/\n$/, ""));
const python = (code) => (p, file) => JSON.parse(output("python3", ["-c", `import json, sys\n${code}`, p.path(file)]));

/** Each takes texts of its format, and gives what they say. With `VALUE` filled in, `own` must say `says`. */
export const INNERS = [
  {
    format: "json",
    own: String.raw`{"a": "it's \"$1\" 5% \\ VALUE"}`,
    says: `it's "$1" 5% \\ VALUE`,
    read: (texts) => texts.map((text) => JSON.parse(text).a),
  },
  { format: "json", own: '["\'", VALUE]', says: "VALUE", read: (texts) => texts.map((text) => JSON.parse(text)[1]) },
  {
    format: "shell",
    own: String.raw`printf '%s\0' \'"a\"$EMPTY VALUE"'"VALUE'\ VALUE`,
    says: `'a" VALUE"VALUE VALUE`,
    read: (texts) => byNul(output("sh", [], { input: texts.join("\n") })),
  },
  // These two put other quotes around the template's own text.
  {
    format: "yaml",
    own: String.raw`k: say "a\b" VALUE.`,
    says: String.raw`say "a\b" VALUE.`,
    read: (texts) => texts.map((text) => parseYaml(text).k),
  },
  {
    format: "toml",
    own: String.raw`k = 'a\b "VALUE"'`,
    says: String.raw`a\b "VALUE"`,
    read: (texts) => texts.map((text) => parseToml(text).k),
  },
];

/** The reader of test/escape/readers.js that has this place. */
function reader(file, place) {
  const { escape, head, tail, options, read } = READERS.find(
    (each) => each.file === file && each.places.some((line) => line.includes(place)),
  );
  return { file, escape: escape === "exact" ? undefined : escape, head, tail, options, read };
}

const LINE_BREAK = /[\r\n]/;
/** An apostrophe that a shell spells as `'\''` cannot be replaced by another quote. */
const REQUOTES_APOSTROPHE = /^k = '/;
const NOT_ON_A_LINE = /[\r\n\x1b\u2028]/;
const YAML = { file: "a.yml", read: (p, file) => parseYaml(p.read(file)) };
const TOML = { file: "a.toml", read: (p, file) => Object.values(parseToml(p.read(file))) };
const SHELL = { file: "a.sh", read: (p, file) => byNul(output("bash", [p.path(file)])), options: needs("bash") };
const HERE_DOCUMENT = { ...SHELL, read: (p, file) => chomped(SHELL.read(p, file)) };
const XML = {
  file: "a.xml",
  options: needs("python3"),
  head: "<r>\n",
  tail: "</r>",
  cannot: /\x1b/,
  read: python(`import xml.etree.ElementTree as x
print(json.dumps([e.text or e.get('a') for e in x.parse(sys.argv[1]).getroot()]))`),
};
const SQL = {
  file: "a.sql",
  escape: "sql",
  options: needs("python3"),
  head: "values\n",
  tail: "(null)",
  read: python(`import sqlite3
rows = sqlite3.connect(':memory:').execute(open(sys.argv[1], newline='', encoding='utf8').read())
print(json.dumps([row[0] for row in rows][:-1]))`),
};
const PROPERTIES = {
  file: "a.properties",
  options: needs("java"),
  read(p, file) {
    p.write({
      "Read.java": `class Read { public static void main(String[] a) throws Exception {
        var p = new java.util.Properties(); p.load(new java.io.FileInputStream(a[0]));
        for (int i = 0; i < p.size(); i++) System.out.writeBytes((p.get("k" + i) + "\\0").getBytes("UTF-8"));
        System.out.flush(); } }`,
    });
    return byNul(output("java", [p.path("Read.java"), p.path(file)]));
  },
};

/**
 * `spell` gives one entry of the file, whose string is the given text. `№` is its number. A value that matches `cannot`
 * is not tried, and nor is an inner text that matches `cannotSpell`.
 */
export const OUTERS = Object.entries({
  JSON: {
    file: "a.json",
    head: "[",
    tail: "0]",
    spell: (text) => `${json(text)},`,
    read: (p, file) => JSON.parse(p.read(file)).slice(0, -1),
  },
  "YAML, plain": { ...YAML, spell: (text) => `- ${text}`, cannotSpell: /: |\[/ },
  "YAML, single quotes": { ...YAML, spell: (text) => `- '${doubled(text, /'/g)}'` },
  "YAML, double quotes": { ...YAML, spell: (text) => `- ${json(text)}` },
  "YAML, joined lines": { ...YAML, spell: (text) => `- ${json(text).replace(" ", " \\\n    ")}` },
  "YAML, literal": { ...YAML, spell: (text) => `- |-\n${indented(text)}`, cannot: /[\r\x1b\u2028]/ },
  "YAML, folded": { ...YAML, spell: (text) => `- >-\n${indented(text.replace(" ", "\n"))}`, cannot: NOT_ON_A_LINE },
  Compose: { ...reader("compose.yml", "K№"), spell: (text) => `      K№: ${json(doubled(text, /\$/g))}` },
  "TOML, basic": { ...TOML, spell: (text) => `k№ = ${json(text)}` },
  "TOML, multi-line literal": { ...TOML, spell: (text) => `k№ = '''\n${text}'''` },
  "shell, single quotes": {
    ...SHELL,
    spell: (text) => `printf '%s\\0' ${inApostrophes(text)}`,
    cannotSpell: REQUOTES_APOSTROPHE,
  },
  "shell, double quotes": { ...SHELL, spell: (text) => `printf '%s\\0' ${inShellQuotes(text)}` },
  "shell, $'…'": { ...SHELL, spell: (text) => `printf '%s\\0' $'${doubled(text, /\\/g).replaceAll("'", "\\047")}'` },
  "shell, here-document": {
    ...HERE_DOCUMENT,
    spell: (text) => `cat <<_E_\n${text.replace(/[$`\\]/g, "\\$&")}\n_E_\nprintf '\\0'`,
  },
  "shell, literal here-document": { ...HERE_DOCUMENT, spell: (text) => `cat <<'_E_'\n${text}\n_E_\nprintf '\\0'` },
  systemd: {
    ...reader("a.service", "ExecStart"),
    spell: (text) => `ExecStart=/bin/true ${json(doubled(text, /[$%]/g))}`,
  },
  "Dockerfile, ENV": {
    ...reader("Dockerfile", "ENV"),
    spell: (text) => `ENV K№="${backslashed(text, /["$\\]/g)}"`,
    cannot: LINE_BREAK,
  },
  "Dockerfile, exec form": {
    ...reader("Dockerfile", '"{{v}}", \\'),
    spell: (text) => `${json(text)}, \\`,
    cannot: LINE_BREAK,
  },
  "Dockerfile, shell form with joined lines": {
    ...reader("Dockerfile", "  {{v}} \\"),
    spell: (text) => `  ${inApostrophes(text).replace(" ", " \\\n")} \\`,
    cannotSpell: REQUOTES_APOSTROPHE,
    cannot: LINE_BREAK,
  },
  "make, recipe": {
    ...reader("Makefile", "printf"),
    spell: (text) => `\t@printf '%s\\0' $(NOTHING)${doubled(inApostrophes(text), /\$/g)}`,
    cannotSpell: REQUOTES_APOSTROPHE,
    cannot: LINE_BREAK,
  },
  "make, variable": {
    ...reader("Makefile", "K№"),
    spell: (text) => `K№ = ${doubled(text, /\$/g)}\n$(file >>values,$(K№))`,
    cannot: LINE_BREAK,
  },
  nginx: {
    ...reader("nginx.conf", "return"),
    spell: (text) => `location = /k№ { return 200 ${json(text)}; }`,
    cannot: /\$/,
    cannotSpell: /\$/,
  },
  HCL: { ...reader("a.tfvars", "k№"), spell: (text) => `k№ = ${json(text)}` },
  SQL: { ...SQL, spell: (text) => `('${doubled(text, /'/g)}'),` },
  "XML, text": { ...XML, spell: (text) => `<e>${references(text)}</e>` },
  "XML, attribute": { ...XML, spell: (text) => `<e a="${references(text)}"/>` },
  "XML, CDATA": { ...XML, spell: (text) => `<e><![CDATA[${text}]]></e>` },
  Python: { ...reader("a.py", "#"), spell: (text) => `'${backslashed(text, /['\\]/g)}',` },
  "Python, f-string": { ...reader("a.py", "#"), spell: (text) => `f${json(doubled(text, /[{}]/g))},` },
  JavaScript: { ...reader("a.js", "//"), spell: (text) => `${json(text)},` },
  "JavaScript, template": { ...reader("a.js", "//"), spell: (text) => `\`${backslashed(text, /[`$\\]/g)}\`,` },
  Ruby: { ...reader("a.rb", "#"), spell: (text) => `${json(text)},` },
  "Ruby, single quotes": { ...reader("a.rb", "#"), spell: (text) => `'${backslashed(text, /['\\]/g)}',` },
  // It keeps the backslash before an apostrophe.
  PHP: { ...reader("a.php", "//"), spell: (text) => `"${backslashed(text, /["$]|\\(?!')/g)}",` },
  "PHP, single quotes": { ...reader("a.php", "//"), spell: (text) => `'${backslashed(text, /['\\]/g)}',` },
  dotenv: {
    file: "a.env",
    escape: "dotenv",
    spell: (text) => `K№='${text}'`,
    cannot: /['\r]/,
    cannotSpell: /'/,
    read: (p, file) => Object.values(require("dotenv").parse(p.read(file))),
  },
  "Compose's .env": { ...reader("compose.env", "K№"), spell: (text) => `K№="${backslashed(text, /["$\\]/g)}"` },
  properties: { ...PROPERTIES, spell: (text) => `k№=${backslashed(text, /[\\:=]/g)}` },
  CSV: {
    file: "a.csv",
    options: needs("python3"),
    spell: (text) => `№,"${doubled(text, /"/g)}"`,
    read: python(`import csv
print(json.dumps([row[1] for row in csv.reader(open(sys.argv[1], newline='', encoding='utf8'))]))`),
  },
  words: {
    file: "a.conf",
    escape: "words",
    options: needs("python3"),
    spell: (text) => `k "${backslashed(text, /["\\]/g)}"`,
    cannot: NOT_ON_A_LINE,
    read: python("import shlex\nprint(json.dumps(shlex.split(open(sys.argv[1], encoding='utf8').read())[1::2]))"),
  },
  lines: {
    file: "a.conf",
    escape: "lines",
    spell: (text) => `k=${text}`,
    cannot: /[\r\n\x1b\u2028]|^\s|\s$/,
    read: (p, file) => p.read(file).match(/(?<=^k=).*/gm),
  },
  text: {
    file: "a.conf",
    escape: "text",
    spell: (text) => `${text}\f`,
    read: (p, file) => p.read(file).split("\f\n").slice(0, -1),
  },
}).map(([name, outer]) => ({ name, head: "", tail: "", options: {}, cannot: /(?!)/, cannotSpell: /(?!)/, ...outer }));
