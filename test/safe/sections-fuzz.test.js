// Formats inside one another, at random.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { render } from "../../dist/index.js";
import { FORMATS } from "../../src/escape/registry.js";
import { awkward, PIECES } from "../escape/awkward.js";
import { campaign } from "../support/campaign.js";
import { needs, output } from "../support/programs.js";
import { byNul, inApostrophes, indented, inShellQuotes, section, withTags } from "./sections-readers.js";

const NAMES = FORMATS.map(({ name }) => name);

/** The text, or else undefined after a check that the value was refused or doubted. */
function renderOrRefuse(text, values, options) {
  try {
    return render(`{{=« »=}}${text}`, values, options);
  } catch (error) {
    for (const { code } of error.diagnostics) {
      assert.match(code, /^(unspellable|unprintable|misread|html-escaped|foreign-syntax)$/, error.cause?.stack);
    }
    return undefined;
  }
}

test("any nesting of any text gives a result or a diagnostic", () => {
  const openings = [
    "k: ",
    "k: |\n  ",
    "- ",
    "k = ",
    "a:\n\t",
    "RUN ",
    "ExecStart=",
    "<<E\n",
    "\nE\n",
    "\\\n",
    "<a>",
    "\0",
  ];
  const places = [
    "runcmd:\n- ",
    "a.json: |\n ",
    "services:\n a:\n  command: ",
    "runs:\n steps:\n - run: ",
    "${{ a ",
    " }}",
  ];
  const tags = ["«v»", "«v»", "«v»«v»", "«list»", "«map | json»", "«map | yaml»", "«n»"];
  const piece = fc.oneof(fc.constantFrom(...PIECES), fc.constantFrom(...openings, ...places), fc.constantFrom(...tags));
  const joined = (part) => fc.array(part, { maxLength: 6 }).map((parts) => parts.join(""));
  const inSection = (inside) =>
    fc
      .tuple(fc.constantFrom("", '"', "'"), fc.constantFrom(...NAMES), inside)
      .map(([quote, name, text]) => `${quote}«#format "${name}"»${text}«/format»${quote}`);
  const within = (inside, ...more) => joined(fc.oneof({ weight: 3, arbitrary: piece }, inSection(inside), ...more));
  const partial = within(joined(piece));
  const template = within(within(partial), fc.constantFrom("«> a.json»", "«> a.sh»", "\n  «> a.yml»\n"));
  let results = 0;
  fc.assert(
    fc.property(
      template,
      partial,
      awkward,
      fc.constantFrom(...NAMES, "exact", "auto", "html"),
      fc.boolean(),
      (text, part, v, escape, safe) => {
        const partials = Object.fromEntries(["a.json", "a.sh", "a.yml"].map((name) => [name, `{{=« »=}}${part}`]));
        const values = { v, list: [v, 1], map: { a: v }, n: 1 };
        if (renderOrRefuse(text, values, { escape, safe: safe && NAMES.includes(escape), partials }) !== undefined)
          results++;
      },
    ),
    campaign(3000),
  );
  assert.ok(results > 0);
});

const each = (read) => (texts) => texts.map(read);
const byShell = (texts) => byNul(output("sh", [], { input: texts.join("\n") }));
const PYTHON = "import json, sys; print(json.dumps([eval(text) for text in json.load(sys.stdin)]))";
const byPython = (texts) => JSON.parse(output("python3", ["-c", PYTHON], { input: JSON.stringify(texts) }));
const byYaml = each((text) => parseYaml(text).k);

/** A format, how it spells a document that holds one string, and how to get the strings of such documents back. */
const LAYERS = [
  ["json", (text) => `{"k": ${JSON.stringify(text)}}`, each((text) => JSON.parse(text).k)],
  ["yaml", (text) => `k: ${JSON.stringify(text)}`, byYaml],
  ["yaml", (text) => `k: '${text.replaceAll("'", "''")}'`, byYaml, /\n/],
  ["yaml", (text) => `k: |-\n${indented(text)}`, byYaml],
  ["toml", (text) => `k = ${JSON.stringify(text)}`, each((text) => parseToml(text).k)],
  ["shell", (text) => `printf '%s\\0' ${inApostrophes(text)}`, byShell],
  ["shell", (text) => `printf '%s\\0' ${inShellQuotes(text)}`, byShell],
  ["python", (text) => `str(${JSON.stringify(text)})`, byPython],
  [
    "javascript",
    (text) => `String(\`${text.replace(/[`$\\]/g, "\\$&")}\`)`,
    each((text) => new Function(`return ${text}`)()),
  ],
].map(([format, spell, read, cannotSpell = /(?!)/]) => ({ format, spell, read, cannotSpell }));

test("a well-formed nesting is read back through every layer", needs("sh", "python3"), () => {
  const own = fc.string({ unit: fc.constantFrom(..."a \"'\\$#:%`"), maxLength: 4 });
  const nesting = fc.tuple(fc.array(fc.constantFrom(...LAYERS), { minLength: 2, maxLength: 4 }), own, own, awkward);
  const samples = fc.sample(nesting, campaign(1500));
  const cases = samples.flatMap(([layers, before, after, v]) => {
    let text = `<${before}VALUE${after}>`;
    for (const layer of layers.toReversed()) {
      if (layer.cannotSpell.test(text)) return [];
      text = section(layer.format, layer.spell(text));
    }
    const template = withTags(text);
    const written = renderOrRefuse(template, { v }, { safe: true, escape: "text" });
    return written === undefined ? [] : [{ template, layers, text: written, expected: `<${before}${v}${after}>` }];
  });
  assert.ok(cases.length > samples.length * 0.7, `only ${cases.length} were written`);

  // Each program is started once for each depth.
  for (let depth = 0; depth < 4; depth++) {
    for (const read of new Set(LAYERS.map((layer) => layer.read))) {
      const due = cases.filter(({ layers }) => layers[depth]?.read === read);
      const texts = read(due.map(({ text }) => text));
      due.forEach((found, i) => (found.text = texts[i]));
    }
  }
  for (const { template, text, expected } of cases) assert.equal(text, expected, template);
});
