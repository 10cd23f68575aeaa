// Random descriptions, templates and values.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { plan } from "../../dist/index.js";
import { formatOfDescription } from "../../src/escape/own-formats.js";
import { attempt, fill, Refusal } from "../escape/fill.js";
import { campaign } from "../support/campaign.js";
import { project } from "../support/project.js";

const oneOf = (...items) => fc.constantFrom(...items);
const textOf = (pieces, maxLength, minLength = 0) => fc.string({ unit: oneOf(...pieces), minLength, maxLength });
const some = (fields) => fc.record(fields, { requiredKeys: [] });

test("any description, template and value give a file or a diagnostic", async () => {
  const p = project();
  const signs = [..."ab \t\n\r\"'`\\$#;=/*\0😀", '"""', "\\n", "//"];
  const rules = {
    replace: fc.dictionary(textOf(signs, 2, 1), textOf(signs, 3), { maxKeys: 3 }),
    refuse: textOf(signs, 3),
    refuseMatching: oneOf("", "^", "a*", "\\$\\{", ".", "[^a]$", "(", "\\x00"),
  };
  const description = some({
    like: oneOf("words", "lines", "c"),
    comment: oneOf("#", "/* */", ["//", "#"], '"', "😀", "a", "' '"),
    bare: fc.oneof(fc.boolean(), some(rules)),
    quotes: fc.dictionary(oneOf('"', "'", '"""', "''", "#", "\\", "😀", "$"), some(rules), { maxKeys: 3 }),
  });
  const top = fc.oneof(fc.constant({}), some(rules));
  const text = textOf(signs, 3);
  const value = fc.oneof(text, oneOf("a", 1, null, true, { a: "$" }), fc.array(text, { maxLength: 2 }));
  const template = textOf([...signs, "{{v}}", "{{v}}", " {{w}} ", '"{{w}}"'], 8);
  const seen = new Set();
  const property = fc.asyncProperty(description, top, template, value, value, async (own, first, content, v, w) => {
    const files = [{ destination: "a", escape: "own", content }];
    p.writeManifest({ safe: true, formats: { own: { ...own, ...first } }, files });
    const secret = typeof w === "string" && w !== "" ? "secrets" : "values";
    try {
      await plan({ workingDirectory: p.dir, values: { v, w }, ...(secret === "secrets" && { secrets: { w } }) });
      seen.add("written");
    } catch (error) {
      assert.ok(error.diagnostics?.length > 0, error.stack);
      for (const { code, message } of error.diagnostics) {
        assert.notEqual(code, "internal", message);
        assert.doesNotMatch(message, /malformed/);
        seen.add(code);
      }
    }
  });
  await fc.assert(property, campaign(400));
  assert.ok(["written", "unspellable", "invalid-manifest"].every((outcome) => seen.has(outcome)));
});

function escaperOf({ first, comment, bare, quotes = {} }) {
  const grammar = { comments: comment && [[comment]], bare, quotes: new Map(Object.entries(quotes)) };
  return formatOfDescription({ name: "own", like: undefined, first, grammar, claims: () => false }).escape;
}

/** The character at `at` in a place with these rules, and the length of its spelling. */
function characterAt(text, at, { replace = {}, refuse = "" }) {
  const escapes = Object.entries(replace).filter(([, written]) => text.startsWith(written, at));
  const [longest] = escapes.sort(([, a], [, b]) => b.length - a.length);
  if (longest) return { meant: longest[0], length: longest[1].length, isEscape: true };
  // Without its escape, such a sign means something to the reader, as `$` may.
  const isSpecial = text[at] in replace || refuse.includes(text[at]);
  return { meant: isSpecial ? `<${text[at]}>` : text[at], length: 1, isEscape: false };
}

/** The words and separators of one line, as a program that works as described would find them. */
function read(line, { first = {}, comment, bare, quotes = {} }) {
  const separators = (bare ? bare.refuse : " =").replace(" ", " \t");
  const found = [];
  let word;
  let quote;
  let blanks = "";
  const endWord = () => {
    if (word !== undefined) found.push({ word: undo(word, first) });
    [word, blanks] = [undefined, ""];
  };
  const add = (text) => ([word, blanks] = [(word === undefined ? "" : word + blanks) + text, ""]);
  for (let at = 0; at < line.length;) {
    const { meant, length, isEscape } = characterAt(line, at, quote ? quotes[quote] : bare || {});
    const opened = ['"""', '"', "'"].find((sign) => sign in quotes && line.startsWith(sign, at));
    let step = length;
    if (isEscape) add(meant);
    else if (quote && line.startsWith(quote, at)) [step, quote] = [quote.length, undefined];
    else if (quote) add(meant);
    else if (comment && line.startsWith(comment, at)) break;
    else if (opened) {
      [step, quote] = [opened.length, opened];
      add("");
    } else if (separators.includes(line[at])) {
      endWord();
      if (line[at].trim()) found.push(line[at]);
    } else if (/[ \t]/.test(line[at])) blanks += line[at];
    else add(meant);
    at += step;
  }
  endWord();
  return quote ? "an open quote" : found;
}

function undo(text, rules) {
  let undone = "";
  for (let at = 0; at < text.length; at += characterAt(text, at, rules).length) {
    undone += characterAt(text, at, rules).meant;
  }
  return undone;
}

test("what is written reads back", () => {
  const inQuote = (quote) =>
    oneOf(
      {},
      { refuse: "\\" },
      { refuse: "$" },
      { replace: { [quote]: `\\${quote}` } },
      { replace: { [quote]: `\\${quote}`, "\\": "\\\\", "\n": "\\n" } },
      { replace: { [quote]: `\\${quote}`, "\\": "\\\\", $: "\\$" } },
      { replace: { [quote]: quote + quote } },
      { replace: { [quote]: "&q;", "&": "&a;" } },
    );
  const bare = fc.record({
    refuse: oneOf(" ", " =", "=", " ;", " \"'#", " \\", "=;"),
    replace: oneOf({}, {}, { $: "\\$" }, { "\\": "\\\\", "#": "\\#", " ": "\\ " }, { '"': '\\"', "\\": "\\\\" }),
  });
  const description = fc.record({
    first: oneOf(undefined, undefined, { replace: { "%": "%%" } }, { refuse: "%" }),
    comment: oneOf(undefined, "#", "//"),
    bare: fc.oneof({ arbitrary: bare, weight: 5 }, { arbitrary: fc.constant(false), weight: 1 }),
    quotes: some({ '"': inQuote('"'), "'": inQuote("'"), '"""': fc.constant({}) }),
  });
  const own = ["a", "-", "§", "§", "§", "$", " ", "\\\\", "%%"];
  const quoted = (quote, other) => textOf([...own, other], 3).map((inside) => quote + inside + quote);
  const piece = fc.oneof(oneOf("§", "§", "a", "-", "="), quoted('"', "'"), quoted("'", '"'));
  const word = fc.array(piece, { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(""));
  const line = fc.array(word, { minLength: 1, maxLength: 2 }).map((words) => `k = ${words.join(" ")}`);
  const value = textOf([..."an \t\n\"'\\$#/%&=;😀", "&a;", '""'], 3);
  let written = 0;
  const property = fc.property(description, line, value, value, (described, template, ...values) => {
    const shape = read(template, described);
    fc.pre(shape !== "an open quote");
    // Where no blank parts words, an empty value leaves the template's own blanks to be trimmed.
    fc.pre(!values.includes("") || !described.bare || described.bare.refuse.includes(" "));
    const file = attempt(escaperOf(described), template, ...values);
    if (file instanceof Refusal) return;
    written++;
    let next = 0;
    const filled = shape.map((item) =>
      item.word ? { word: item.word.replace(/§/g, () => values[next++ % 2]) } : item,
    );
    assert.deepEqual(read(file, described), filled, file);
  });
  const options = campaign(4000);
  fc.assert(property, options);
  assert.ok(written > options.numRuns / 4, `only ${written} were written`);
});

// In quadratic time, each of these would take minutes.
test("long lines and unclosed quotes do not hang it", { timeout: 60_000 }, () => {
  const escaper = escaperOf({
    first: { replace: { "%": "%%" } },
    comment: "#",
    bare: { refuse: " " },
    quotes: { '"': { replace: { '"': '^"' } }, "'": {} },
  });
  for (const piece of [' ^"', 'a^"', " ^'\n", " ", "a", "%%"]) {
    const own = piece.repeat(100_000);
    assert.equal(fill(escaper, `${own}\n§`, "a b"), `${own}\n"a b"`);
  }
  assert.equal(fill(escaper, "§ ".repeat(30_000), "a b"), '"a b" '.repeat(30_000));
  assert.equal(fill(escaper, "§-".repeat(30_000), "% "), `"${"%% -".repeat(30_000)}"`);
  assert.equal(fill(escaper, "§", '" '.repeat(100_000)), `"${'^" '.repeat(100_000)}"`);
});
