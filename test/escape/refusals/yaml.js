// ../refusals.test.js runs this table, and explains it.
export const destination = "a.yaml";
export const modes = ["exact", "auto", "yaml"];

export const refused = [
  ["a: 1\n{{v}}\n", "admin: true", "expects a key or a dash"],
  ["a: &{{v}} 1", "x y", "an anchor, an alias, a tag or a header"],
  ["a: |{{v}}\n  b", "2", "an anchor, an alias, a tag or a header"],
  ["{{v}}: 1", "k".repeat(1025), "longer than 1024"],
  ["{{v}}: 1", ["a"], "be a key: it is a list or a map"],
  ['k: "{{v}}"', { a: 1 }, "is or holds a map"],
  ['k: "C:\\{{v}}"', "new", "follow a backslash"],
  ['k: "a\n  {{v}}\n  b"', "", "next to a line break in quotes"],
  ["k: [{{v | yaml}}]", [1], "as block-style YAML"],
  ["k: a\n  {{v | yaml}}\n", [1], "continue the text before it"],
  ["k: {{v | yaml}} more\n", [1], "does not line up"],
  ["--- |\n{{v}}\n", "a\n---\nb", "a document marker"],
  ["k: |\n  {{v}}\n", "a\rb", "a control character or a carriage return"],
  ["k: |\n  {{v}}\n", " a", "start a block scalar with a blank"],
  ["k: |-\n  {{v}}\n", "a\n", "a final newline would be dropped"],
  ["k: >\n  a\n  {{v}}\n  b\n", "", "would fold differently"],
];

export const escaped = [
  ["k: {{v}}", "a\nadmin: true", 'k: "a\\nadmin: true"'],
  ["k: {{v}}", "admin: true", 'k: "admin: true"'],
  ["k: {{v}}", "*alias", 'k: "*alias"'],
  ["k: {{v}}", "!tag a", 'k: "!tag a"'],
  ["k: {{v}}", "no", 'k: "no"'],
  ["k: [{{v}}]", "a, b", 'k: ["a, b"]'],
  ["{{v}}: 1", "<<", '"<<": 1'],
  ['k: "{{v}}"', '"\nadmin: "1', 'k: "\\"\\nadmin: \\"1"'],
  ["k: '{{v}}'", "it's", "k: 'it''s'"],
  ["k: |\n  {{v}}\n", "a\nadmin: true", "k: |\n  a\n  admin: true\n"],
  ["# {{v}}", "a\nadmin: true", "# a\n# admin: true"],
];

export const byMode = [
  [
    "k: a-{{v}}",
    "b: c",
    {
      auto: { refused: "would read something else" },
      exact: { written: 'k: "a-b: c"' },
      yaml: { written: 'k: "a-b: c"' },
    },
  ],
  [
    "k: 1.{{v}}",
    10,
    {
      auto: { refused: "not read the result as text" },
      exact: { written: 'k: "1.10"' },
      yaml: { written: 'k: "1.10"' },
    },
  ],
  ["k: '{{v}}'", "\x1b", { auto: { refused: "a control character" }, exact: { written: 'k: "\\u001b"' } }],
  ["'{{v}}': 1", "a\nb", { auto: { refused: "be a key in 'single quotes'" }, exact: { written: '"a\\nb": 1' } }],
  ["k: '{{v}}'", "a \nb", { auto: { refused: "a blank next to its line break" }, exact: { written: 'k: "a \\nb"' } }],
  [
    "k: db://u:{{v}}@h",
    "a/b",
    {
      auto: { written: "k: db://u:a/b@h" },
      exact: { written: "k: db://u:a%2Fb@h" },
      yaml: { written: "k: db://u:a/b@h" },
    },
  ],
];
