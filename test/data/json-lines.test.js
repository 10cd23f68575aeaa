import { test } from "node:test";
import { checksFor } from "./support.js";

const { gives, refuses, locates } = checksFor("a.jsonl");

test("each line is an item", () => {
  gives('{"n": 1.10}\n\n[1]\n"x"\nnull', '[{n: <1.10=1.1>}, [1], "x", null]');
  gives('{"n": 1}\n', "[{n: 1}]");
  gives("", "[]");
});

test("a mistake is refused on its line", () => {
  refuses('{"n": 1}\n{"n": 1, "n": 2}', /^2:10 duplicate-key/);
  refuses('{"n": 1}\n{"n":\n2}', /^2:6 syntax/);
  refuses('{"n": 1} {"n": 2}', /^1:10 syntax: found more text/);
  locates('{"n": 1}\n{"n": 2}', [1, "n"], "2:7");
});
