// ../refusals.test.js runs this table, and explains it.
export const destination = "a.toml";
export const modes = ["exact", "auto", "toml"];

export const refused = [
  ["k = {{v}}", [null], "TOML has no null"],
  ['k = "C:\\{{v}}"', "new", "follow a backslash"],
  ['k = """C:\\{{v}}"""', "new", "follow a backslash"],
  ['k = "{{v}}"', { a: 1 }, "is or holds a map"],
  ['k = ""{{v}}', "a", "touch the outside"],
  ["k = {{v | json}}", { a: 1 }, "as JSON or YAML text"],
  ['k = """a""{{v}}"b"""', "", "three quotes in a row"],
  ['k = """a \\\n  {{v}} b"""', "", "be empty here"],
];

export const escaped = [
  ["k = {{v}}", "1\nadmin = true", 'k = "1\\nadmin = true"'],
  ['k = "{{v}}"', '"\nadmin = "1', 'k = "\\"\\nadmin = \\"1"'],
  ['k = """{{v}}"""', 'a"""b', 'k = """a\\"\\"\\"b"""'],
  ["{{v}} = 1", "a.b", '"a.b" = 1'],
  ["[{{v}}]", "a]\n[b", '["a]\\n[b"]'],
  ["# {{v}}", "a\nadmin = true", "# a\n# admin = true"],
];

export const byMode = [
  [
    "k = '{{v}}'",
    "it's",
    {
      auto: { refused: "an apostrophe or a line break" },
      exact: { written: 'k = "it\'s"' },
      toml: { written: 'k = "it\'s"' },
    },
  ],
  ["k = '{{v}}'", "a\nb", { auto: { refused: "an apostrophe or a line break" }, exact: { written: 'k = "a\\nb"' } }],
  ["k = '{{v}}'", "\x1b", { auto: { refused: "a control character" }, exact: { written: 'k = "\\u001b"' } }],
  ["k = '''{{v}}'''", "a'''b", { auto: { refused: "three quotes in a row" }, exact: { written: `k = """a'''b"""` } }],
  [
    "k = v{{v}}",
    "1",
    { auto: { refused: "joined to other text" }, exact: { written: 'k = "v1"' }, toml: { written: 'k = "v1"' } },
  ],
  ["k-{{v}} = 1", "a b", { auto: { refused: "part of a bare key" }, exact: { written: '"k-a b" = 1' } }],
  ["[{{v}}]", "a.b", { auto: { written: '["a.b"]' }, exact: { written: "[a.b]" }, toml: { written: '["a.b"]' } }],
];
