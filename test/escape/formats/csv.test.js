import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "csv-parse/sync";
import { escaperFor } from "../fill.js";
import { holds, pairs, plain, spelled, survivesAnyTemplate, table } from "../read-back.js";

const csv = escaperFor("auto", "a.csv");

const samples = pairs([",", ";", "\t", "|", '"', "\n", "=1+1", "-", "5", "@a", "+"]);
const isNumber = (cell) => !/\s/.test(cell) && !Number.isNaN(Number(cell.replace(/(?<=\d),/, ".")));
const disarmed = (cell) => (/^(?:[=+@\t\r]|-[^])/.test(cell) && !isNumber(cell) ? `'${cell}` : cell);

for (const [delimiter, newline] of [
  [",", "\n"],
  [";", "\r\n"],
  ["\t", "\n"],
  ["|", "\n"],
]) {
  for (const [cells, expected, mayRefuse] of [
    [["§", "§"]],
    [["§§", "§ §"]],
    [
      ['"§"', '"§"'],
      ["§", "§"],
    ],
    [
      ['"a ""§"", §"', "b"],
      ['a "§", §', "b"],
    ],
    [["a§§", "b"], undefined, holds(new RegExp(`["\r\n${delimiter}]`))],
  ]) {
    const template = `${cells.join(delimiter)}${newline}x${delimiter}y${newline}`;
    test(`csv-parse reads back ${JSON.stringify(template)}`, () => {
      for (const { values, output } of spelled(csv, template, samples, mayRefuse)) {
        const row = plain((expected ?? cells).join("<cell>"), ...values).split("<cell>");
        assert.deepEqual(
          parse(output, { delimiter, bom: true }),
          [row.map(disarmed), ["x", "y"]],
          JSON.stringify(output),
        );
      }
    });
  }
}

test("a single column keeps its rows under any separator", () => {
  for (const { values, output } of spelled(csv, "§\n§\n", samples)) {
    const rows = parse(output, { delimiter: [",", ";", "\t"], skip_empty_lines: true });
    assert.deepEqual(rows, [[disarmed(values[0])], [disarmed(values[1])]], JSON.stringify(output));
  }
});

table("cells", csv, [
  ["§,§,§,§", ["Ann Lee", -5, "a;b", null], "Ann Lee,-5,a;b,"],
  ["§,§", ['a,"b"', "=1+1"], '"a,""b""",\'=1+1'],
  ["\ufeffname;price\n§, §;§", ["Lee", "Ann", "-5"], "\ufeffname;price\nLee, Ann;-5"],
  ["§;§", ["-1,5", "+49 30 1234"], "-1,5;'+49 30 1234"],
  ["=SUM(A1:A§),§%,§", [9, -5, "-"], "=SUM(A1:A9),-5%,-"],
  ["§,§|§|§", ["a,b", "c", "d|e", "f"], '"a,b",c|d|e|f'],
  ["id-§,b", "a,b", /whole cell in double quotes/],
  ['"a"§,b', "x", /closing quote/],
  ['§"a",b', "", /whole cell in double quotes/],
]);

survivesAnyTemplate(csv, ['"', '""', ",", ";", "\n"]);
