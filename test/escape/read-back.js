// Shared by the tests that spell values into a template and have a real parser read them back.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { campaign } from "../support/campaign.js";
import { attempt, fill, Refusal } from "./fill.js";

const AWKWARD = [..." \t\n\r\0'\"`\\$#;&|<>(){}[]*?~!=:,-+%@/.^_aE1é€😀\x01\x7f\x85\xa0\u2028\ufeff", "\r\n"];

/** Pairs of values, from any characters, from awkward ones, and from the format's own `syntax`. */
export function pairs(syntax, count = 300) {
  const joined = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(""));
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 6 }),
    fc.string({ maxLength: 8 }),
    joined(AWKWARD, 2),
    joined([...AWKWARD, ...syntax], 6),
    joined(syntax, 3),
  );
  return fc.sample(fc.tuple(text, text), campaign(count));
}

/** The template with the values put in as they are. */
export const plain = (template, ...values) =>
  template.split("§").reduce((output, text, index) => output + values[(index - 1) % values.length] + text);

/** Renders each pair, checks that a refusal comes only where `mayRefuse` allows one, and gives the rest. */
export function spelled(format, template, samples, mayRefuse = () => false) {
  const cases = samples.flatMap((values) => {
    const output = attempt(format, template, ...values);
    if (!(output instanceof Refusal)) return [{ values, output }];
    assert.ok(mayRefuse(...values), `refused ${JSON.stringify(values)}`);
    return [];
  });
  assert.ok(cases.length > 0, "every value was refused");
  return cases;
}

export const holds =
  (pattern) =>
  (...values) =>
    values.some((value) => pattern.test(value));

/** Rows of template, value or list of values, and the output or a pattern for the refusal's wording. */
export function table(name, format, rows) {
  test(name, () => {
    for (const [template, values, expected] of rows) {
      const run = () => fill(format, template, ...[values].flat());
      if (typeof expected === "string") assert.equal(run(), expected);
      else assert.throws(run, (error) => expected.test(error.explanation.join("; ")), template);
    }
  });
}

export function survivesAnyTemplate(format, syntax) {
  test("a malformed template gives spellings or a refusal", () => {
    const piece = fc.oneof(fc.constantFrom(...syntax), fc.constantFrom(...AWKWARD), fc.constant("§"));
    const templates = fc.sample(fc.array(piece, { maxLength: 30, size: "max" }), campaign(1000));
    for (const pieces of templates) {
      for (const value of ["1", "a", "", "'\"\n"]) {
        try {
          fill(format, pieces.join(""), value);
        } catch (error) {
          // That wording is the last resort for a tag that the format passed over.
          if (!(error instanceof Refusal) || /malformed/.test(error.reason))
            assert.fail(`${pieces.join("")}: ${error}`);
        }
      }
    }
    for (const opener of syntax) attempt(format, `${opener.repeat(10_000)}§`, "1");
  });
}

/** Calls `use` with a folder that holds `files`, and checks that nothing else appears in it. */
export function inFolder(files, use) {
  const folder = mkdtempSync(join(tmpdir(), "tmpltr-escape-"));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    const result = use(folder);
    assert.deepEqual(readdirSync(folder).sort(), Object.keys(files).sort(), "a value made a file");
    return result;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs the scripts in one shell, and gives what each printed. With no PATH, a stray word can run no program. */
export function runScripts(shell, scripts) {
  const script = `PATH=/nonexistent\n${scripts.map((text) => `${text}\nprintf '\\0\\0end\\0'\n`).join("")}`;
  const { stdout, stderr } = inFolder({ script }, (cwd) =>
    spawnSync(shell, ["script"], {
      cwd,
      env: { PATH: process.env.PATH, HOME: cwd, LC_ALL: "C.UTF-8" },
      encoding: "utf8",
      maxBuffer: Infinity,
    }),
  );
  return { printed: stdout.split("\0\0end\0"), stderr };
}
