// ../refusals.test.js runs this table, and explains it.
export const destination = "a.js";
export const modes = ["exact", "javascript"];

export const refused = [
  ["a = {{v}}", "exit()", "in code outside a string"],
  ["a = {{v}}`b`", "tag", "in code outside a string"],
  ["a = {{v | yaml}}", { b: 1 }, "as YAML text"],
  ['a = "\\{{v}}"', "n", "follow a backslash"],
  ["a = /\\{{v}}/", "d", "follow a backslash"],
  ["a = String.raw`{{v}}`", "`", "String.raw"],
  ["a = String.raw`{{v}}`", "${b}", "String.raw"],
  ["a = <p {{v}}></p>", "onClick={f}", "name of an element or attribute"],
  ["<p>{ ".repeat(66) + "{{v}}</p>", "a", "nested too deeply"],
];

export const escaped = [
  ['a = "{{v}}"', '"\nexit()', 'a = "\\"\\nexit()"'],
  ["a = '{{v}}'", "\\'", "a = '\\\\\\''"],
  ["a = `{{v}}`", "`${exit()}", "a = `\\`\\${exit()}`"],
  ["a = /{{v}}/", "/.*", "a = /\\/\\.\\*/"],
  ["a = <p>{{v}}</p>", "{exit()}", 'a = <p>{"{exit()}"}</p>'],
  ['a = <p k="{{v}}"></p>', '" b="', 'a = <p k="&quot; b=&quot;"></p>'],
  ["// {{v}}", "a\nexit()", "// a\n// exit()"],
  ["/* {{v}} */", "*/exit()", "/* * /exit() */"],
];
