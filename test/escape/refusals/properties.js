// ../refusals.test.js runs this table, and explains it.
export const destination = "a.properties";
export const modes = ["exact", "auto", "properties"];

export const refused = [
  ["k=C:\\{{v}}", "temp", "follow a backslash"],
  ["k=\\u00{{v}}", "41", "follow a backslash"],
  ["{{v}} value", "", "an empty key"],
];

export const escaped = [
  ["k={{v}}", "a\nadmin=1", "k=a\\nadmin=1"],
  ["k={{v}}\nz=1", "a\\", "k=a\\\\\nz=1"],
  ["{{v}}=1", "admin=a b:c", "admin\\=a\\ b\\:c=1"],
  ["{{v}}=1", "#a", "\\#a=1"],
  ["k {{v}}", "=a", "k \\=a"],
  ["# {{v}}", "a\nadmin=1", "# a\n# admin=1"],
];
