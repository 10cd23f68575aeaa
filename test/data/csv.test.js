import { test } from "node:test";
import { checksFor } from "./support.js";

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
