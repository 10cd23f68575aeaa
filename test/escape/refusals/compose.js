// ../refusals.test.js runs this table, and explains it.
export const destination = "compose.yaml";
export const modes = ["exact", "compose"];

export const refused = [
  ["k: ${{v}}", "HOME", "follow a $"],
  ["k: $A{{v}}", "B", "whose name it would lengthen"],
  ["k: ${A_{{v}}}", "B:-c", "variable's name"],
  ["k: ${A:-{{v}}}", "}", "stand inside ${…}"],
  ["a: 1\n{{v}}\n", "privileged: true", "expects a key or a dash"],
];

export const escaped = [
  ["k: {{v}}", "${SECRET}", "k: $${SECRET}"],
  ["k: {{v}}", { a$: ["$b"] }, "k: {a$: [$$b]}"],
  ["k: |\n  {{v}}\n", "$SECRET", "k: |\n  $$SECRET\n"],
  ["- A={{v}}", "a\nprivileged: true", '- "A=a\\nprivileged: true"'],
];

export const byMode = [["k: {{v}}", "$SECRET", { auto: { written: "k: $SECRET" }, yaml: { written: "k: $SECRET" } }]];
