import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "csv-parse/sync";
import { Grid } from "../../src/data/csv/grid.js";
import { rounds } from "../support/campaign.js";
import { checksFor, randomness, showValue } from "./support.js";

const { gives, refuses, locates } = checksFor("a.csv");
const PEOPLE = '[{name: "Ana", zip: "01234"}, {name: "Bo", zip: 99}]';

test("the separator is detected or stated", () => {
  for (const separator of [",", ";", "\t", "|", ", "]) {
    gives("name,zip\nAna,01234\nBo,99\n".replaceAll(",", separator), PEOPLE);
  }
  gives("sep=:\nname:zip\nAna:01234\nBo:99", PEOPLE);
  gives("item;price, net\nA;1,5\nB;2\n", '[{item: "A", price, net: "1,5"}, {item: "B", price, net: 2}]');
  gives("tags\na;b\nc\nd\n", '[{tags: "a;b"}, {tags: "c"}, {tags: "d"}]');
  checksFor("a.tsv").gives("a,b\tc\n1,2\t3", '[{a,b: "1,2", c: 3}]');
});

test("a comma in a number or a sentence is no separator where another fits", () => {
  gives(
    "Name;Price, EUR\nTea;1,5\nCake;2,5\n",
    '[{Name: "Tea", Price, EUR: "1,5"}, {Name: "Cake", Price, EUR: "2,5"}]',
  );
  gives("Price, EUR;Weight,kg\n1,5;2,5\n", '[{Price, EUR: "1,5", Weight,kg: "2,5"}]');
  gives("Id\tCity, State, Zip\n1\tA, B, C\n", '[{Id: 1, City, State, Zip: "A, B, C"}]');
  gives("name,tags;labels\nA,x;y\n", '[{name: "A", tags;labels: "x;y"}]');
  refuses("Name;Price, EUR\nTea;1,5\nCake;2,5;x\n", /^3:10 syntax: found 3 cells/);
});

test("one column stays one, whatever its cells hold", () => {
  const columns = [
    ["tags", "red;blue", "green;pink"],
    ["Tags", "red;blue", "green;pink"],
    ["Tags", "Red;Blue", "Blue;Pink"],
    ["Mail to", "a@x.org;b@x.org", "c@y.org;d@y.org"],
    ["PATH", "/usr/bin;/bin", "/opt;/a/b"],
    ["Hosts", "web1|web2", "db1|db2"],
    ["Name; first", "Ana", "Bo"],
  ];
  for (const [name, ...cells] of columns) {
    gives([name, ...cells].join("\n"), `[${cells.map((cell) => `{${name}: "${cell}"}`).join(", ")}]`);
  }
  gives("Staff\nName;City\nAna;Rome\n", '[{Name: "Ana", City: "Rome"}]');
});

test("row labels with no heading are the column index", () => {
  gives(",a,b\n0,x,y\n", '[{index: 0, a: "x", b: "y"}]');
  gives('"","index"\n"r1",5\n', '[{_index: "r1", index: 5}]');
});

test("a TSV file need not quote", () => {
  const tsv = checksFor("a.tsv");
  tsv.gives('a\tb\n"Big" Al\t"x"\n', '[{a: "\\"Big\\" Al", b: "\\"x\\""}]');
  tsv.gives('a\tb\n"open\t1\n', '[{a: "\\"open", b: 1}]');
  tsv.gives('a\tb\n"x\t1\n2\t5"\n', '[{a: "\\"x", b: 1}, {a: 2, b: "5\\""}]');
  tsv.gives('a\tb\n"x\ty\n""z"""\t1\n', '[{a: "x\\ty\\n\\"z\\"", b: 1}]');
});

test("cells are split as csv-parse splits them", () => {
  const { pick, below } = randomness();
  let compared = 0;
  for (let round = rounds(5000); round > 0; round--) {
    const text = Array.from({ length: below(14) }, () => pick(["a", "é", ",", ",", "\n", '"', '""', '"b,\n"'])).join(
      "",
    );
    const grid = new Grid(text, 0, { separator: ",", spaced: false, quoting: true });
    let expected;
    try {
      expected = parse(text, { relax_column_count: true, record_delimiter: "\n" });
    } catch (error) {
      assert.ok(grid.fault || error.code === "INVALID_OPENING_QUOTE", JSON.stringify(text));
      continue;
    }
    const rows = Array.from({ length: grid.rowCount }, (_, row) => grid.cells(row));
    assert.deepEqual([rows, grid.fault], [expected, undefined], JSON.stringify(text));
    compared++;
  }
  assert.ok(compared > rounds(500));
});

test("rows that are read on demand hold the same", () => {
  assert.equal(showValue("a.csv", 'name, zip\nAna, 01234\n\n"Bo", 99'), PEOPLE);
});

test("titles, blank rows and empty columns are passed over", () => {
  for (const title of ["Staff\n", "Staff list\n", "Staff;\n", "Staff\n\n", "Staff, 2024\nBy HR\n;\n", "\n\n"]) {
    gives(`${title}name;zip\nAna;01234\n;\n\nBo;99\n \n`, PEOPLE);
  }
  gives(", name ,zip,,\n,Ana,01234,,\n,Bo,99\n", PEOPLE);
  gives("", "[]");
  gives("name,zip\n", "[]");
});

test("cells arrive intact", () => {
  gives('a,b\n"x, ""y""\nz", true\n', '[{a: "x, \\"y\\"\\nz", b: " true"}]');
  gives('__proto__,b\n5" disk,false\n', '[{__proto__: "5\\" disk", b: false}]');
});

test("a table that could be misread is refused", () => {
  refuses("a,b\n1,2\n3\n", /^3:1 syntax: found 1 cell in this row, expected 2/);
  refuses('a,b\n"1\n",2\n3,4,5\n', /^4:5 syntax: found 3 cells/);
  refuses("a,b,a\n1,2,3\n", /^1:5 duplicate-key/);
  refuses("a,,c\n1,2,3\n", /^1:3 syntax: found no name for column 2/);
  refuses("name,\nAna,1\nBo,2\n", /^1:6 syntax: found no name/);
  refuses("host,\nweb1,primary\nweb2,backup\n", /^1:6 syntax: found no name.*if the first row is a title/);
  refuses("name\nBo, Jr\nAl, Sr\n", /^2:4 syntax: .*if the first row is a title/);
  refuses("full name\nDoe, John\nRoe, Jane\n", /^2:5 syntax/);
  refuses("unit price\n1,5\n2,5\n", /^2:3 syntax/);
  refuses('a,b\n1,"open\n2,3\n', /^2:3 syntax: .*not closed/);
  refuses('a,b\n1,"x"y\n', /^2:3 syntax: .*closing quote/);
});

test("cells can be located", () => {
  locates('a,b\n"x\ny",1\n\n"p,q",2\n', [1, "b"], "5:7");
});
