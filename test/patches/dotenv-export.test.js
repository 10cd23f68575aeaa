// A shell that sources the file hands a variable on only if its line has `export`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";

// The file, the patch, and the result.
const CASES = {
  "every line of the file has it": [
    "export A=1\nexport B=2\n",
    "C=3\nD=4\n",
    "export A=1\nexport B=2\nexport C=3\nexport D=4\n",
  ],
  "the patch has it": ["A=1\n", "export B=2\nC=3\n", "A=1\nexport B=2\nC=3\n"],
  "only some lines of the file have it": ["export A=1\nB=2\n", "C=3\n", "export A=1\nB=2\nC=3\n"],
  "the file has no variable, and the first new one has it": [
    "# mine\n",
    "export A=1\nB=2\n",
    "# mine\nexport A=1\nexport B=2\n",
  ],
  "the file has no variable, and the patch does without": ["# mine\n", "A=1\n", "# mine\nA=1\n"],
  "a changed line keeps its own form": ["export A=1\nB=1\n", "A=2\nexport B=2\n", "export A=2\nB=2\n"],
};

test("a new dotenv key gets export from its patch, or from a file that exports everything", () => {
  const rows = Object.entries(CASES);
  const p = job({ files: rows.map(([, [, content]], i) => ({ destination: `${i}.env`, exists: "patch", content })) });
  for (const [i, [, [old]]] of rows.entries()) p.write({ [`${i}.env`]: old });
  p.ok();
  for (const [i, [name, [, , expected]]] of rows.entries()) assert.equal(p.read(`${i}.env`), expected, name);
});
