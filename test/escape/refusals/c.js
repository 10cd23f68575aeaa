// ../refusals.test.js runs this table, and explains it.
export const destination = "a.zzz";
export const modes = ["c"];

export const refused = [
  ["f({{v}});", "exit(1)", "outside a string"],
  ["f({{v}});", ["a"], "a list, a map or null"],
  ['f("{{v}}");', "a\x1b", "no spelling"],
  ['f("{{v}}");', "a??/", "no spelling"],
  ['f("\\{{v}}");', "n", "starts an escape"],
  ['f("\\x4{{v}}");', "1", "text beside it"],
  ["f(`$a {{v}}`);", "`", "text beside it"],
  ['f(R"x({{v}})x");', ')x"', "this kind of string"],
  ['f(r#"{{v}}"#);', '"#', "this kind of string"],
  ['f(@"{{v}}");', '"', "this kind of string"],
  ['f($"{{v}}");', "{a}", "this kind of string"],
  ['f("""\n{{v}}""");', "\\n", "this kind of string"],
  ["/* {{v}} */", "*/ f(); /*", "in this comment"],
  ["/* {{v}} */", "/*", "in this comment"],
  ["// {{v}}\nf();", "a\\", "in this comment"],
  ["// {{v}}\nf();", "\\u000a g();", "in this comment"],
];

export const escaped = [
  ['f("{{v}}");', 'a"); g("', 'f("a\\"); g(\\"");'],
  ['f("{{v}}");', "a\\\n\t", 'f("a\\\\\\n\\t");'],
  ["f('{{v}}');", "'", "f('\\'');"],
  ["f(`{{v}}`);", "a`b", 'f("a`b");'],
  ['f(\'"\', "{{v}}");', '"', 'f(\'"\', "\\"");'],
  ['f(r"{{v}}");', "a\\b", 'f(r"a\\b");'],
  ['f(@"C:\\", "{{v}}");', '"', 'f(@"C:\\", "\\"");'],
  [`fn f<'a>() { g("it's {{v}}") }`, '"', `fn f<'a>() { g("it's \\"") }`],
  ["// {{v}}", "a\nf();", "// a\n// f();"],
];
