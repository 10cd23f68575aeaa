// ../refusals.test.js runs this table, and explains it.
export const destination = "a.zzz";
export const modes = ["exact"];

export const refused = [
  ["key {{v}}", "a\nadmin yes", "a line break or control character"],
  ["key {{v}}", "a\x1b", "a line break or control character"],
  ["key {{v}}", "a\u2028b", "a line break or control character"],
];

export const escaped = [
  // A file that is one tag has no syntax to break.
  ["{{v}}\n", "a\nb", "a\nb\n"],
];

export const byMode = [["key {{v}}", "a\nb", { auto: { written: "key a\nb" } }]];

export const refusedIfSecret = [
  ["key {{v}}", "a#b", "many treat specially"],
  ["key {{v}}", "a ", "many treat specially"],
];
