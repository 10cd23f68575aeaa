import { test } from "node:test";
import { checksFor } from "./support.js";

const { gives, refuses, locates } = checksFor("a.toml");

test("numbers and dates print as typed, less underscores", () => {
  gives("a = [1.10, 0xFF, 1_000, inf, true]", "{a: [<1.10=1.1>, <0xFF=255>, 1000, <inf=Infinity>, true]}");
  gives("a = 9007199254740993", "{a: <9007199254740993=9007199254740992>}");
  gives(
    "a = [2024-01-15, 07:32:00, 2024-01-15 07:32:00+01:00]",
    '{a: ["2024-01-15", "07:32:00", "2024-01-15 07:32:00+01:00"]}',
  );
});

test("keys keep their order in every kind of table", () => {
  gives("443 = 1\n80 = {9 = 1, '1' = [{2.1 = 3}]}\n", "{443: 1, 80: {9: 1, 1: [{2: {1: 3}}]}}");
  gives(
    '[[s."a.b"]] # x = 1\n2 = 1\n[[s."a.b"]]\n[__proto__]\n"" = []\n',
    "{s: {a.b: [{2: 1}, {}]}, __proto__: {: []}}",
  );
});

test("strings are not mistaken for structure", () => {
  gives(`a = """\nx = "1"\n[y]""""\nb = '''#\n'''\nc = "\\"]"`, '{a: "x = \\"1\\"\\n[y]\\"", b: "#\\n", c: "\\"]"}');
});

test("mistakes have a place", () => {
  refuses("a = 1\nb = web", /^2:5 syntax: .*needs quotes/);
  refuses("a = 1\na = 2", /^2:1 duplicate-key/);
  refuses(`a = ${"[".repeat(2 ** 20)}`, /limit/);
  refuses(`${"a.".repeat(50_000)}a = 1`, /^1:1 limit/);
});

test("keys and values can be located", () => {
  locates("[db]\nhost = 'h'\nports = [1, 2]", ["db", "ports", 1], "3:13");
  locates("[db]\nhost = 'h'\nports = [1, 2]", ["db", "ports"], "3:1", "key");
});
