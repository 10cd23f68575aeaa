// ../refusals.test.js runs this table, and explains it.
export const destination = "php.ini";
export const modes = ["exact", "php-ini"];

export const refused = [
  ["k = {{v}}", "a\0", "NUL"],
  ["[{{v}}]", "a]\n[b", "part of a name"],
  ["{{v}} = 1", "a = 1\nb", "part of a name"],
  ["k = E_ALL & {{v}}", "a;b", "operators or constants"],
  ['k = "a\\{{v}}"', "b", "follow a backslash"],
  ["k = ${{v}}", "{HOME}", "follow a $"],
];

export const escaped = [
  ["k = {{v}}", "a\nauto_prepend_file", 'k = "a\nauto_prepend_file"'],
  ["k = {{v}}", "a;b", 'k = "a;b"'],
  ["k = {{v}}", "${HOME}", 'k = "\\${HOME}"'],
  ["k = {{v}}", "E_ALL", 'k = "E_ALL"'],
  ["db.password = {{v}}", "off", 'db.password = "off"'],
  ['k = "{{v}}"', 'a" b', 'k = "a\\" b"'],
  ["k = '{{v}}'", "a' b", 'k = "a\' b"'],
  ["; {{v}}", "a\nk = 1", "; a\n; k = 1"],
];
