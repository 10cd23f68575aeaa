// ../refusals.test.js runs this table, and explains it.
export const destination = "a.env";
export const modes = ["env-file"];

export const refused = [
  ["K={{v}}", "a\0", "NUL"],
  ["K={{v}}", "a\nADMIN=1", "line break"],
  ["K={{v}}", "a\r", "line break"],
  ["{{v}}=1", "A=B", "part of a name"],
  ["{{v}}=1", "#A", "part of a name"],
  ["{{v}}\n", "A\nB", "part of a name"],
];

export const escaped = [
  ["# {{v}}", "a\nADMIN=1", "# a\n# ADMIN=1"],
  // Quotes would become part of the value.
  ["K={{v}}", "a 'b' #$c", "K=a 'b' #$c"],
];
