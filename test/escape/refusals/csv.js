// ../refusals.test.js runs this table, and explains it.
export const destination = "a.csv";
export const modes = ["exact", "auto", "csv"];

export const refused = [
  ["id-{{v}},b", "a,b", "part of an unquoted cell"],
  ["id-{{v}},b", "a\nb", "part of an unquoted cell"],
  ['{{v}}"a",b', "", "part of an unquoted cell"],
  ['"a"{{v}},b', "x", "follow a cell's closing quote"],
  ["{{v}},b", { a: 1 }, "is or holds a map"],
];

export const escaped = [
  ["{{v}},b", "a,admin", '"a,admin",b'],
  ["{{v}};b", "a;admin", '"a;admin";b'],
  ["{{v}},b", "a\nrow", '"a\nrow",b'],
  ['"{{v}}",b', 'a","admin', '"a"",""admin",b'],
  // A spreadsheet would run these.
  ["{{v}},b", "=1+1", "'=1+1,b"],
  ["{{v}},b", "+A1", "'+A1,b"],
  ["{{v}},b", "-A1", "'-A1,b"],
  ['"{{v}}",b', "@A1", '"\'@A1",b'],
];
