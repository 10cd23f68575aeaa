// Has each program in readers.js read back what tmpltr wrote for it.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { render } from "../../dist/index.js";
import { formatByPath } from "../../src/escape/registry.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";
import { awkward, PIECES } from "./awkward.js";
import { READERS } from "./readers.js";

function isRefused(template, v, escape) {
  try {
    return !render(template, { v }, { escape });
  } catch (error) {
    assert.equal(error.diagnostics[0].code, "unspellable", error.cause?.stack);
    return true;
  }
}

describe("the program that reads the file gets each value back", POSIX_ONLY, () => {
  const samples = [...new Set([...PIECES, ...fc.sample(awkward, campaign(150))])];
  for (const { file, escape, options, head, places, tail, refused, read } of READERS) {
    const format = escape === "exact" ? formatByPath(file).name : escape;
    for (const place of places) {
      test(`${file}: ${JSON.stringify(place)}`, options, async () => {
        const line = (i) => `${place.replaceAll("№", i).replace(/\{\{v(.*?)\}\}/g, `«v.${i}$1»`)}\n`;
        const template = (lines) => `{{=« »=}}${head}${lines.join("")}${tail}`;
        const left = samples.filter((value) => isRefused(template([line(0)]), [value], format));
        for (const value of left) assert.match(value, refused);
        const values = samples.filter((value) => !left.includes(value));
        const p = job(`{escape: ${escape}, dataFiles: {v: v.json}, files: [{destination: ${file}, template: t}]}`, {
          "v.json": JSON.stringify(values),
          "t.mustache": template(values.map((_, i) => line(i))),
        });
        p.ok();
        const got = await read(p, file, values.length);
        const wrong = values.findIndex((value, i) => got[i] !== value);
        assert.equal(JSON.stringify(got[wrong]), JSON.stringify(values[wrong]));
        assert.equal(got.length, values.length);
      });
    }
  }
});
