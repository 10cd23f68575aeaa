import { test } from "node:test";
import { checksFor } from "./support.js";

const { gives, refuses, locates } = checksFor("a.ini");

test("sections are maps, and keys above them stand at the top", () => {
  gives(
    "top=1\n; note\n[db] ; main\nhost = h\n# note\nport: 5432\n[ a.b ]\nread only = yes\n[db]\nuser:me\n",
    '{top: 1, db: {host: "h", port: 5432, user: "me"}, a.b: {read only: "yes"}}',
  );
  gives('[remote "origin"]\n\turl = git@h:a.git\n\tprune\n', '{remote "origin": {url: "git@h:a.git", prune: true}}');
  gives("//h/:_token=a=b\nurl: http://h?a=b\n__proto__=", '{//h/:_token: "a=b", url: "http://h?a=b", __proto__: ""}');
  gives("ext[] = a\next[] = b", '{ext: ["a", "b"]}');
});

test("values stay whole", () => {
  for (const value of ["a#b", "a;b", "#fff", "Order #5", "C:\\new", "%(x)s ${y}", '"a" "b"', "it's", "01234"]) {
    gives(
      `a = ${value}\nb = ${value} ; note\nc = ${value} # note`,
      `{a: V, b: V, c: V}`.replaceAll("V", () => JSON.stringify(value)),
    );
  }
  gives(
    `a = " x ; y " ; note\nb = 'z'\nc = "q\\"r"\nd = ; note\ne=;x`,
    '{a: " x ; y ", b: "z", c: "q\\"r", d: "", e: ";x"}',
  );
});

test("deeper lines continue a value, as in setup.cfg", () => {
  gives("a =\n  x==1\n  ; note\n\n  y = z\n\nb = one\n  two\n", '{a: "x==1\\n\\ny = z", b: "one\\ntwo"}');
  gives("a = 1\n  b = 2\n  [s]\n  c = 3", "{a: 1, b: 2, s: {c: 3}}");
});

test("what readers disagree on is refused", () => {
  refuses("[a]\nb = 1\nb = 2", /^3:1 duplicate-key: .*name\[\] = value/);
  refuses("a = 1\n[a]", /^2:1 duplicate-key/);
  refuses("[a\nb = 1", /^1:1 syntax: .*section/);
  refuses("[a]\n  just words", /^2:3 syntax: .*name = value/);
  refuses("= 1", /^1:1 syntax/);
});

test("keys and values can be located", () => {
  locates("[a]\n  b = 1", ["a", "b"], "2:7");
  locates("[a]\n  b = 1", ["a", "b"], "2:3", "key");
});
