// ../refusals.test.js runs this table, and explains it.
export const destination = "my.cnf";
export const modes = ["exact", "mysql-options"];

export const refused = [
  ["user={{v}}", "a\0", "NUL"],
  ["{{v}}=1", "user=root\nport", "part of a name"],
  ["[{{v}}]", "client]\n[mysqld", "part of a name"],
  ["!include {{v}}", "/a\nuser=root", "be this path"],
  ["!include {{v}}", "/a ", "be this path"],
  ["user=a\\{{v}}", "n", "follow a backslash"],
  // The reader would take the rest for a line of its own.
  ["user={{v}}", "a".repeat(4090), "only 4094 bytes"],
  ["# {{v}}", "a".repeat(4094), "only 4094 bytes"],
];

export const escaped = [
  ["user={{v}}", "a\nskip-grant-tables", 'user="a\\nskip-grant-tables"'],
  ["user={{v}}", "a#b", 'user="a#b"'],
  ['user="{{v}}"', 'a"\nb', 'user="a\\"\\nb"'],
  ["user='{{v}}'", "a'\nb", "user='a\\'\\nb'"],
  ["user={{v}}", "a\\n", "user=a\\\\n"],
  ["# {{v}}", "a\nuser=root", "# a\n# user=root"],
  ["user=a # {{v}}", "a\nuser=root", "user=a # a\n# user=root"],
];
