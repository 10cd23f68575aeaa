import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "dotenv";
import { NEEDS_COMPOSE, readEnvFiles } from "../../support/compose.js";
import { needs } from "../../support/programs.js";
import { escaperFor } from "../fill.js";
import { holds, pairs, plain, runScripts, spelled, survivesAnyTemplate, table } from "../read-back.js";

const dotenv = escaperFor("auto", ".env");

const samples = pairs([
  "$(>hit)",
  "`>hit`",
  "\nX=1",
  "$Z",
  "${Z}",
  " #",
  "\\n",
  "\\d",
  "'",
  '"',
  "$",
  "~",
  "{a,b}",
  "a",
]);

const noQuotesFit = (text) => /[\0\r]|\\$/.test(text) || (text.includes("'") && /["`$\\]/.test(text));

/** Template, the value of K, and when a refusal is right. */
const PLACES = [
  ["K=§", "§", noQuotesFit],
  ["export K=§ # it's §", "§", (a, b) => noQuotesFit(a) || b.includes("\0")],
  ["K=§§", "§§", (a, b) => noQuotesFit(a + b)],
  ["K=§ §", "§ §", (a, b) => noQuotesFit(`${a} ${b}`)],
  ["K=a:§/§", "a:§/§", holds(/[\s\0-\x1f\x7f-\x9f"'`\\#;&|<>()$~]/)],
  ["K='§'", "§", holds(/['\0\r]|\\$/)],
  ["K='a\\§§\nb'", "a\\§§\nb", holds(/['\0\r]/)],
  ['K="§§"', "§§", holds(/["`$\\\0\r]/)],
  ['K="it\'s §n"', "it's §n", holds(/["`$\\\0\r]/)],
  ["# don't §§\nK=1", "1", holds(/\0/)],
];

const READERS = [
  ["dotenv", {}, (texts) => texts.map((text) => parse(text))],
  ["Compose", NEEDS_COMPOSE, readEnvFiles],
];

for (const [line, expected, mayRefuse] of PLACES) {
  const cases = () => spelled(dotenv, `${line}\nZ='z'\n`, samples, mayRefuse);
  for (const [reader, options, readAll] of READERS) {
    test(`${reader} reads back ${JSON.stringify(line)}`, options, () => {
      const all = cases();
      const read = readAll(all.map(({ output }) => output));
      all.forEach(({ values, output }, index) => {
        assert.deepEqual(read[index], { K: plain(expected, ...values), Z: "z" }, JSON.stringify(output));
      });
    });
  }
  for (const shell of ["dash", "bash"]) {
    test(`${shell} reads back ${JSON.stringify(line)}`, needs(shell), () => {
      const all = cases();
      const scripts = all.map(({ output }) => `${output}printf '[%s]' "$K" "$X"`);
      const { printed, stderr } = runScripts(shell, scripts);
      all.forEach(({ values, output }, index) => {
        assert.equal(printed[index], `[${plain(expected, ...values)}][]`, JSON.stringify(output));
      });
      assert.equal(stderr, "");
    });
  }
}

const ENV = `# Settings for §; don't commit this file.
NODE_ENV=§
export PORT=§
DATABASE_URL=postgres://§@§:5432/app?sslmode=require
CACHE_DIR=\${HOME}/§
§_ORIGINS=§
GREETING="Hello, §!"
PASSWORD=§
OWNER=§
OPTIONAL=§
`;
const TYPED = ["shop", "production", 8080, "app", "db.local", ".cache", "CORS", "*", "Zoë"];

table("values get quotes only when they need them", dotenv, [
  [ENV, [...TYPED, "a b$c#d", "O'Hara", null], plain(ENV, ...TYPED, "'a b$c#d'", '"O\'Hara"', "")],
  ["\ufeffK=§\r\nL=§ # none\r\n", ["a\nb", ""], "\ufeffK='a\nb'\r\nL='' # none\r\n"],
  ["K=§", "it's 5$ in C:\\Users", 'K="it\'s 5$ in C:\\Users"'],
]);

table("refusals", dotenv, [
  ["K=§", "it's $HOME", /base64/],
  ['K="§"', "\\\x01", /these quotes/],
  ['K="§"', "pa$word", /no quotes/],
  ["K=a§", "b c", /whole value in quotes/],
  ["K=Hello §", "world", /whole value in quotes/],
  ["K=#§", "fff", /whole value in quotes/],
  ["K=$§", "{HOME}", /whole value in quotes/],
  ['K="$HOME§"', "x", /these quotes/],
  ['K="${A:-§}"', "}", /plain word/],
  ["K= §", "true", /no space around/],
  ['K="a"§', "b", /closing quote/],
  ["§", "A=1", /whole lines/],
  ["§=1", "A=1\nB", /key/],
  ["§=1", "", /key/],
  ["\ufeff# §", "; true", /byte order mark/],
]);

survivesAnyTemplate(dotenv, ["K=", "\nK=", "export ", " #", "${", "$(", 'K="', "K='", " ", "\\"]);
