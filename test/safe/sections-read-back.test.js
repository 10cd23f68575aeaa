// A section of each inner format in each kind of string. The outer file's real reader is asked first, and then the inner one's.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { generate } from "../../dist/index.js";
import { awkward } from "../escape/awkward.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";
import { INNERS, OUTERS, section, withTags } from "./sections-readers.js";

const VALUES = ["plain", "", `it's "a": $b #c \\ 5% \`d\` <e> &f;`, "two\nlines", ...fc.sample(awkward, campaign(25))];

describe("a value in a section is read back", POSIX_ONLY, () => {
  for (const { name, file, escape, head, tail, spell, read, options, cannot, cannotSpell } of OUTERS) {
    test(name, options, async () => {
      const inners = INNERS.filter(({ own }) => !cannotSpell.test(own));
      const values = VALUES.filter((value) => !cannot.test(value));
      const entries = inners.flatMap(({ format, own }) =>
        values.map((_, i) => withTags(spell(section(format, own)), `v.${i}`)),
      );
      const content = head + entries.map((entry, i) => `${entry.replaceAll("№", i)}\n`).join("") + tail;
      const p = job({ safe: true, delimiters: ["«", "»"], files: [{ destination: file, escape, content }] });
      await generate({ workingDirectory: p.dir, values: { v: values } });

      const texts = await read(p, file, entries.length);
      assert.equal(texts.length, entries.length);
      for (const inner of inners) {
        const expected = values.map((value) => inner.says.replaceAll("VALUE", () => value));
        assert.deepEqual(inner.read(texts.splice(0, values.length)), expected, inner.own);
      }
    });
  }
});
