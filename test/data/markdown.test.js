import { test } from "node:test";
import { checksFor } from "./support.js";

const { gives, refuses, locates } = checksFor("a.md");

test("front matter gives its keys, and the rest is the body", () => {
  gives("---\nv: 1.10\n---\nOne\n---\nTwo\n", '{v: <1.10=1.1>, body: "One\\n---\\nTwo\\n"}');
  gives("\n--- \na: 1\n...", '{a: 1, body: ""}');
  gives("+++\na = 1\n+++\nText", '{a: 1, body: "Text"}');
  gives("---\n---\nText", '{body: "Text"}');
  gives("# Title\n", '{body: "# Title\\n"}');
});

test("broken front matter is refused at its place in the file", () => {
  refuses("---\na: 1\na: 2\n---\n", /^3:1 duplicate-key/);
  refuses("---\na: 1\nText\n", /^1:1 syntax: .*not closed/);
  refuses("---\n- a\n---\n", /^2:1 invalid-data/);
  refuses("---\nbody: a\n---\n", /^2:1 duplicate-key/);
});

test("keys and the body can be located", () => {
  locates("---\na: 1\n---\nText", ["a"], "2:4");
  locates("---\na: 1\n---\nText", ["body"], "4:1");
});
