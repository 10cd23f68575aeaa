// ../refusals.test.js runs this table, and explains it.
export const destination = "a.sql";
export const modes = ["exact", "auto", "sql"];

export const refused = [
  ["SELECT '{{v}}'", "a\0", "NUL"],
  ["SELECT {{v}}", "1; DROP TABLE t", "outside quotes"],
  ["SELECT {{v}}", "01234", "outside quotes"],
  ["SELECT a_{{v}}", "b; DROP TABLE t", "outside quotes"],
  ["SELECT ${{v}}$", "a", "outside quotes"],
  ["SELECT {{v}}'\\'", "E", "touch a quote"],
  ["SELECT E'\\{{v}}'", "a", "follow a backslash"],
  ["SELECT U&'\\00{{v}}'", "41", "follow a backslash"],
  ["/* {{v}} */", "*/ DROP TABLE t", "a /* */ comment"],
  ["/* {{v}} */", "/*", "a /* */ comment"],
  ["SELECT $${{v}}$$", "$$; DROP TABLE t", "which it would end"],
  ["SELECT run($$ SELECT '{{v}}' $$)", "'", "may be a statement"],
  ["\\connect {{v}}", "a\n\\! id", "a backslash command"],
];

export const escaped = [
  ["SELECT '{{v}}'", "'; DROP TABLE t", "SELECT '''; DROP TABLE t'"],
  ['SELECT "{{v}}"', '"; DROP TABLE t', 'SELECT """; DROP TABLE t"'],
  ["SELECT E'{{v}}'", "\\'", "SELECT E'\\\\'''"],
  ["DO $$ SELECT '{{v}}' $$", "'", "DO $$ SELECT '''' $$"],
  ["SELECT 1-{{v}}", -5, "SELECT 1-(-5)"],
  ["-- {{v}}", "a\nDROP TABLE t", "-- a\n-- DROP TABLE t"],
];

export const byMode = [
  [
    "DROP TABLE {{v}}",
    "app.t",
    {
      auto: { refused: "outside quotes" },
      exact: { written: "DROP TABLE app.t" },
      sql: { written: "DROP TABLE app.t" },
    },
  ],
];
