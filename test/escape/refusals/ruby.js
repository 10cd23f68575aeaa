// ../refusals.test.js runs this table, and explains it.
export const destination = "a.rb";
export const modes = ["exact", "ruby"];

export const refused = [
  ["a = {{v}}", "exit()", "in code outside a string"],
  ["a = {{v | yaml}}", { b: 1 }, "as YAML text"],
  ["`ls {{v}}`", "a;id", "in a shell command"],
  ["<<`END`\nls {{v}}\nEND\n", "a;id", "in a shell command"],
  ['a = "\\{{v}}"', "n", "follow a backslash"],
  ['a = "#{{v}}{b}"', "", "be empty between #"],
  ["a = %w[{{v}}]", "", "that it is empty"],
  ["a = %q({{v}})", "a\r", "its carriage return"],
  ["=begin\n{{v}}\n=end\n", "=end\nexit", "would end the text"],
  ["<<'END'\n{{v}}\nEND\n", "END\nexit", "would end the text"],
  ["<<'END'\n{{v}}\nEND\n", "a\r", "its carriage return"],
  ["<<~'END'\n  {{v}}\nEND\n", " a", "its blanks"],
  ['"#{ '.repeat(66) + "{{v}}", "a", "nested too deeply"],
];

export const escaped = [
  ['a = "{{v}}"', '"#{exit}', 'a = "\\"\\#{exit}"'],
  ['a = "#{{v}}"', "{exit}", 'a = "#\\u{7b}exit}"'],
  ["a = '{{v}}'", "\\';exit", "a = '\\\\\\';exit'"],
  ["a = %w[{{v}}]", "a b]", "a = %w[a\\ b\\]]"],
  ["a = /{{v}}/", "/#{a}", "a = /\\/\\#\\{a\\}/"],
  ["<<END\n{{v}}\nEND\n", "END\nexit", "<<END\n\\u{45}ND\\nexit\nEND\n"],
  ["# {{v}}", "a\nexit", "# a\n# exit"],
];
