// ../refusals.test.js runs this table, and explains it.
export const destination = "a.ini";
export const modes = ["exact", "ini"];

export const refused = [
  ["k = {{v}}", "a\0", "NUL"],
  ["[{{v}}]", "a]", "part of a name"],
  ["[{{v}}]", "a\nk = 1", "part of a name"],
  ["{{v}} = 1", "a=b", "part of a name"],
  ["{{v}} = 1", "a\nb", "part of a name"],
  ["{{v}} = 1", "#a", "part of a name"],
  ["{{v}}\n", "k=1", "part of a name"],
  ["{{v}}\n", "[a]", "part of a name"],
  ["k = {{v}}", "a\nadmin = 1", "no escape for a line break"],
  ["k = {{v}}", " a", "a blank at either end"],
  ["k = {{v}}", "a ", "a blank at either end"],
  ["k = {{v}}", "a\\", "a final backslash"],
  ['k = "{{v}}"', 'a"b', "a closing quote"],
  ["k = '{{v}}'", "a'b", "a closing quote"],
  ["k = a\n  {{v}}", "[b]", "stand in an INI file"],
];

export const escaped = [
  ["# {{v}}", "a\nk = 1", "# a\n# k = 1"],
  ["; {{v}}", "a\nk = 1", "; a\n; k = 1"],
];

export const refusedIfSecret = [
  ["k = {{v}}", "a;b", "every INI reader"],
  ["k = {{v}}", "a#b", "every INI reader"],
  ['k = "{{v}}"', "%(a)s", "every INI reader"],
];
