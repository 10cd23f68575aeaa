import { test } from "node:test";
import { checksFor } from "./support.js";

const { gives, refuses, locates } = checksFor("a.properties");

test("keys and values are read as Java reads them", () => {
  gives("! note\n# note\na.b = 1\nc:Order #5 \\u00fc\nd e f\ng\n", '{a.b: 1, c: "Order #5 ü", d: "e f", g: ""}');
  gives(
    'a\\ b\\:c = one \\\n    two\\t\nq="x" \np=C:\\\\users',
    '{a b:c: "one two\\t", q: "\\"x\\" ", p: "C:\\\\users"}',
  );
  gives("a=1\n__proto__=x\na=2", '{a: 2, __proto__: "x"}');
});

test("a broken escape is refused where it is", () => {
  refuses("# C:\\users\na=1\np=C:\\users", /^3:5 syntax: .*write a backslash as \\\\/);
});

test("keys and values can be located", () => {
  locates("a=\\\n 1\n  b = 2", ["b"], "3:7");
  locates("a=\\\n 1\n  b = 2", ["b"], "3:3", "key");
});
