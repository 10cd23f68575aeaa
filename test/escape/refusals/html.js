// ../refusals.test.js runs this table, and explains it.
export const destination = "a.html";
export const modes = ["exact", "auto"];

export const refused = [
  ["<p>{{v}}</p>", "a\0", "NUL"],
  ["<{{v}}>", "p onclick=f()", "name of an element or attribute"],
  ["<{{v}}>", "script", "name of an element or attribute"],
  ["<p {{v}}>", "a=b", "name of an element or attribute"],
  ['<p {{v}}="f()">', "onclick", "name of an element or attribute"],
  ['<p k={{v}}"a">', "", "this unquoted attribute"],
  ['<a href="{{v}}">', " Java\tScript:alert(1)", "a browser would run it"],
  [`<a href="javascript:f('{{v}}')">`, "%27", "a browser would run it"],
  ['<iframe srcdoc="{{v}}">', "<b>", "a browser would run it"],
  ["<!-- {{v}} -->", "--><b>", "this comment, which it would end"],
  ["<!{{v}}>", "--", "this comment, which it would end"],
  ["<!DOCTYPE {{v}}>", "html><b", "a declaration or processing instruction"],
  ["<svg><![CDATA[{{v}}]]></svg>", "]]>", "a declaration or processing instruction"],
  ["<xmp>{{v}}</xmp>", "<b>", "which has no escapes"],
  ["<script>'<{{v}}'</script>", "/script ", "would form a tag"],
  ["<script>f({{v}})</script>", "alert(1)", "in a script outside a string"],
  ['<p onclick="f({{v}})">', "alert(1)", "in a script outside a string"],
  ["<script>/{{v}}/</script>", "a/", "a regular expression"],
  ["<script>'\\{{v}}'</script>", "a", "follow a backslash"],
  ["<script>// {{v}}\n</script>", "a\nalert(1)", "this comment, which it could end"],
  ["<script>/* {{v}} */</script>", "*/alert(1)", "this comment, which it could end"],
  ["<style>a { color: {{v}} }</style>", "red } b { top: 0", "in a style sheet"],
  ["<style>a { color: {{v}} }</style>", "red /*", "in a style sheet"],
  ['<style>a { content: "\\4{{v}}" }</style>', "1", "follow a backslash"],
];

export const escaped = [
  ["<p>{{v}}</p>", "<script>", "<p>&lt;script&gt;</p>"],
  ['<p k="{{v}}">', '" onclick="f()', '<p k="&quot; onclick=&quot;f()">'],
  ["<p k={{v}}>", "a onclick=f()", '<p k="a onclick=f()">'],
  ["<script>'{{v}}'</script>", "'</script>", "<script>'\\'\\u003c/script\\u003e'</script>"],
  ['<style>a { content: "{{v}}" }</style>', '"<', '<style>a { content: "\\"\\3c " }</style>'],
];

export const byMode = [
  // The name `html` is the mustache package's escaping, which knows no places and refuses nothing.
  ["<script>f({{v}})</script>", "g('a')", { html: { written: "<script>f(g(&#39;a&#39;))</script>" } }],
];
