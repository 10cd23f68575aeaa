// Puts tags into the finished files of fixtures/realistic.txt, in every format.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import fc from "fast-check";
import { render } from "../../dist/index.js";
import { formatByPath, FORMATS } from "../../src/escape/registry.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { REPOSITORY } from "../support/project.js";
import { awkward, PIECES } from "./awkward.js";

const REALISTIC = fs
  .readFileSync(path.join(REPOSITORY, "test/fixtures/realistic.txt"), "utf8")
  .split(/^=== /m)
  .slice(1)
  .map((section) => {
    const [, name, named, text] = /^(\S+) ?(.*)\n([^]*)/.exec(section);
    return { name, named, pieces: text.split(/[«»]/) };
  });

describe("a finished file keeps its bytes, with a tag in place of any value", () => {
  const typed = (text) => (/^(true|false|[1-9]\d*|0|2\.5)$/.test(text) ? JSON.parse(text) : text);
  for (const { name, named, pieces } of REALISTIC) {
    for (const eol of ["\n", "\r\n"]) {
      test(`${name}, ${eol.length === 1 ? "LF" : "CRLF"}`, () => {
        const own = pieces.map((piece) => piece.replaceAll("\n", eol));
        const choices = ["all", ...own.keys()].filter((i) => i === "all" || i % 2 === 1);
        const files = choices.map((chosen) => {
          const content = own
            .map((piece, i) => (i % 2 === 1 && [i, "all"].includes(chosen) ? `«v.${i}»` : piece))
            .join("");
          return { destination: `${chosen}/${name}`, content };
        });
        const manifest = { escape: named || "exact", delimiters: ["«", "»"], values: { v: own.map(typed) }, files };
        const p = job(manifest);
        const { diagnostics } = JSON.parse(p.run("--json").stdout);
        assert.deepEqual(
          diagnostics.map(({ message }) => message.replace(/v\.(\d+)/, (_, i) => own[i])),
          [],
        );
        for (const { destination } of files) assert.equal(p.read(destination), own.join(""));
      });
    }
  }
});

describe("any text gives a result or a refusal", () => {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(30),
    fc.constantFrom(
      "",
      "«v»",
      "«v»«w»",
      "«list»",
      "«map»",
      "\0",
      "\\\n",
      "<<A\n",
      "a".repeat(60),
      " ".repeat(60),
      ...PIECES,
    ),
  );
  for (const { name: escape } of FORMATS) {
    test(escape, () => {
      const own = REALISTIC.filter(({ name, named }) => (named || formatByPath(name).name) === escape);
      const files = fc.oneof(fc.constantFrom(...(own.length > 0 ? own : REALISTIC)), fc.constantFrom(...REALISTIC));
      fc.assert(
        fc.property(files, fc.array(edit, { maxLength: 8 }), awkward, ({ pieces }, edits, v) => {
          const text = edits.reduce((before, [place, length, piece]) => {
            const at = place % (before.length + 1);
            return before.slice(0, at) + piece + before.slice(at + (length % 3 ? 0 : length));
          }, pieces.join(""));
          const template = `{{=« »=}}${text.replace(/«(?!(v|w|list|map)»)|(?<!«(v|w|list|map))»/g, "")}«w»`;
          try {
            render(template, { v, w: "w", list: [v, 1], map: { a: v } }, { escape });
          } catch (error) {
            // A warning may stand before it.
            const { code } = error.diagnostics.find(({ severity }) => severity === "error");
            assert.match(code, /^(unspellable|unprintable)$/, error.cause?.stack);
          }
        }),
        campaign(400),
      );
    });
  }
});
