// ../refusals.test.js runs this table, and explains it.
export const destination = "nginx.conf";
export const modes = ["exact", "nginx"];

export const refused = [
  ["root {{v}};", "a\0", "NUL"],
  ["root {{v}};", "/$uri", "$ starts a variable"],
  ["root ${{v}};", "a b", "variable's name"],
  ["root $host{{v}};", "name", "whose name it would lengthen"],
  ["{{v}}\n", "allow all;", "a whole directive"],
  ["root a\\{{v}};", "n", "follow a backslash"],
  ["content_by_lua_block { f({{v}}) }", "os.exit()", "Lua code"],
  ['content_by_lua_block { f("{{v}}") }', 'a") g("', "Lua code"],
  ["content_by_lua_block { -- {{v}}\n}", "a\ng()", "Lua code"],
];

export const escaped = [
  ["root {{v}};", "/a;allow", 'root "/a;allow";'],
  ["root {{v}};", "/a b", 'root "/a b";'],
  ["root {{v}};", "a{", 'root "a{";'],
  ["root {{v}};", "}", 'root "}";'],
  ["root {{v}};", "#a", 'root "#a";'],
  ["root {{v}};", "", 'root "";'],
  ["root {{v}};", "a\\", "root a\\\\;"],
  ['root "{{v}}";', 'a"; allow "all', 'root "a\\"; allow \\"all";'],
  ["root '{{v}}';", "a'; allow 'all", "root 'a\\'; allow \\'all';"],
  ["# {{v}}", "a\nallow all;", "# a\n# allow all;"],
];
