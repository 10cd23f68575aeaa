// Runs the tables in refusals/, one for each format. A table exports:
//
//   destination      the name of the file to render
//   modes            the values of `escape` under which its rows hold
//   refused          rows of template, value of `v`, and words from the error that says why
//   escaped          rows of template, value, and the file. Written as it is, each value would mean something else there.
//   byMode           if the modes differ: rows of template, value, and { MODE: { refused } or { written } }
//   refusedIfSecret  rows as in `refused`, whose value is written with a warning unless it is a secret
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { plan } from "../../dist/index.js";
import { project, REPOSITORY } from "../support/project.js";

const schema = JSON.parse(fs.readFileSync(path.join(REPOSITORY, "schema/manifest.schema.json"), "utf8"));
const FORMATS = schema.definitions.escape.anyOf[0].enum.filter((name) => !["exact", "auto", "none"].includes(name));
const TABLES = fs.readdirSync(new URL("refusals", import.meta.url)).map((file) => path.basename(file, ".js"));

const p = project();

/** `{ written, warnings }`, or `{ refused }` with the error's message. */
async function outcomeOf({ escape, destination, template, v, isSecret = false }) {
  // Most templates are only a piece of a file, which would not be valid.
  p.writeManifest({ escape, validate: false, files: [{ destination, content: template }] });
  try {
    const { files, diagnostics } = await plan({ workingDirectory: p.dir, [isSecret ? "secrets" : "values"]: { v } });
    return { written: files[0].content, warnings: diagnostics.map(({ message }) => message) };
  } catch (error) {
    const refusal = error.diagnostics?.find(({ code }) => code === "unspellable");
    if (!refusal) throw error;
    assert.ok(refusal.hint, "a refusal says what to write instead");
    return { refused: refusal.message };
  }
}

async function assertOutcome(row, expected) {
  const outcome = await outcomeOf(row);
  const isRight = expected.refused ? outcome.refused?.includes(expected.refused) : outcome.written === expected.written;
  assert.ok(isRight, JSON.stringify({ ...row, expected, outcome }, null, 1));
}

test("every format has a table in refusals/", () => {
  assert.deepEqual(TABLES.toSorted(), [...FORMATS, "unknown"].toSorted());
});

for (const name of TABLES) {
  const { destination, modes, refused, escaped, byMode, refusedIfSecret } = await import(`./refusals/${name}.js`);

  describe(name, () => {
    for (const escape of modes) {
      test(`refuses what it cannot write, under escape: ${escape}`, async () => {
        assert.equal(refused.length === 0, name === "text");
        for (const [template, v, reason] of refused) {
          await assertOutcome({ escape, destination, template, v }, { refused: reason });
        }
      });

      test(`keeps a value in its place, under escape: ${escape}`, async () => {
        for (const [template, v, written] of escaped) {
          await assertOutcome({ escape, destination, template, v }, { written });
        }
      });
    }

    if (byMode) {
      test("differs between the modes", async () => {
        for (const [template, v, outcomes] of byMode) {
          for (const [escape, expected] of Object.entries(outcomes)) {
            await assertOutcome({ escape, destination, template, v }, expected);
          }
        }
      });
    }

    if (refusedIfSecret) {
      test("warns of a doubtful value, and refuses it if it is a secret", async () => {
        for (const [template, v, reason] of refusedIfSecret) {
          const row = { escape: "exact", destination, template, v };
          const { written, warnings } = await outcomeOf(row);
          assert.equal(written, template.split("{{v}}").join(v));
          assert.ok(warnings[0]?.includes(reason), `${template} with ${v}: ${warnings}`);
          await assertOutcome({ ...row, isSecret: true }, { refused: reason });
        }
      });
    }
  });
}
