import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { render } from "../../dist/index.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { faultsOf } from "../support/render.js";

const VALUES = {
  name: "nav bar v2",
  padded: " x\n",
  lines: "a\n\nb\n",
  zero: 0,
  off: false,
  blank: "",
  none: null,
  port: 80,
  day: "2024-03-05T15:04:09.25+02:00",
  tenth: 0.1,
  big: 9007199254740993n,
  nested: [1, [2, [3]], []],
  numbers: [10, 9, 100],
  map: { b: 1, a: { c: [true] } },
  people: [
    { n: "Bo", age: 30, on: true, home: { city: "Oslo" } },
    { n: "Al", age: 4 },
  ],
};

const RESULTS = {
  "name | upper": "NAV BAR V2",
  "name | upper | lower": "nav bar v2",
  "name | camel": "navBarV2",
  "name | pascal": "NavBarV2",
  "name | snake": "nav_bar_v2",
  "name|kebab": "nav-bar-v2",
  "name | constant": "NAV_BAR_V2",
  "name | title": "Nav Bar V2",
  "padded | trim": "x",
  'name | replace " " "$&|"': "nav$&|bar$&|v2",
  "name | split ' ' | join \"\\n\"": "nav\nbar\nv2",
  'blank | split "," | length': "0",
  "lines | indent 2": "a\n\n  b\n",
  "name | base64": "bmF2IGJhciB2Mg==",
  'none | default "a b/é(\'" | urlencode': "a%20b%2F%C3%A9%28%27",
  "blank | sha256": "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
  'day | date "YYYY-MM-DD HH:mm:ss.SSS Z"': "2024-03-05 15:04:09.250 +02:00",
  'day | date "dddd, D MMM YY [at] h A"': "Tuesday, 5 Mar 24 at 3 PM",
  "zero | date": "1970-01-01",
  "map | json": '{"b":1,"a":{"c":[true]}}',
  "numbers | json 1": "[\n 10,\n 9,\n 100\n]",
  "map | yaml | indent 2": "b: 1\n  a:\n    c:\n      - true",
  "map | keys": "b,a",
  'map | entries | get 0 | get "key"': "b",
  "numbers | sort": "9,10,100",
  'numbers | sort "." "desc"': "100,10,9",
  'people | sort "n" | get "0.n"': "Al",
  'people | where "on" | length': "1",
  'people | where "home.city" "Oslo" | get "0.n"': "Bo",
  "name | length": "10",
  "map | length": "2",
  "zero | default 3": "0",
  "off | default 3": "false",
  "blank | default 3": "",
  "none | upper | default 1.10": "1.10",
  "gone | upper | default port": "80",
  "gone | default lost | default true": "true",
  "port | required": "80",
  "gone | defined": "false",
  "zero | defined": "true",
  "zero | not": "true",
  'port | eq "80"': "true",
  "port | ne 80.0": "false",
  "numbers | has 9": "true",
  'map | has "c"': "false",
  'name | has "bar"': "true",
  'blank | or "anon"': "anon",
  "port | and off": "false",
  "tenth | add 0.2": "0.3",
  "big | add 2": "9007199254740995",
  "big | mul big": "81129638414606699710187514626049",
  "(9007199254740991 | add 2)": "9007199254740993",
  "(0.3 | sub tenth)": "0.2",
  '("9.50" | mul 3)': "28.5",
  "zero | mul -1": "0",
  "(1 | div 3)": "0.33333333333333333333",
  "(1 | div 10000000000000000000000000)": "0.0000000000000000000000001",
  "port | div -16": "-5",
  "(-1 | mod 3)": "2",
  "(5.5 | mod 2)": "1.5",
  "port | min 100 90 | max 85": "85",
  "numbers | min": "9",
  "(2.5 | round)": "3",
  "(-2.5 | round)": "-3",
  "(1.005 | round 2)": "1.01",
  "(-0.4 | round)": "0",
  "(-1.2 | floor)": "-2",
  "(-1.2 | ceil)": "-1",
  "(1.2 | ceil)": "2",
  "numbers | sum": "119",
  'people | sum "age"': "34",
  "none | add 1 | default 5": "5",
  '("10" | gt 9)': "true",
  "big | gt 9007199254740992": "true",
  "port | le 80.0": "true",
  'day | lt "2024-10"': "true",
  "none | ge 0": "false",
  '(1.10 | versionAtLeast "1.9")': "true",
  '("v1.2" | versionAtLeast "1.2.0")': "true",
  '("1.2.0-rc.1" | versionAtLeast "1.2")': "false",
  '("3.13.0rc10+x" | versionAtLeast "3.13.0rc9")': "true",
  "(9 | in numbers)": "true",
  'port | in "80" 443': "true",
  '("b" | in map)': "true",
  'name | startsWith "nav"': "true",
  'name | endsWith "nav"': "false",
  'name | matches "v\\d$"': "true",
  'name | matches "(?i)^BAR"': "false",
  'port | is "number"': "true",
  'port | text | is "string"': "true",
  'none | is "map"': "false",
  "blank | empty": "true",
  "zero | empty": "false",
  'off | then "a" "b"': "b",
  "zero | then (1 | div zero) 7": "7",
  "gone | defined | then gone port": "80",
  '(" 007\\n" | number)': "7",
  '("1e3" | number)': "1000",
  '("YES" | bool)': "true",
  "blank | bool": "false",
  '("{\\"a\\": [1.10]}" | parse "json" | get "a.0")': "1.10",
  '("a = 1" | parse "toml" | json)': '{"a":1}',
  'name | concat "-" port': "nav bar v2-80",
  "numbers | concat numbers 1 | length": "7",
  'name | replaceMatches "(\\w+) (?P<b>\\w+)" "${b}$$$1${HOME}"': "bar$nav${HOME} v2",
  '("a😀" | replaceMatches "" "-")': "-a-😀-",
  '("a😀b" | slice 1 -1)': "😀",
  "numbers | slice -2": "9,100",
  'port | pad 4 "0"': "0080",
  '(-5 | pad 3 "0")': "-05",
  "name | pad 2": "nav bar v2",
  '("/a/b.txt" | basename)': "b.txt",
  '("/a/b.txt" | dirname)': "/a",
  '("é?>" | base64 | unbase64)': "é?>",
  "numbers | first": "10",
  "name | last": "2",
  "numbers | reverse": "100,9,10",
  'numbers | concat "9" 10.0 1 | unique': "10,9,100,1",
  "nested | flatten | json": "[1,2,3]",
  'people | map "n"': "Bo,Al",
  'people | map "home.city" "?"': "Oslo,?",
  'people | reject "on" | map "n"': "Al",
  'numbers | reject "." 9': "10,100",
  'people | concat people | groupBy "n" | get "Al" | length': "2",
  "(3 | range)": "0,1,2",
  'map | merge ("a: {d: 2}" | parse "yaml") none | json': '{"b":1,"a":{"c":[true],"d":2}}',
  '("10.0.3.7/16" | host 260)': "10.0.1.4",
  '("10.0.0.0/24" | host -2)': "10.0.0.254",
  '("fd00::/48" | host 18446744073709551617)': "fd00:0:0:1::1",
};

test("each filter gives its result, under strict", () => {
  for (const [expression, result] of Object.entries(RESULTS)) {
    assert.equal(render(`{{{${expression}}}}`, VALUES, { strict: true }), result, expression);
  }
});

test("a section on a test is a condition, and closes by name or in full", () => {
  const template = '{{#port | eq 80}}a{{/port}}{{#off | or numbers}}b{{/off | or numbers}}{{^gone | eq "x"}}c{{/gone}}';
  assert.equal(render(template, VALUES, { strict: true }), "abc");
});

test("json and yaml are not escaped again", () => {
  assert.equal(
    render("{{name | json}} {{lines | json | trim}} {{name | json | upper}}", VALUES),
    '"nav bar v2" "a\\n\\nb\\n" &quot;NAV BAR V2&quot;',
  );
});

test("a filter's fault says what was found and what to write", () => {
  const faults = {
    "name | kebap": ["there is no filter 'kebap'", "did you mean 'kebab'?"],
    "name | replace 'a'": ["'replace' takes 2 arguments, found 1", 'write it as: replace "FROM" "TO"'],
    "name | upper 1": ["'upper' takes 0 arguments, found 1", "write it as: upper"],
    "name | indent '2'": ["'indent' takes a number", "write it as: indent NUMBER"],
    "name | default(1)": ["expected a space before each argument", "write it as: default VALUE"],
    "map | join": ["map | join: expected a list, found a map", "| entries makes a list of a map"],
    "name | date": ["name | date: expected a date", "write it like 2024-01-15 or 2024-01-15T09:30:00Z"],
    'blank | required "set it"': ["blank | required: found no value", "set it"],
    "name | add 1": ["name | add: expected a number, found text", "write it like 42 or -1.5"],
    "port | add off": ["port | add: expected a number, found a boolean", "write it like 42 or -1.5"],
    "port | div zero": ["port | div: cannot divide by zero", undefined],
    "tenth | mod 0": ["tenth | mod: cannot divide by zero", undefined],
    "none | mul 2": ["none | mul: found null", 'give it a value, or a fallback before this filter: | default ""'],
    '("1e999" | mul 100)': ['"1e999" | mul: a number passes the limit of 1000 digits', undefined],
    "tenth | range": ["tenth | range: expected a whole number", "add | round"],
    "name | concat none": ["name | concat: expected text, found null", undefined],
    "name | concat": ["'concat' takes 1 or more arguments, found 0", "write it as: concat VALUE…"],
    "port | gt numbers": ["port | gt: expected text, found a list", undefined],
    "day | unbase64": ["day | unbase64: expected base64", undefined],
    '("/w==" | unbase64)': ['"/w==" | unbase64: the bytes are not UTF-8 text', "a binary file needs copy:"],
    'name | parse "json"': [
      "name | parse: expected json, but the text cannot be parsed",
      "see line 1, column 1 of the value",
    ],
    'people | map "on"': [
      "people | map: item 1 does not have the key",
      'check its spelling, or leave such items out first: | where "KEY"',
    ],
    'name | replaceMatches "(a)" "\\1"': ["name | replaceMatches: found \\ before a group's number", "write $1"],
    '("10.0.0.0/30" | host 4)': ['"10.0.0.0/30" | host: the range has no address of that number', "they count from 0"],
    "prot | upper": ["'prot' has no value", "did you mean 'port'?"],
  };
  for (const [expression, expected] of Object.entries(faults)) {
    const [{ message, hint }] = faultsOf(`{{${expression}}}`, VALUES, { strict: true });
    assert.deepEqual([message, hint], expected);
  }
  assert.match(faultsOf('{{d | date "D"}}', { d: "2024-02-30" })[0].message, /expected a date/);
});

test("text that lacks its quotes warns, even in a section", () => {
  const p = job("values: {stage: prod}\nfiles: [{destination: a, content: '{{#stage | eq prod}}x{{/stage}}'}]");
  assert.match(p.ok().stderr, /warning: 'prod' has no value[^]*quote it: "prod"/);
});

test("source order, typed numbers and built-in names reach a template", () => {
  const p = job(
    "values: {ports: {443: a, 80: b}, v: [1.10], id: 12345678901234567891}\nfiles: [{destination: d/a, template: t}]",
    {
      "t.mustache":
        "{{ports | keys}} {{v | json}} {{id | eq 12345678901234567890}} {{@env.WHO}} {{@now}} {{@template}} {{{@destination}}}",
    },
  );
  p.ok("--strict", { env: { WHO: "me", SOURCE_DATE_EPOCH: "86400", TZ: "Asia/Tokyo" } });
  assert.equal(p.read("d/a"), "443,80 [1.10] false me 1970-01-02T00:00:00Z t d/a");
  p.fails(/SOURCE_DATE_EPOCH must be/, "", { env: { SOURCE_DATE_EPOCH: "soon" } });
});

test("filters do not mangle what they were not made for", () => {
  const values = { prose: "what's new in iOS", rows: [{ n: "a" }, { n: "b", d: 1 }, { n: "c", d: 2 }], face: "é😀" };
  const template =
    '{{{prose | title}}} {{#rows | sort "d" "desc"}}{{n}}{{/rows}} {{face | length}} {{face | split ""}}';
  assert.equal(render(template, values), "What's New In IOS cba 2 é,😀");
  for (const pattern of ["yyyy-MM-dd", "%Y", "Do MMMM"])
    assert.match(faultsOf(`{{@now | date "${pattern}"}}`)[0].message, /not know this pattern/);
  assert.equal(render("{{a | date}} {{b | date}}", { a: 20240115, b: 31536000 }), "2024-01-15 1971-01-01");
  assert.match(faultsOf("{{a | date}}", { a: 1705276800000 })[0].message, /expected a date/);
  const ids = ["a", 12345678901234567891n, 12345678901234567890n, 1.5];
  assert.equal(render("{{ids | sort}}", { ids }), "1.5,12345678901234567890,12345678901234567891,a");
  assert.equal(faultsOf("{{x | default web}}", {}, { strict: true })[0].hint, 'if it is text, quote it: "web"');
});

test("a bad operand is an error", () => {
  const expressions = [
    "name | bool",
    "name | number",
    'name | versionAtLeast "1"',
    'name | matches "(?=a)"',
    'name | replaceMatches "a" "$1"',
    'name | is "text"',
    'name | parse "xml"',
    'name | pad 20 "ab"',
    '("010.0.0.0/8" | host 1)',
    '("10.0.0.1" | host 1)',
    "(-1 | range)",
    "map | first",
    "map | merge numbers",
    "people | sum",
    "port | min",
  ];
  for (const expression of expressions)
    assert.equal(faultsOf(`{{${expression}}}`, VALUES)?.[0].code, "filter-failed", expression);
});

test("arithmetic on decimals agrees with arithmetic on whole cents", () => {
  const written = (units, places) => {
    const digits = String(units < 0n ? -units : units).padStart(places + 1, "0");
    return `${units < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`;
  };
  const plain = (units, places) => written(units, places).replace(/\.0*$|(?<=\.\d+)0+$/, "");
  const cents = fc.oneof(
    fc.bigInt(-999n, 999n),
    fc.bigInt(-(10n ** 30n), 10n ** 30n),
    fc.bigInt(-(10n ** 16n), 10n ** 16n).map((n) => n * 100n),
  );
  fc.assert(
    fc.property(cents, cents, (a, b) => {
      fc.pre(b !== 0n);
      const template = "{{a | add b}} {{a | sub b}} {{a | mul b}} {{a | mul b | div b}} {{a | mod b}} {{a | lt b}}";
      const expected = [
        plain(a + b, 2),
        plain(a - b, 2),
        plain(a * b, 4),
        plain(a, 2),
        plain(((a % b) + b) % b, 2),
        a < b,
      ];
      assert.equal(render(template, { a: written(a, 2), b: plain(b, 2) }), expected.join(" "));
    }),
    campaign(500),
  );
});

test("any filter on any values gives a result or an error with a position", () => {
  const names = faultsOf("{{a | zzzzzz}}")[0].hint.split(" ").slice(3);
  assert.ok(names.includes("replaceMatches"));
  const literals = ['"."', '"n"', '"json"', '"list"', '"(a*)*$"', '"::/0"', '"$1"', "-1", "1.5", "2", "true", "gone"];
  const term = fc.constantFrom(...Object.keys(VALUES), ...literals);
  const call = fc
    .tuple(fc.constantFrom(...names), fc.array(term, { maxLength: 2 }))
    .map((parts) => parts.flat().join(" "));
  fc.assert(
    fc.property(term, fc.array(call, { minLength: 1, maxLength: 2 }), (head, calls) => {
      const template = `{{(${[head, ...calls].join(" | ")}) | json}}`;
      const faults = faultsOf(template, VALUES);
      if (faults) assert.equal(faults[0].line, 1);
      else assert.doesNotMatch(render(template, VALUES), /NaN|Infinity|undefined|\[object/);
    }),
    campaign(10_000),
  );
});

test("patterns and lists stay within the limits", () => {
  assert.equal(render('{{a | matches "^(a+)+$"}}', { a: `${"a".repeat(10_000)}!` }), "false");
  const codeOf = (template) => faultsOf(template, { a: "a".repeat(1_000_000) })[0].code;
  assert.equal(codeOf('{{a | matches "(a?){1000}b"}}'), "limit");
  assert.equal(codeOf('{{a | replaceMatches "." a}}'), "limit");
  assert.equal(codeOf("{{(10000000000 | range)}}"), "limit");
  assert.equal(codeOf(`{{${"(".repeat(300)}a | trim${")".repeat(300)}}}`), "limit");
});
