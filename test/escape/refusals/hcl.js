// ../refusals.test.js runs this table, and explains it.
export const destination = "a.tf";
export const modes = ["exact", "hcl"];

export const refused = [
  ["a = var.{{v}}", "b + 1", "a name or a number"],
  ["a = {{v}}(1)", "f(2) + g", "a name or a number"],
  ["{{v}}\n", "a", "a name or a number"],
  ["a = {{v | yaml}}", { b: 1 }, "as YAML text"],
  ['a = "\\{{v}}"', "n", "follow a backslash"],
  ['a = "${{v}}{b}"', "", "be empty between $ or %"],
  ["a = <<END\n{{v}}\nEND\n", "END\nb = 1", "would end it"],
  ["a = <<-END\n  {{v}}\n  END\n", " b", "keep its blanks"],
  ["a = <<-END\n  {{v}}\n  END\n", "b\n \nc", "keep its blanks"],
  ['"${ '.repeat(66) + "{{v}}", "a", "nested too deeply"],
];

export const escaped = [
  ["a = {{v}}", "1\nb = 2", 'a = "1\\nb = 2"'],
  ['a = "{{v}}"', '"\nb = "', 'a = "\\"\\nb = \\""'],
  ['a = "{{v}}"', "${file(x)}%{if}", 'a = "$${file(x)}%%{if}"'],
  ['a = "${{v}}"', "{b}", 'a = "$\\u007bb}"'],
  ["a = <<END\n{{v}}\nEND\n", "${b}", "a = <<END\n$${b}\nEND\n"],
  ["a = { {{v}} = 1 }", "b = 1, c", 'a = { "b = 1, c" = 1 }'],
  ["# {{v}}", "a\nb = 1", "# a\n# b = 1"],
  ["/* {{v}} */", "*/ b = 1", "/* * / b = 1 */"],
];
