// `node scripts/record-older-modes.js CHECKOUT`: keeps what each `escape` setting wrote in release efdf548, for
// test/package/older-modes.test.js to hold every later build to. CHECKOUT is a clean clone at that commit, built.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { makeCases } from "../test/support/older-modes/cases.js";
import { digestOf, RECORD, runCase } from "../test/support/older-modes/run.js";

if (!process.argv[2]) throw new Error("name a built checkout of efdf548");
const { plan } = await import(pathToFileURL(path.resolve(process.argv[2], "dist/index.js")));

const cases = makeCases();
const outcomes = [];
for (const one of cases) outcomes.push((await runCase(plan, one)).outcome);

const record = { cases: digestOf(JSON.stringify(cases)), outcomes };
// Throws if it is there: a record is never rewritten.
fs.writeFileSync(RECORD, `${JSON.stringify(record, null, 2)}\n`, { flag: "wx" });
