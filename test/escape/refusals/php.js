// ../refusals.test.js runs this table, and explains it.
export const destination = "a.php";
export const modes = ["exact", "php"];

export const refused = [
  ["<?php $a = {{v}};", "exit()", "in code outside a string"],
  ["<?php $a = {{v | yaml}};", { b: 1 }, "as YAML text"],
  ["<{{v}}", "?php exit();", "follow a <"],
  ["<?php `ls {{v}}`;", "a;id", "in a shell command"],
  ['<?php "\\{{v}}";', "n", "follow a backslash"],
  ['<?php "$a{{v}}b";', "", "would make a variable"],
  ["<?php <<<'END'\n{{v}}\nEND;", "END;exit();", "this nowdoc"],
  ["<?php <<<'END'\n{{v}}\nEND;", "a\r", "this nowdoc"],
  ["<?php " + '"{$a['.repeat(66) + "{{v}}", "a", "nested too deeply"],
];

export const escaped = [
  ["<p>{{v}}</p>", "<?php exit();", "<p>&lt;?php exit();</p>"],
  ["<?php '{{v}}';", "\\';exit();", "<?php '\\\\\\';exit();';"],
  ['<?php "{{v}}";', '"{$a}', '<?php "\\"{\\$a}";'],
  ['<?php "$a{{v}}";', "[0]", '<?php "$a\\u{5b}0]";'],
  ["<?php <<<END\n{{v}}\nEND;", "END;\n$a", "<?php <<<END\n\\u{45}ND;\\n\\$a\nEND;"],
  ["<?php // {{v}}", "?>\nexit();", "<?php // ? >\n// exit();"],
  ["<?php /* {{v}} */", "*/exit();", "<?php /* * /exit(); */"],
];
