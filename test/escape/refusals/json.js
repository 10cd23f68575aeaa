// ../refusals.test.js runs this table, and explains it.
export const destination = "a.json";
export const modes = ["exact", "auto", "json"];

export const refused = [
  ['"C:\\{{v}}"', "new", "follow a backslash"],
  ['"{{v}}"', { a: 1 }, "is or holds a map"],
  ["[1{{v}}]", ", 2", "joined to other text"],
  ["[{{v}}px]", 1, "joined to other text"],
  ["{ 1{{v}}: 1 }", 1, "joined to other text"],
  ["[{{v | yaml}}]", { a: 1 }, "as YAML text"],
];

export const escaped = [
  ['{ "k": "{{v}}" }', '", "admin": "1', '{ "k": "\\", \\"admin\\": \\"1" }'],
  ['{ "k": {{v}} }', '1, "admin": 1', '{ "k": "1, \\"admin\\": 1" }'],
  ["{ {{v}}: 1 }", 'a": 1, "b', '{ "a\\": 1, \\"b": 1 }'],
  ["// {{v}}", "a\n1", "// a\n// 1"],
  ["/* {{v}} */", "*/ 1", "/* * / 1 */"],
];
