import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { decodeData } from "../../src/data/index.js";
import { rounds } from "../support/campaign.js";
import { job } from "../support/job.js";
import { lineAndColumn, problemOf, randomness, showValue } from "./support.js";
import { row, workbook } from "./workbook.js";

const rowsOf = (bytes) => showValue("a.xlsx", decodeData("a.xlsx", bytes).text);
const cellOf = (cell, options) => rowsOf(workbook(row("a", "b") + row(cell, "x"), options)).slice(5, -10);
const refusal = (bytes) => problemOf(() => rowsOf(bytes)) ?? assert.fail("accepted");

test("numbers and dates arrive as their format shows them", () => {
  const shown = [
    [1234, "00000", '"01234"'],
    [45306, 14, '"2024-01-15"'],
    [45306.5, 22, '"2024-01-15 12:00"'],
    [45306, "dd\\.mm\\.yyyy", '"15.01.2024"'],
    [0.295138888888889, 20, '"7:05"'],
    [1.5, 46, '"36:00:00"'],
    [9.5, 2, '"9.50"'],
    [1234.5, "#,##0.00\\ [$€-407]_)", '"1,234.50 €"'],
    [0.15, 9, '"15%"'],
    ["0.30000000000000004", 0, "0.3"],
    ["1.23456789012E11", "General", "123456789012"],
    [8080, 49, "8080"],
    [5, "[[broken", "5"],
  ];
  for (const [stored, format, expected] of shown) {
    assert.equal(cellOf(`<c s="1"><v>${stored}</v></c>`, { formats: [format] }), expected);
  }
  const settings = '<workbookPr date1904="true"/>';
  assert.equal(cellOf('<c s="1"><v>43844</v></c>', { formats: [14], settings }), '"2024-01-15"');
  assert.equal(cellOf('<c s="1" t="d"><v>2024-01-15T07:05:00</v></c>', { formats: [22] }), '"2024-01-15 07:05"');
});

test("text, booleans and the results of formulas", () => {
  const texts =
    '<si><t/></si><si><r><t xml:space="preserve">A &amp; </t></r><r><t>"b",_x000A_&#x1F600;&#233;&amp;lt;</t></r><rPh><t>x</t></rPh></si>';
  assert.equal(cellOf('<c t="s"><v>1</v></c>', { texts }), '"A & \\"b\\",\\n😀é&lt;"');
  assert.equal(cellOf('<x:c t="b"><x:v>0</x:v></x:c>'), "<FALSE=false>");
  assert.equal(cellOf("<c><f>1+2</f><v>3</v></c>"), "3");
  assert.equal(cellOf("<c><f>1-1</f><v>0</v></c>"), "0");
  assert.equal(cellOf('<c t="str"><f>""</f><v></v></c>'), '""');
  assert.equal(cellOf('<c t="e"><f>1/0</f><v>#DIV/0!</v></c>'), '"#DIV/0!"');
});

test("a formula that nothing has worked out is refused", () => {
  const sheet = (cell) => row("a") + row(cell);
  assert.match(refusal(workbook(sheet('<c r="A2"><f>1+2</f><v/></c>'))).message, /no saved result in cell A2/);
  const settings = '<calcPr fullCalcOnLoad="1"/>';
  assert.match(refusal(workbook(sheet('<c r="A2"><f>1+2</f><v>0</v></c>'), { settings })).message, /cell A2/);
});

test("error cells give a warning for each column, and the run goes on", () => {
  const error = (place, text) => `<c r="${place}" t="e"><f>X()</f><v>${text}</v></c>`;
  const sheet =
    row("name", "share", "owner") +
    row("web", error("B2", "#DIV/0!"), "#N/A") +
    row("db", error("B3", "#N/A"), error("C3", "#REF!"));
  const entry = { destination: "out", content: "{{#hosts}}{{name}} {{/hosts}}" };
  const p = job({ dataFiles: { hosts: "hosts.xlsx" }, files: [entry] }, { "hosts.xlsx": workbook(sheet) });
  const { stderr } = p.ok();
  assert.deepEqual(stderr.match(/warning: .*/g), [
    "warning: hosts.xlsx: cell B2 holds an error in place of a value, like 1 more in its column [invalid-data]",
    "warning: hosts.xlsx: cell C3 holds an error in place of a value [invalid-data]",
  ]);
  assert.equal(p.read("out"), "web db ");
});

test("the table may stand anywhere, below a title and with gaps", () => {
  const at = (place, text) => `<c r="${place}" t="str"><v>${text}</v></c>`;
  const sheet = `<row r="2">${at("C2", "Staff")}</row><row r="4">${at("C4", "a;x")}${at("D4", "b")}<c r="Z4" s="0"/></row><row r="5">${at("D5", "y")}</row><row r="9">${at("C9", "z")}</row>`;
  assert.equal(rowsOf(workbook(sheet)), '[{a;x: "", b: "y"}, {a;x: "z", b: ""}]');
  assert.equal(rowsOf(workbook("")), "[]");
  const { at: place, code } = refusal(workbook(`<row r="3">${at("A3", "a")}${at("B3", "a")}</row>`));
  assert.deepEqual([lineAndColumn(place), code], ["3:3", "duplicate-key"]);
});

test("what is no workbook is named", () => {
  assert.match(refusal(Buffer.from("\xd0\xcf\x11\xe0\xa1", "latin1")).message, /password-protected/);
  const broken = { "xl/worksheets/sheet2.xml": "<worksheet><row></c></worksheet>" };
  for (const bytes of [
    Buffer.from("a,b\n1,2"),
    Buffer.alloc(0),
    workbook("").subarray(0, 300),
    workbook("", { parts: broken }),
  ]) {
    assert.match(refusal(bytes).message, /expected an \.xlsx workbook/);
  }
});

test("a small workbook cannot unpack without bound", () => {
  const declaredHuge = workbook(row(randomBytes(2 ** 20).toString("hex")));
  declaredHuge.writeUInt32LE(2 ** 29, declaredHuge.lastIndexOf("xl/worksheets/sheet2.xml") - 46 + 24);
  const repeated = workbook(row('<c t="s"><v>0</v></c>').repeat(300), {
    texts: `<si><t>${"x".repeat(2 ** 20)}</t></si>`,
  });
  const wide = workbook(row('<c r="XFD1"><v>1</v></c>') + row("a").repeat(20_000));
  for (const bytes of [declaredHuge, repeated, wide]) assert.match(refusal(bytes).message, /workbook passes the limit/);
});

test("a damaged workbook gives its own rows or a problem", () => {
  const { below } = randomness();
  const whole = workbook(row("a", "b") + row('<c s="1"><v>45306</v></c>', "some text"), { formats: [14] });
  for (let round = rounds(500); round > 0; round--) {
    const bytes = Buffer.from(whole);
    bytes[below(bytes.length)] ^= 1 << below(8);
    problemOf(() => assert.equal(rowsOf(bytes), rowsOf(whole)));
  }
});
