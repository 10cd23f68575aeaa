// ../refusals.test.js runs this table, and explains it.
export const destination = "a.zzz";
export const modes = ["lines"];

export const refused = [
  ["key = {{v}}", "a\nadmin = yes", "no spelling"],
  ["key = {{v}}", "a\r", "no spelling"],
  ["key = {{v}}", "a\0", "no spelling"],
  ["key = {{v}}", " a", "a blank at its end"],
  ["key = {{v}}", "a\t", "a blank at its end"],
  ["key = {{v}}", "a\u00a0", "a blank at its end"],
  ["# {{v}}", "a\nadmin = yes", "no spelling"],
];

// The family has no escapes, so these show that it adds none.
export const escaped = [
  ["key = {{v}}", `a "b" 'c' #d \\ $e`, `key = a "b" 'c' #d \\ $e`],
  ["key = {{v}}", "", "key = "],
];
