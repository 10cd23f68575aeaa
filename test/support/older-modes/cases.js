// The cases that hold each `escape` setting to a release's bytes. A record holds their digest, so nothing here may
// change, and nothing may come from a file or a package that does. Cases for a later release need a list of their own.
//
// Left out, because the release is wrong there: `config.ini.php`, and `oci://{{image}}@{{digest}}`.
import fs from "node:fs";

const FORMATS = [
  ..."json yaml compose toml shell sql mysql xml html csv properties dotenv env-file compose-env systemd".split(" "),
  ..."nginx caddy mysql-options php-ini gitconfig ini hcl python javascript php ruby dockerfile make".split(" "),
];
/** Every value of `escape` that the release took. `undefined` leaves it unset. */
export const SETTINGS = [undefined, "none", "auto", "exact", ...FORMATS];

const ORDINARY = ["shop", "db.example.test", "/srv/app", "Main shop", "8080", "shop.orders", "a-b_c", "Zoë"];
/** Most places can hold these, but each spells them in its own way. */
const PASSWORDS = ["a$b #1", "p@ss/w:rd", `it's "x"`, "a\\b", "50%&<x>", "a;b=c", "$(a) ${B}", "a+b?c!*", "one\ntwo"];
const PIECES = [
  ..."ab1 \t\n\r\"'`\\$%#;&|<>(){}[]=:,*?!~@/-.é😀\u2028\x1b",
  ..."${A} $(a) %h %{a} #{a} */ ?> \\n END on null true 0644 80,443".split(" "),
  '"""',
  " #",
];
const DATA = [0, 42, -1.5, true, false, null, "", [], ["a", "b c"], [1, "x$y"], { k: "v: 1", n: [1, true] }];
/** Given through `--set`, where a number keeps its spelling. */
const SPELLINGS = ["1.10", "0644", "0x1F", "1e3", "12345678901234567890", "yes", "2024-01-02"];

const RARER_TAGS = ["{{{x}}}", "{{&x}}", "{{x | json}}", "{{x | json 2}}", "{{x | yaml}}", "{{#twice}}{{x}}{{/twice}}"];
const COMPUTED = ["db://{{a}}:{{b}}@db/app", "https://example.test/?key={{a}}", "db://me:{{a | urlencode}}@db?b={{b}}"];
/** The names of partials, and the group that each takes its text from. */
const PARTIALS = [
  ["app.json", "json"],
  ["app.env", "dotenv"],
  ["run.sh", "shell"],
  ["x.yaml", "yaml"],
  ["x.toml", "toml"],
  ["nginx.conf", "nginx"],
  ["compose.yaml", "compose"],
  ["redis.conf", "unknown"],
  ["notes.md", "prose"],
  ["part", "sniffed"],
  ["inner.yaml", "blocks"],
  ["inner.sh", "embedding"],
];
/** How many cases each template of a group gives. */
const ROUNDS = { blocks: 50, embedding: 25, urls: 20, usual: 8 };

/** Rules in which the modes differ, and which a draw seldom meets: a destination, a template, a value, and partials. */
const RARE_RULES = [
  ["run.sh", "echo {{a}}\n", ["a", "b c"]],
  ["nginx.conf", "server_name {{a}};\n", ["a", "b c"]],
  ["x.toml", "[{{a}}]\nb = 1\n", "tool.ruff"],
  ["seed.sql", "SELECT * FROM {{a}};\n", "shop.orders"],
  ["x.yaml", "a: pre-{{a}}-post\n", "b: #c"],
  ["x.yaml", "{{> b.yaml}}\n", 'a"$b', { "b.yaml": "file: |\n  {{a}}\n" }],
  ["x.yaml", "top:\n  {{> run.sh}}\n", "a b", { "run.sh": "file: |\n  echo {{a}}\n" }],
  ["x.yaml", "file: |\r\n  {{> run.sh}}\r\n", "a $b", { "run.sh": "cat <<END\r\nb\r\nEND\r\necho {{a}}\r\n" }],
  ["x.yaml", "file: |\n  {{> b.yaml}}\n", 'a"$b', { "b.yaml": "file: |\n  {{> c.json}}\n", "c.json": '["{{a}}"]\n' }],
];

/** Marsaglia's xorshift32. */
class Dice {
  #state = 0x7e3d1c55;

  /** A whole number from 0 up to, but not, `limit`. */
  below(limit) {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(list) {
    return list[this.below(list.length)];
  }
}

const GROUPS = fs
  .readFileSync(new URL("templates.txt", import.meta.url), "utf8")
  .split(/^=== /m)
  .slice(1)
  .map((text) => {
    const [heading, ...lines] = text.trimEnd().split("\n");
    const [name, destinations] = heading.split(": ");
    const templates = lines.map((line) => line.replaceAll("¶", "\n").replaceAll("→", "\t"));
    return { name, destinations: destinations.split(" "), templates };
  });

/** Each is a job of one file: its `manifest`, the other `files` of its folder, and the library's `options`. */
export function makeCases() {
  const dice = new Dice();
  const cases = [];
  for (const group of GROUPS) {
    const add = (given) => cases.push(makeCase(dice, group, given));
    for (const template of group.templates) {
      for (let round = 0; round < (ROUNDS[group.name] ?? ROUNDS.usual); round++) add({ template });
      for (const escape of ["exact", "auto", namedFor(dice, group)]) {
        for (const isSecret of [false, true]) add({ template, escape, isSecret, isPlain: true });
      }
    }
    if (FORMATS.includes(group.name)) for (let round = 0; round < 10; round++) add({ escape: group.name });
    // Whether a name picks a format shows only in these two modes, and only with a value that needs escaping.
    for (const destination of group.destinations) {
      for (const escape of ["exact", "exact", "exact", "auto"]) add({ destination, escape, isPlain: true });
    }
    if (["blocks", "urls"].includes(group.name)) {
      for (const escape of SETTINGS) for (let round = 0; round < 3; round++) add({ escape });
    }
  }
  return [...cases, ...RARE_RULES.flatMap(underEverySetting)];
}

function underEverySetting([destination, content, value, files = {}]) {
  const options = { values: { a: value } };
  return SETTINGS.map((escape) => ({ manifest: { escape, files: [{ destination, content }] }, files, options }));
}

/** What is not `given` is drawn. A plain case has passwords in simple tags, and no further feature. */
function makeCase(dice, group, given) {
  const { isPlain = false, isSecret = false } = given;
  const escape = "escape" in given ? given.escape : drawSetting(dice, group);
  const destination = given.destination ?? dice.pick(group.destinations);
  const draft = { dice, isPlain, files: {}, tags: 0, lineEnd: !isPlain && dice.oneIn(8) ? "\r\n" : "\n" };
  const text = fill(draft, given.template ?? dice.pick(group.templates), 0);

  const entry = { destination, content: text };
  const manifest = { values: { twice: [1, 2] }, files: [entry] };
  (dice.oneIn(4) ? entry : manifest).escape = escape;
  if (!isPlain) vary(draft, entry);
  const usesComputed = [text, ...Object.values(draft.files)].some((source) => source.includes("{{url}}"));
  if (usesComputed) manifest.computed = { url: dice.pick(COMPUTED) };
  return { manifest, files: draft.files, options: isPlain ? drawPasswords(dice, isSecret) : drawOptions(dice) };
}

function namedFor(dice, { name }) {
  return FORMATS.includes(name) ? name : dice.pick(["yaml", "compose", "shell"]);
}

function drawSetting(dice, group) {
  const named = namedFor(dice, group);
  const older = dice.pick([undefined, "html", "none"]);
  return dice.pick(["exact", "exact", "exact", "exact", "auto", "auto", named, named, older, dice.pick(SETTINGS)]);
}

/** Puts tags and partials into a template. `depth` counts the partials around it. */
function fill(draft, template, depth) {
  const text = template.replace(/§|PART/g, (mark) => (mark === "§" ? drawTag(draft) : addPartial(draft, depth)));
  // Without a last line break, a partial fits inside a line.
  const end = draft.dice.oneIn(depth > 0 ? 3 : 10) ? "" : "\n";
  return (text + end).replaceAll("\n", draft.lineEnd);
}

function drawTag(draft) {
  const { dice, isPlain } = draft;
  const name = "abc"[draft.tags++ % 3];
  if (isPlain) return `{{${name}}}`;
  if (dice.oneIn(16)) return "{{url}}";
  return dice.oneIn(7) ? dice.pick(RARER_TAGS).replace("x", name) : `{{${name}}}`;
}

/** Gives the name by which a tag finds the new partial. */
function addPartial(draft, depth) {
  const { dice, files } = draft;
  const mayNest = depth < 2;
  const [base, groupName] = dice.pick(PARTIALS.filter(([name]) => mayNest || !name.startsWith("inner.")));
  const name = `p${Object.keys(files).length}/${base}`;
  const path = dice.oneIn(3) ? `${name}.mustache` : name;
  // Takes the number before a nested partial does.
  files[path] = "";
  const escape = dice.pick(["none", "html", "auto", "exact", "json", "shell", "yaml"]);
  const header = dice.oneIn(6) ? `---tmpltr\nescape: ${escape}\n---\n` : "";
  const { templates } = GROUPS.find((group) => group.name === groupName);
  files[path] = header + fill(draft, dice.pick(templates), depth + 1);
  return name;
}

/** Now and then converts the line ends, skips validation, moves the text to a file, or makes it a block. */
function vary({ dice, files, lineEnd }, entry) {
  if (dice.oneIn(8)) entry.eol = dice.pick(["lf", "crlf"]);
  if (dice.oneIn(4)) entry.validate = false;
  if (dice.oneIn(8)) {
    entry.template = `templates/${entry.destination}.mustache`;
    files[entry.template] = entry.content;
    delete entry.content;
    // Only the template's name is then left to suggest a format.
    if (dice.oneIn(2)) entry.destination = "result";
  }
  if (dice.oneIn(12)) {
    entry.block = "part";
    const existing = dice.pick([
      "",
      "# mine\n",
      "#!/bin/sh\n",
      "# mine\n# tmpltr:begin part\nold\n# tmpltr:end part\n",
    ]);
    files[entry.destination] = existing.replaceAll("\n", lineEnd);
  }
}

function drawPasswords(dice, isSecret) {
  const values = Object.fromEntries([..."abc"].map((name) => [name, dice.pick(PASSWORDS)]));
  return isSecret ? { secrets: values } : { values };
}

function drawOptions(dice) {
  const options = {};
  for (const name of "abc") {
    if (dice.oneIn(16)) {
      options.set = [...(options.set ?? []), `${name}=${dice.pick(SPELLINGS)}`];
      continue;
    }
    const source = dice.oneIn(4) ? "secrets" : "values";
    options[source] = { ...options[source], [name]: drawValue(dice) };
  }
  return options;
}

function drawValue(dice) {
  const awkward = Array.from({ length: 1 + dice.below(4) }, () => dice.pick(PIECES)).join("");
  const list = dice.pick([ORDINARY, ORDINARY, ORDINARY, PASSWORDS, PASSWORDS, PASSWORDS, [awkward], [awkward], DATA]);
  return dice.pick(list);
}
