// ../refusals.test.js runs this table, and explains it.
export const destination = "a.zzz";
export const modes = ["words"];

export const refused = [
  ["key {{v}}", "a\nadmin yes", "no spelling"],
  ['key "{{v}}"', "a\x1b", "no spelling"],
  ['key "C:\\{{v}}"', "n", "starts an escape"],
  ["key C:\\logs\\{{v}}", "a b", "text beside it"],
  ["key {{v}};", "a b", "the ; after it"],
  ["# {{v}}\nkey 1", "a\\", "in this comment"],
];

export const escaped = [
  ["key {{v}}", "a b", 'key "a b"'],
  ["key {{v}}", "a\tb", 'key "a\tb"'],
  ["key {{v}}", "a\u00a0b", 'key "a\u00a0b"'],
  ["key {{v}}", "a#b", 'key "a#b"'],
  ["key {{v}}", "a\\b", 'key "a\\\\b"'],
  ["key {{v}}", "it's", `key "it's"`],
  ["key {{v}}", "", 'key ""'],
  ["key {{v}}", ["a", "b c"], 'key a "b c"'],
  ["key /srv/{{v}}.log", "a b", 'key "/srv/a b.log"'],
  ['key "{{v}}"', 'a" "b', 'key "a\\" \\"b"'],
  ["key '{{v}}'", "it's", `key "it's"`],
  ['key 5\\" {{v}} "x"', "a b", 'key 5\\" "a b" "x"'],
  ["# {{v}}", "a\nadmin yes", "# a\n# admin yes"],
];
