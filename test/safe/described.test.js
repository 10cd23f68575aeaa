// The grammar in which a manifest describes a format, rule by rule.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { plan } from "../../dist/index.js";
import { project } from "../support/project.js";

const p = project();

/** The file, or the message of the error. The tags `v` and `w` take the values. */
async function outcomeOf(description, content, v, w = "") {
  const files = [{ destination: "a", escape: "own", content }];
  p.writeManifest({ safe: true, validate: false, formats: { own: description }, files });
  try {
    return (await plan({ workingDirectory: p.dir, values: { v, w } })).files[0].content;
  } catch (error) {
    if (error.diagnostics?.[0].code !== "unspellable") throw error;
    assert.ok(error.diagnostics[0].hint);
    return { refused: error.diagnostics[0].message };
  }
}

/** Each row is a template, a value, and the file or a pattern for the refusal. A fourth item is the value of `w`. */
function rule(name, description, rows) {
  test(name, async () => {
    for (const [template, v, expected, w] of rows) {
      const outcome = await outcomeOf(description, template, v, w);
      const row = JSON.stringify({ template, v, outcome });
      if (expected instanceof RegExp) assert.match(outcome.refused ?? "", expected, row);
      else assert.equal(outcome, expected, row);
    }
  });
}

const NO = /format (own )?has no spelling/;
const BESIDE = /text beside it/;
const AFTER_ESCAPE = /starts an escape/;
const BACKSLASHES = { '"': '\\"', "\\": "\\\\" };
const RULES = {
  comment: "#",
  bare: { refuse: " #\"'" },
  quotes: { '"': { replace: { ...BACKSLASHES, "\n": "\\n" } }, "'": { refuse: "'" } },
};

describe("replace", () => {
  rule("writes each character once, and the longest key first", { replace: { a: "bb", b: "cc", ab: "<>" } }, [
    ["k {{v}}", "ba", "k ccbb"],
    ["k {{v}}", "ab", "k <>"],
  ]);
  rule("leaves the template's own text alone", { replace: { $: "$$" } }, [
    ["k $A $$ {{v}}", "$B", "k $A $$ $$B"],
    ["k $${{v}}", "$", "k $$$$"],
    ["k ${{v}}", "a", AFTER_ESCAPE],
  ]);
  rule("refuses a value that would be taken for an escape", { replace: { "\n": "<br>" } }, [
    ["k {{v}}", "a\nb", "k a<br>b"],
    ["k {{v}}", "a<br>b", NO],
    ["k {{v}}{{w}}", "a<b", NO, "r>"],
  ]);
  rule("refuses a backslash that could hide an escape's", { quotes: { '"': { replace: { '"': '\\"' } } } }, [
    ['k "{{v}}"', "a\\b", 'k "a\\b"'],
    ['k "{{v}}"', "a\\", NO],
    ['k "{{v}}"', 'a\\"b', NO],
  ]);
  rule("may double a quote that is not listed as one", { replace: { '"': '""' } }, [
    ['"{{w}}" "{{v}}"', '"a"', '"" """a"""'],
    ['"u" "{{v}}"', " a ", '"u" " a "'],
  ]);
  rule("may double a separator", { replace: { ",": ",," } }, [
    ["a,{{v}},b", "x,y", "a,x,,y,b"],
    ["a,{{v}}", ",x", NO],
  ]);
  rule("may continue a line", { replace: { "\n": "\n\t" } }, [
    ["k = {{v}}", "a\nb", "k = a\n\tb"],
    ["k = {{v}}", "a\n", NO],
  ]);
  rule("is judged by what it writes", { like: "words", bare: { replace: { "\n": " ", "\r": "" } } }, [
    ["k {{v}}", "a\nb", NO],
    ["k {{v}}", "a\rb", "k ab"],
    ["k {{v}} x", "\r", NO],
  ]);
});

describe("refuse and refuseMatching", () => {
  rule("line breaks and control characters need a replacement", RULES, [
    ["k {{v}}", "a\nb", 'k "a\\nb"'],
    ...["\r", "\0", "\x1b", "\x7f", "\x85", "\u2028"].map((control) => ["k {{v}}", `a${control}b`, NO]),
  ]);
  rule("any character can be listed", { bare: { refuse: " \0😀" }, quotes: { "'": {} } }, [
    ["k {{v}}", "😁", "k 😁"],
    ["k {{v}}", "😀", "k '😀'"],
    ["k a😀{{v}}", "b c", "k a😀'b c'"],
  ]);
  rule("a pattern sees the text around a value, and other values", { refuseMatching: ["\\$\\{", "\\s;", "^-"] }, [
    ["k {{v}}", "$a{", "k $a{"],
    ["k {{v}}", "${a}", NO],
    ["k ${{v}}", "{a}", NO],
    ["k {{v}}{{w}}", "$", NO, "{a}"],
    ["k = {{v}}", ";a", NO],
    ["k {{v}}", "-a", NO],
    ["k ${A}{{v}}", "a-", "k ${A}a-"],
  ]);
  rule("a match that the template makes by itself is no fault of the value", { refuseMatching: "\\$\\{.*\\}" }, [
    ["k ${A} {{v}} ${B}", "a b", "k ${A} a b ${B}"],
    ["k ${A} {{v}} ${B}", "${C}", NO],
    ["k ${{v}}}", "a", "k $a}"],
  ]);
  rule(
    "a pattern in one place sends the value to another",
    { ...RULES, bare: { refuse: " ", refuseMatching: "^\\d" } },
    [
      ["k {{v}}", "a1", "k a1"],
      ["k {{v}}", "1a", 'k "1a"'],
    ],
  );
});

describe("the rules at the top", () => {
  rule("apply before those of the place", { ...RULES, replace: { $: "\\$" }, refuse: "%" }, [
    ['k "{{v}}"', "$", 'k "\\\\$"'],
    ["k '{{v}}'", "$", "k '\\$'"],
    ['k "{{v}}"', "%", NO],
    ["k {{v}}", ["$", "%"], NO],
  ]);
  rule("may hold the escapes of the quotes", { replace: BACKSLASHES, bare: { refuse: " " }, quotes: { '"': {} } }, [
    ["k {{v}}", 'a"b', 'k "a\\"b"'],
    ["k {{v}}", "a b\\", 'k "a b\\\\"'],
    ['k "\\" {{v}}"', '\\"', 'k "\\" \\\\\\""'],
  ]);
  rule("put no doubled quote in bare text", { replace: { "'": "''" }, bare: { refuse: " " }, quotes: { "'": {} } }, [
    ["k {{v}}", "it's", "k 'it''s'"],
    ["k '{{v}}'", "'", "k ''''"],
    ["k '' {{v}}", "a b", "k '' 'a b'"],
  ]);
  rule("may escape the comment sign", { comment: "#", replace: { "#": "\\#", "\\": "\\\\" } }, [
    ["k {{v}}", "a #b\\", "k a \\#b\\\\"],
  ]);
  rule("reach into lists and maps, and keep types", { like: "json", replace: { $: "$$" } }, [
    ["{{v}}", { $k: ["$", 1, true, null] }, '{"$$k":["$$",1,true,null]}'],
    ['"{{v}}"', '$"\n', '"$$\\"\\n"'],
  ]);
});

describe("bare", () => {
  rule("refuses the quotes and the comment sign unasked", { ...RULES, bare: { refuse: " " } }, [
    ["k {{v}}", "a#b", 'k "a#b"'],
    ["k {{v}}", "a'b", `k "a'b"`],
    ["k {{v}}", 'a"b', 'k "a\\"b"'],
  ]);
  rule("takes those that it replaces", { ...RULES, bare: { replace: { "#": "#", "'": "\\'" } } }, [
    ["k {{v}}", "a#b'", "k a#b\\'"],
  ]);
  rule("refuses a blank at either end", { bare: { refuse: "=" }, quotes: { '"': {} } }, [
    ["k = {{v}}", "a b", "k = a b"],
    ...[" a", "a ", "\ta", "a\u3000"].map((v) => ["k = {{v}}", v, `k = "${v}"`]),
  ]);
  rule("takes a blank that it replaces, but then no tab", { bare: { replace: { " ": "\\040", "\\": "\\134" } } }, [
    ["k {{v}}", " a b ", "k \\040a\\040b\\040"],
    ["k {{v}}", "a\tb", NO],
  ]);
  rule("a tab counts as a blank", RULES, [
    ["k {{v}}", "a\tb", 'k "a\tb"'],
    ["k\t{{v}}\tx", "a b", 'k\t"a b"\tx'],
  ]);
  rule("a tab counts as a blank in a pattern", { refuseMatching: "  " }, [
    ["k {{v}}", "a b", "k a b"],
    ["k {{v}}", "a \tb", NO],
  ]);
  rule("false always quotes", { bare: false, quotes: { "'": { replace: { "'": "''" } } } }, [
    ["k = {{v}}", "a", "k = 'a'"],
    ["k={{v}};", 1, "k='1';"],
    ["k = /srv/{{v}}", "it's", "k = '/srv/it''s'"],
    ["k = '{{v}}'", "a", "k = 'a'"],
    ["k {{v}}", ["a", ""], "k 'a' ''"],
  ]);
});

describe("words", () => {
  rule("lie between the characters that bare refuses", { ...RULES, bare: { refuse: " =;$\\" } }, [
    ["password={{v}}", "a b", 'password="a b"'],
    ["k x{{v}}y{{w}};", "a b", 'k "xa byc";', "c"],
    ["k $HOME/{{v}}", "a", "k $HOME/a"],
    ["k $HOME/{{v}}", "a b", BESIDE],
    ["k C:\\logs\\{{v}}", "a b", BESIDE],
  ]);
  rule("take in what bare does not refuse", RULES, [["env K={{v}}", "a b", 'env "K=a b"']]);
  rule("run to the end of the line if no blank parts them", { ...RULES, bare: { refuse: "=" } }, [
    ["k = x {{v}} y  \nz", "#", 'k = "x # y"  \nz'],
    ["k = {{v}} # note", "#", 'k = "#" # note'],
    ["k = {{v}}", "", "k = "],
    ["k = {{v}}", ["a", "b"], "k = a,b"],
    ["k = /find?q={{v}}", "#", BESIDE],
    ["k = {{v}}?q=1", "#", BESIDE],
  ]);
  rule("get no quotes around a whole line", { quotes: { '"': {}, "'": {} } }, [
    ["k = {{v}}", " a", /its whole line/],
    ['k = "{{v}}"', '"', `k = '"'`],
  ]);
  rule("a list gives one for each item, and an empty text is quoted", RULES, [
    ["k {{v}} x", ["a", "b c", "", 1], 'k a "b c" "" 1 x'],
    ["k {{v}} x", [], "k  x"],
    ["k {{v}} x", "", 'k "" x'],
    ["k {{v}}{{w}} x", "", 'k "" x'],
    ["k a{{v}} x", "", "k a x"],
  ]);
  rule("an empty one is refused where there are no quotes", { bare: { refuse: " " } }, [["k {{v}} x", "", /empty/]]);
});

describe("quotes", () => {
  rule("the template's own are kept if they can hold the value", RULES, [
    ["k '{{v}}'", 'a"\\', `k 'a"\\'`],
    ['k "{{v}}"', `a"'`, `k "a\\"'"`],
  ]);
  rule("the first that can is taken", { bare: { refuse: " " }, quotes: { "'": {}, '"': {} } }, [
    ["k {{v}}", "a b", "k 'a b'"],
    ["k {{v}}", "it's", `k "it's"`],
    ["k {{v}}", `'"`, NO],
  ]);
  rule("the template's text keeps its meaning in new ones", RULES, [
    [`k '"\\ {{v}}'`, "'", `k "\\"\\\\ '"`],
    [`k "a\\n"'{{v}}'`, "'", `k "a\\n'"`],
    ['k "C:\\{{v}}"', "n", AFTER_ESCAPE],
    ['k "\\1{{v}}"', "0", BESIDE],
  ]);
  rule(
    "text does not become a variable, nor a variable text",
    { bare: { refuse: " " }, quotes: { '"': { refuseMatching: "\\$\\{" }, "'": {} } },
    [
      ["k '${A}/{{v}}'", "it's", BESIDE],
      ['k "${A}/{{v}}"', '"', BESIDE],
      ['k "$A/{{v}}"', '"', `k '$A/"'`],
    ],
  );
  rule(
    "a variable stays one",
    { bare: { refuse: " ", replace: { $: "\\$" } }, quotes: { '"': { replace: { $: "\\$" } } } },
    [["k $A/\\$/{{v}}", "$ b", 'k "$A/\\$/\\$ b"']],
  );
  rule("may be of several signs", { bare: false, quotes: { '"': { replace: { '"': '""' } }, '"""': {} } }, [
    ['k """a\n{{v}}"""', 'b"c', 'k """a\nb"c"""'],
    ["k {{v}}", 'a"', 'k "a"""'],
    ["k {{v}}", '"a', 'k """"a"""'],
  ]);
  rule("a stray one opens nothing", { ...RULES, comment: [] }, [
    ["; don't\nk {{v}}\n; isn't", "a b", `; don't\nk "a b"\n; isn't`],
    ['; use " here\nk "{{v}}"', "a b", '; use " here\nk "a b"'],
    ['; use " here\nk {{v}} "x"', "a b", '; use " here\nk "a b" "x"'],
    ['k "one\n{{v}}"\n', 'a "', 'k "one\na \\""\n'],
  ]);
});

describe("comments and line ends", () => {
  rule("a comment holds a value as it is", { ...RULES, comment: ["#", "/* */", "REM"], bare: { refuse: " ;" } }, [
    ["k 1 # {{v}}", 'a "b', 'k 1 # a "b'],
    ["# {{v}}", "a\nb", "# a\n# b"],
    ["# it's \"\nk {{v}} # \"'", "a b", `# it's "\nk "a b" # "'`],
    ["k 1;/* {{v}} */", "*/", /in this comment/],
    ["/* \n */ k {{v}}", "a b", '/* \n */ k "a b"'],
    ["REM {{v}}\nREMOTE {{v}}", "a b", 'REM a b\nREMOTE "a b"'],
    ['k "a #{{v}}"', '"', 'k "a #\\""'],
  ]);
  rule("CRLF ends a word and a comment", RULES, [["# x\r\nk {{v}}\r\n", "a b", '# x\r\nk "a b"\r\n']]);
  rule("CRLF ends a line", { ...RULES, bare: { refuse: "=" } }, [["k = {{v}}\r\n", "#", 'k = "#"\r\n']]);
  rule("a byte order mark is part of no word", RULES, [
    ["\ufeff{{v}}", "a b", '\ufeff"a b"'],
    ["\ufeff# {{v}}", "a b", "\ufeff# a b"],
  ]);
});

describe("like a family", () => {
  rule("adds to bare", { like: "words", bare: { refuse: ";" } }, [
    ["k {{v}};", "a;b", 'k "a;b";'],
    ["k {{v}};", "a b", 'k "a b";'],
  ]);
  rule("adds to a quote", { like: "words", quotes: { '"': { replace: { "\n": "\\n" } } } }, [
    ["k {{v}}", '"\n', 'k "\\"\\n"'],
  ]);
  rule("takes an escape away", { like: "words", quotes: { '"': { refuse: '"' } } }, [["k {{v}}", 'a"b', `k 'a"b'`]]);
  rule("prefers the quote that it lists", { like: "words", quotes: { "'": { replace: { "'": "''" } } } }, [
    ["k {{v}}", "it's", "k 'it''s'"],
  ]);
  rule("changes the comment sign", { like: "words", comment: ";" }, [["k {{v}} ; {{w}}", "#", "k # ; a b", "a b"]]);
  rule("adds to the strings of c", { like: "c", quotes: { '"': { replace: { $: "\\$" } } } }, [
    ['f("$a {{v}}", {{w}})', '$"', 'f("$a \\$\\"", 1)', 1],
  ]);
});
