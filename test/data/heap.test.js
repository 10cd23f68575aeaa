import { test } from "node:test";
import { NODE_ONLY, project } from "../support/project.js";
import { row, workbook } from "./workbook.js";

const SMALL_HEAP = { env: { NODE_OPTIONS: "--max-old-space-size=40" } };
const manifestFor = (name) => `dataFiles: {d: ${name}}\nfiles: [{destination: out, content: x}]`;
const lines = (count, make) => Array.from({ length: count }, (_, index) => `${make(index)}\n`).join("");

/** Each is at most a few megabytes, and would take far more than the heap as values. */
const TOO_LARGE = {
  "plain.yml": () => "- {}\n".repeat(400_000),
  "tagged.yml": () => `- !!str a\n${"- {}\n".repeat(100_000)}`,
  "merges.yml": () => `- &a\n${lines(5000, (i) => `  k${i}: 1`)}${"- <<: *a\n".repeat(1000)}`,
  "a.json": () => `[${"{},".repeat(1_000_000)}{}]`,
  "comment.json": () => `// A comment needs the full reader.\n[${"{},".repeat(250_000)}{}]`,
  "a.jsonl": () => "{}\n".repeat(250_000),
  "a.toml": () => "[[a]]\n".repeat(200_000),
  "a.csv": () => `a\n${"1\n".repeat(1_000_000)}`,
  "a.env": () => lines(600_000, (i) => `K${i}=1.0`),
  "a.ini": () => lines(300_000, (i) => `[s${i}]`),
  "a.properties": () => lines(300_000, (i) => `k${i}=1`),
  "a.xlsx": () =>
    workbook(row('<c t="s"><v>0</v></c>').repeat(2000), { texts: `<si><t>${"x".repeat(50_000)}</t></si>` }),
};

for (const [name, make] of Object.entries(TOO_LARGE)) {
  test(`${name} is refused before it fills the heap`, NODE_ONLY, () => {
    project({ "manifest.yml": manifestFor(name), [name]: make() }).fails(/limit of Node's heap/, "", SMALL_HEAP);
  });
}

test("a file of the same size is read if its values are few", NODE_ONLY, () => {
  project({ "manifest.yml": manifestFor("a.yml"), "a.yml": `a: ${"x".repeat(2_000_000)}\n` }).ok("", SMALL_HEAP);
});
