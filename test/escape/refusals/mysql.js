// ../refusals.test.js runs this table, and explains it.
export const destination = "a.sql";
export const modes = ["mysql"];

export const refused = [
  ["# {{v}}", "a\0", "NUL"],
  ["SELECT `{{v}}`", "a\0", "NUL"],
  ["/* {{v}} */", "a\0", "NUL"],
  ["SELECT {{v}}", "1; DROP TABLE t", "outside quotes"],
  ["SELECT {{v}}'41'", "x", "touch a quote"],
  ["SELECT '\\{{v}}'", "a", "follow a backslash"],
  ["/* {{v}} */", "*/ DROP TABLE t", "a /* */ comment"],
  ["/*{{v}}*/", "! DROP TABLE t", "a /* */ comment"],
];

export const escaped = [
  ["SELECT '{{v}}'", "\\'; DROP TABLE t", "SELECT '\\\\''; DROP TABLE t'"],
  ['SELECT "{{v}}"', '"\0', 'SELECT """\\0"'],
  ["SELECT `{{v}}`", "`; DROP TABLE t", "SELECT ```; DROP TABLE t`"],
  ["# {{v}}", "a\nDROP TABLE t", "# a\n-- DROP TABLE t"],
];
