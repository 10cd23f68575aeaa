// ../refusals.test.js runs this table, and explains it.
export const destination = "a.xml";
export const modes = ["exact", "auto", "xml"];

export const refused = [
  ["<a>{{v}}</a>", "\x1b", "a control character"],
  ["<a>&{{v}};</a>", "lt", "an entity reference"],
  ["<a>]]{{v}}></a>", "", "would form ]]>"],
  ["<svg><script>/* {{v}}> */</script></svg>", "]]", "would form ]]>"],
  ["<!-- {{v}} -->", "--><b/>", "allows no --"],
  ['<?pi a="{{v}}"?>', '" b="', "a declaration or processing instruction"],
  ["<?pi ?{{v}}>?>", "", "this declaration"],
  ['<!DOCTYPE a SYSTEM "{{v}}">', '" [', "a declaration or processing instruction"],
  ["<!DOCTYPE {{v}}>", "a SYSTEM b", "this declaration"],
  ["<{{v}}/>", "a b", "name of an element or attribute"],
  ["<{{v}}/>", "", "name of an element or attribute"],
  ["<a {{v}}/>", "b", "name of an element or attribute"],
  ['<a {{v}}="1"/>', 'b="1" c', "name of an element or attribute"],
  ["<a k=x{{v}} />", "y", "this unquoted attribute"],
  ["<svg><script>{{v}}</script></svg>", "alert(1)", "in a script outside a string"],
  ['<svg><a href="{{v}}"/></svg>', "javascript:alert(1)", "a browser would run it"],
];

export const escaped = [
  ["<a>{{v}}</a>", "<b>&x;", "<a>&lt;b&gt;&amp;x;</a>"],
  ['<a k="{{v}}"/>', '" admin="1', '<a k="&quot; admin=&quot;1"/>'],
  ["<a k='{{v}}'/>", "' admin='1", "<a k='&#39; admin=&#39;1'/>"],
  ["<a><![CDATA[{{v}}]]></a>", "]]><b/>", "<a><![CDATA[]]]]><![CDATA[><b/>]]></a>"],
];
