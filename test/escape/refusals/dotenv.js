// ../refusals.test.js runs this table, and explains it.
export const destination = ".env";
export const modes = ["exact", "auto", "dotenv"];

export const refused = [
  ["K={{v}}", "a\0", "NUL"],
  ["K={{v}}", "it's $HOME", "an apostrophe together with"],
  ["K={{v}}", "a\rb", "a carriage return"],
  ["K={{v}}", "a\\", "ends in a backslash"],
  ["K=~/{{v}}", "a b", "part of this unquoted value"],
  ['K="${A:-{{v}}}"', "}", "share a value with ${…}"],
  ["K= {{v}}", "a", "on a line that"],
  ['K="a"{{v}}', "b", "on a line that"],
  ["{{v}}\n", "ADMIN=1", "on a line that"],
  ["{{v}}=1", "A=1\nB", "part of a key"],
  ["{{v}}=1", "1A", "part of a key"],
  ["\ufeff# {{v}}", "; true", "byte order mark"],
];

export const escaped = [
  ["K={{v}}", "a\nADMIN=1", "K='a\nADMIN=1'"],
  ["K={{v}}", "$(id)", "K='$(id)'"],
  ["K={{v}}", "a;id", "K='a;id'"],
  ["K={{v}}", "it's", 'K="it\'s"'],
  ["export K={{v}}", "{a,b}", "export K='{a,b}'"],
  ["# {{v}}", "a\nA=1\u2028B=1", "# a\n# A=1\u2028# B=1"],
];

export const byMode = [
  [
    "K=a{{v}}",
    " b",
    { auto: { refused: "part of this unquoted value" }, exact: { written: "K='a b'" }, dotenv: { written: "K='a b'" } },
  ],
  [
    'K="{{v}}"',
    "$a",
    { auto: { refused: "in these quotes" }, exact: { written: "K='$a'" }, dotenv: { written: "K='$a'" } },
  ],
  ["K='{{v}}'", "it's", { auto: { refused: "in these quotes" }, exact: { written: 'K="it\'s"' } }],
  ["K='{{v}}'", "it's $a", { auto: { refused: "in these quotes" }, exact: { refused: "an apostrophe together with" } }],
  ['K="$A {{v}}"', "$b", { auto: { refused: "in these quotes" }, exact: { refused: "the template's variables" } }],
  [
    "K=db://u:{{v}}@h",
    "a b",
    {
      auto: { refused: "unquoted value" },
      exact: { written: "K=db://u:a%20b@h" },
      dotenv: { written: "K='db://u:a b@h'" },
    },
  ],
];
