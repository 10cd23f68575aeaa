import assert from "node:assert/strict";
import { test } from "node:test";
import initSqlJs from "sql.js";
import { Typed } from "../../../src/values/value.js";
import { escaperFor } from "../fill.js";
import { holds, pairs, plain, spelled, survivesAnyTemplate, table } from "../read-back.js";

const sql = escaperFor("auto", "a.sql");
const mysql = escaperFor("mysql", "a.sql");

const samples = pairs(["'; SELECT 1; --", "--", "/*", "*/", "*", "/", "\\", "'", "\\'", "$$", "$", "\x1a", "\n", "!"]);
const database = new (await initSqlJs()).Database();
const changesComment = holds(/[*/\0]|^(?:M?!|\+)/);

// As hex, because the driver drops a leading byte order mark.
const hex = (text) => Buffer.from(text).toString("hex").toUpperCase();

for (const [template, expected, mayRefuse = holds(/\0/)] of [
  ["SELECT hex('§')", "§"],
  ["SELECT hex('it''s \\§§''')", "it's \\§§'"],
  ["-- don't §§\r\nSELECT hex('§')", "§"],
  ["/* it's §§ */ SELECT /*§§*/ hex('§')", "§", changesComment],
  ["/* dir/* */ SELECT hex('§')", "§"],
  ["SELECT hex('§') AS \"it's §\"", "§"],
]) {
  test(`SQLite reads back ${JSON.stringify(template)}`, () => {
    for (const { values, output } of spelled(sql, template, samples, mayRefuse)) {
      const rows = database.exec(output).map((result) => result.values);
      assert.deepEqual(rows, [[[hex(plain(expected, ...values))]]], JSON.stringify(output));
    }
  });
}

test("SQLite reads back identifiers", () => {
  for (const quote of ['"', "`"]) {
    for (const { values, output } of spelled(sql, `SELECT 1 AS ${quote}x§§${quote}`, samples, holds(/\0/))) {
      assert.deepEqual(database.exec(output)[0].columns, [plain("x§§", ...values)]);
    }
  }
  for (const { values, output } of spelled(sql, "SELECT 1 AS x_§", samples, holds(/\W/))) {
    assert.deepEqual(database.exec(output)[0].columns, [`x_${values[0]}`]);
  }
});

test("SQLite reads back numbers after a minus", () => {
  const numbers = [-5, 0, 1.5, -1e21, 2e-7].map((number) => [number]);
  for (const { values, output } of spelled(sql, "SELECT 0-§, §", numbers)) {
    assert.deepEqual(database.exec(output)[0].values, [[0 - values[0], values[0]]]);
  }
});

/** The tokens of MySQL's default mode, without comments, and with strings and quoted names decoded. */
function readAsMysql(text) {
  const ESCAPES = { 0: "\0", b: "\b", n: "\n", r: "\r", t: "\t", Z: "\x1a", "%": "\\%", _: "\\_" };
  const TOKEN =
    /\s+|(?:#|--[\0- ])[^\n]*|\/\*(?!M?!)[^]*?\*\/|(["'])((?:\\[^]|\1\1|(?!\1)[^\\])*)\1|`((?:``|[^`])*)`|(\w+|[^])/g;
  return [...text.matchAll(TOKEN)].flatMap(([, quote, string, name, other]) => {
    if (!quote) return name?.replaceAll("``", "`") ?? other ?? [];
    return string.replace(
      new RegExp(`\\\\([^])|${quote}${quote}`, "g"),
      (_, escaped) => ESCAPES[escaped] ?? escaped ?? quote,
    );
  });
}

for (const [template, expected, mayRefuse] of [
  ["SELECT '§'", "§"],
  ['SELECT "it\'s §§"', "it's §§"],
  ["SELECT 'it\\'s \\\\§%'", "it's \\§%"],
  ["SELECT `\\§§`", "\\§§", holds(/\0/)],
  ["# don't §§\nSELECT '§' -- it's §", "§", holds(/\0/)],
  ["/*§§*/ SELECT '§'", "§", changesComment],
]) {
  test(`MySQL's rules read back ${JSON.stringify(template)}`, () => {
    for (const { values, output } of spelled(mysql, template, samples, mayRefuse)) {
      assert.deepEqual(readAsMysql(output), ["SELECT", plain(expected, ...values)], JSON.stringify(output));
    }
  });
}

table("standard SQL", sql, [
  ["INSERT INTO §.§ VALUES ('§');", ["app", "users", "O'Hara"], "INSERT INTO app.users VALUES ('O''Hara');"],
  ["VALUES (§, §, §, §, §)", [-5, true, null, new Typed(1.1, "1.10"), "80"], "VALUES (-5, true, NULL, 1.10, 80)"],
  ["SELECT 1-§, a!=§", -5, "SELECT 1-(-5), a!=(-5)"],
  ["DROP TABLE log_§§", [2024, null], "DROP TABLE log_2024"],
  ["SELECT §", "1; DROP TABLE t", /outside quotes/],
  ["SELECT §", "19.90", "SELECT 19.90"],
  ["SELECT §", "01234", /outside quotes/],
  ["SELECT §", "+49301234", /outside quotes/],
  ["SELECT 'a'§'b'", "", /touch a quote/],
  ["SELECT §'\\'", "E", /touch a quote/],
  ["SELECT 1 /* § */", "*/", /comment/],
  ["SELECT '§'", new Map(), /\| json/],
]);

table("PostgreSQL", sql, [
  ["SELECT E'\\'§', date'§'", "\\'", "SELECT E'\\'\\\\''', date'\\'''"],
  ["SELECT E'a'\n'§', U&'§'", "\\", "SELECT E'a'\n'\\\\', U&'\\\\'"],
  ["SELECT $$§$$, '§'", "it's", "SELECT $$it's$$, 'it''s'"],
  [
    "DO $$ BEGIN ALTER ROLE § PASSWORD '§'; END $$",
    ["app", "a'b"],
    "DO $$ BEGIN ALTER ROLE app PASSWORD 'a''b'; END $$",
  ],
  ["/* a /* b */ it's */ SELECT '§'", "'", "/* a /* b */ it's */ SELECT ''''"],
  ["\\echo don't\n\\connect §\nSELECT '§'", ["app", "'"], "\\echo don't\n\\connect app\nSELECT ''''"],
  ["SELECT E'\\x4§'", "1", /backslash/],
  ["SELECT $$§$$", "a$", /dollar-quoted/],
  ["DO $$ SELECT '§' $$", "$$", /dollar-quoted/],
  ["SELECT run($$ SELECT '§' $$)", "'", /may be a statement/],
  ["SELECT $§$", "a", /outside quotes/],
  ["\\set name '§'", "a\n\\! b", /backslash command/],
]);

table("MySQL", mysql, [
  ["CREATE USER '§'@'%' IDENTIFIED BY '§'", ["app", "a\\'b"], "CREATE USER 'app'@'%' IDENTIFIED BY 'a\\\\''b'"],
  ["/*!50000 SET a = '§' */", "'", "/*!50000 SET a = '''' */"],
  ["SELECT 1--§", -5, "SELECT 1--(-5)"],
  ["SELECT '\\§'", "a", /backslash/],
  ["/*§*/", "!50000 SELECT 1", /comment/],
]);

const SYNTAX = ["/*", "*/", "/* /* */", "--", "-- ", "$$", "AS $$", "AS $a$", "$a", "E'", "U&'", "\\c", "/*!", "''"];
survivesAnyTemplate(sql, SYNTAX);
survivesAnyTemplate(mysql, SYNTAX);
