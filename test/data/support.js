import assert from "node:assert/strict";
import { Failure } from "../../src/diagnostics/problem.js";
import { positionOf } from "../../src/diagnostics/source.js";
import { readData, readValue } from "../../src/data/index.js";
import { SecretTracker } from "../../src/values/secrets.js";
import { Typed, withoutGuess } from "../../src/values/value.js";
import { SEED } from "../support/campaign.js";

export function read(name, text) {
  return readData({ name, text, secret: false });
}

/** Data on one line, in key order: `{a: 1, b: "x"}`, and `<1.10=1.1>` for a scalar that keeps its spelling. */
export function show(guessed) {
  const data = withoutGuess(guessed);
  if (data instanceof Map) return `{${[...data].map(([key, value]) => `${key}: ${show(value)}`).join(", ")}}`;
  if (Array.isArray(data)) return `[${data.map(show).join(", ")}]`;
  return data instanceof Typed ? `<${data.text}=${data.value}>` : JSON.stringify(data);
}

/** What `dataFiles` gives. */
export function showValue(name, text, format) {
  return show(new SecretTracker().reveal(readValue({ name, text, secret: false }, format)));
}

export function lineAndColumn(place) {
  const { line, column } = positionOf(place);
  return `${line}:${column}`;
}

export function problemOf(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof Failure) return error.problem;
    throw error;
  }
  return undefined;
}

/** Assertions about a file of this name, each made with LF and with CRLF line ends. */
export function checksFor(name) {
  const lineEnds = (text) => [text, text.replaceAll("\n", "\r\n")];
  return {
    gives(text, expected) {
      for (const variant of lineEnds(text)) assert.equal(show(read(name, variant).data), expected);
    },
    /** `expected` is matched against "line:column code: message (hint)". */
    refuses(text, expected) {
      for (const variant of lineEnds(text)) {
        const { at, code, message, hint } = problemOf(() => read(name, variant)) ?? assert.fail(`accepted ${text}`);
        assert.match(`${lineAndColumn(at)} ${code}: ${message} (${hint})`, expected);
      }
    },
    locates(text, path, expected, part) {
      for (const variant of lineEnds(text))
        assert.equal(lineAndColumn(read(name, variant).locate(path, part)), expected);
    },
  };
}

/** A seeded source of choices. */
export function randomness(seed = SEED) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const below = (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % bound;
  };
  return { below, pick: (items) => items[below(items.length)], oneIn: (odds) => below(odds) === 0 };
}

const SLIPS = [
  ..."\n\n\n    \t\r:-#\"'\\[]{},&*!|>?%@`=;.+0a\0\x85\xa0\u2028\ufeff",
  ...[": ", "- ", " #", "\n ", "\n  ", "\n#", "\n\t", "---", "\n---\n", "\n...\n", "<<: ", "&a0 ", "*a0", "|\n", '"""'],
];

/** `text` with a few pieces put in, taken out or repeated. */
export function mutate(text, { below, pick }) {
  let result = text;
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const [at, from] = [below(result.length + 1), below(result.length + 1)];
    const added = pick(["", pick(SLIPS), pick(SLIPS), result.slice(from, from + below(12))]);
    result = result.slice(0, at) + added + result.slice(at + pick([0, 0, 1, below(6)]));
  }
  return result;
}
