import { test } from "node:test";
import { checksFor } from "./support.js";

const { gives, refuses, locates } = checksFor(".env");

test("bare values stay whole, and nothing is expanded", () => {
  gives(
    "A=abc#def\nexport B = $A b # note\nC=\nD= # note\nE=it's",
    `{A: "abc#def", B: "$A b", C: "", D: "", E: "it's"}`,
  );
  gives("# note\n\n  __proto__=a=b\nexport=1", '{__proto__: "a=b", export: 1}');
});

test("quotes are read as the dotenv package reads them", () => {
  gives(
    `A="x\\ny" # note\nB='x\\n #'\nC="one\ntwo"\nD='C:\\'`,
    '{A: "x\\ny", B: "x\\\\n #", C: "one\\ntwo", D: "C:\\\\"}',
  );
});

test("only text that prints back the same gets a type, and the last setting wins", () => {
  gives('A=1\nB=01234\nC=1.10\nD="false"\nA=8080', '{A: 8080, B: "01234", C: "1.10", D: false}');
});

test("no line is passed over", () => {
  refuses("A=1\njust words\n", /^2:1 syntax: .*NAME=value/);
  refuses("A=#abc", /^1:3 syntax: .*quote a value/);
  refuses('A=1\nB="open\n', /^2:3 syntax: .*not closed/);
  refuses('A="open\nB="x"\n', /^1:3 syntax: .*not closed/);
  refuses("A='a'b", /^1:6 syntax: .*after the closing quote/);
});

test("names and values can be located", () => {
  locates("A=1\nexport B=2", ["B"], "2:10");
  locates("A=1\nexport B=2", ["B"], "2:8", "key");
});
