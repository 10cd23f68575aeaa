// What the JSON, YAML and TOML tests share.
import assert from "node:assert/strict";
import fc from "fast-check";
import jsYaml from "js-yaml";
import { getNodeValue, parseTree } from "jsonc-parser";
import { parse } from "yaml";
import { campaign } from "../support/campaign.js";
import { attempt } from "./fill.js";

/** Runs a property with a fixed seed. */
export function check(arbitraries, predicate, weight = 1) {
  fc.assert(
    fc.property(...arbitraries, (...args) => void predicate(...args)),
    campaign(200 * weight),
  );
}

export function joined(pieces, maxLength) {
  return fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((chosen) => chosen.join(""));
}

const SYNTAX = [
  ..."\"'\\#:-?,[]{}&*!|>%@`=.~/ \t\n",
  ": ",
  " #",
  "- ",
  "\n\n",
  "---",
  "...",
  '"""',
  "'''",
  "*/",
  "//",
  "<<",
];
const WORDS = [
  "a",
  "b c",
  "no",
  "y",
  "null",
  "0",
  "1",
  "10",
  "e3",
  "0x1F",
  "_",
  "22:22",
  "2024-01-15",
  ".inf",
  "é",
  "😀",
];
const INVISIBLE = [..."\0\x07\x1b\x7f\r\x85\xa0\u2028\u2029\ufeff\uffff", "\r\n"];

export const nasty = fc.oneof(
  joined([...SYNTAX, ...WORDS], 2),
  joined([...SYNTAX, ...WORDS, ...INVISIBLE], 6),
  joined(["a", "b", " ", "\n", "\n", "\t"], 6),
  joined(["a", "'", '"', "\\", "\n"], 5),
  fc.string({ unit: "binary", maxLength: 6 }),
);

export function dataOf(...scalars) {
  const key = nasty.filter((text) => text !== "__proto__");
  return fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        nasty,
        fc.boolean(),
        fc.integer(),
        fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
        ...scalars,
      ),
      fc.array(tie("data"), { maxLength: 3 }),
      fc.array(fc.tuple(key, tie("data")), { maxLength: 3 }).map((entries) => new Map(entries)),
    ),
  })).data;
}

export const data = dataOf(fc.constant(null));

/** Data as parsers give it. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (value === null || typeof value !== "object" || value instanceof Date) return value;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.map(([key, item]) => [key, plain(item)]));
}

/** Any template made of these pieces gives spellings or a refusal. */
export function checkSurvives(format, pieces, value) {
  const arbitraries = [
    joined([...SYNTAX, ...pieces, "§", "§", "§", "§", "\r\n", "\r", "\ufeff"], 14),
    fc.array(value, { minLength: 1 }),
  ];
  check(arbitraries, (template, values) => attempt(format, template, ...values), 10);
}

export function assertYaml(text, expected) {
  const message = `${JSON.stringify(text)} should read as ${JSON.stringify(expected)}`;
  for (const version of ["1.1", "1.2"])
    assert.deepEqual(parse(text, { version, logLevel: "error" }), expected, message);
  assert.deepEqual(jsYaml.load(text), expected, message);
}

/** `JSON.parse` judges the syntax, but on Node 26.10 it can misread a key that holds an escape. */
export function parseJson(text) {
  JSON.parse(text);
  return structuredClone(getNodeValue(parseTree(text)));
}
