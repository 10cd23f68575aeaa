// ../refusals.test.js runs this table, and explains it.
export const destination = "Caddyfile";
export const modes = ["exact", "caddy"];

export const refused = [
  ["root {{v}}", "a\0", "NUL"],
  ["root {{v}}", "{env.SECRET}", "braces make a placeholder"],
  ["path_regexp {{v}}", "{$SECRET}", "braces make a placeholder"],
  ["root {env.{{v}}}", "A} {env.B", "part of a placeholder"],
  ["{{v}}\n", "file_server browse", "a whole line"],
  ["respond <<END\n{{v}}\nEND", "a\nEND", "holds its marker"],
  ["respond <<END\n{{v}}\nEND", "a\rb", "a carriage return"],
  ["respond <<END\n{{v}}\nEND", "{env.SECRET}", "braces make a placeholder"],
  ["root {{v}}", "` a\\", "a backtick and also a backslash"],
];

export const escaped = [
  ["root {{v}}", "a\nfile_server", 'root "a\nfile_server"'],
  ["root {{v}}", "#a", 'root "#a"'],
  ["root {{v}}", "<<A", 'root "<<A"'],
  ["root {{v}}", "", 'root ""'],
  ['root "{{v}}"', 'a" "b', 'root "a\\" \\"b"'],
  ["root `{{v}}`", "a` `b", 'root "a` `b"'],
  ["root {{v}}\n", "a\\", "root `a\\`\n"],
  ["# {{v}}", "{$A}\nfile_server", "# { $A}\n# file_server"],
];
