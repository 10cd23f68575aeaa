// ../refusals.test.js runs this table, and explains it.
export const destination = "a.py";
export const modes = ["exact", "python"];

export const refused = [
  ["a = {{v}}", "exit()", "in code outside a string"],
  ['a = {{v}}"{b}"', "f", "in code outside a string"],
  ["a = {{v | yaml}}", { b: 1 }, "as YAML text"],
  ['a = "\\{{v}}"', "n", "follow a backslash"],
  ['a = "\\N{{v}}"', "{DASH}", "follow a backslash"],
  ['a = r"\\{{v}}"', '"', "follow a backslash"],
  [`a = f"{b['{{v}}']}"`, "'", "inside an f-string's braces"],
  ['f"{ '.repeat(66) + "{{v}}", "a", "nested too deeply"],
];

export const escaped = [
  ['a = "{{v}}"', '"\nexit()', 'a = "\\"\\nexit()"'],
  ["a = '{{v}}'", "\\'", "a = '\\\\\\''"],
  ['a = """{{v}}"""', '"""', 'a = """\\"\\"\\""""'],
  ['a = f"{{v}}"', "{exit()}", 'a = f"{{exit()}}"'],
  ['a = r"{{v}}"', '"', 'a = r"" "\\"" r""'],
  ["# {{v}}", "a\nexit()", "# a\n# exit()"],
];
