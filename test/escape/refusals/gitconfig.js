// ../refusals.test.js runs this table, and explains it.
export const destination = ".gitconfig";
export const modes = ["exact", "gitconfig"];

export const refused = [
  ["k = {{v}}", "a\0", "NUL"],
  ["[user]\n\t{{v}} = 1", "name = x\n\temail", "part of a name"],
  ["[user]\n\t{{v}} = 1", "a=b", "part of a name"],
  ["[user]\n\t{{v}}\n", "sshCommand = evil", "part of a name"],
  ["[user]\n\t{{v}}\n", "a\nb", "part of a name"],
  ["[{{v}}]", "user]\n[core", "part of a name"],
  ["[{{v}}]", "a]", "part of a name"],
  ['[remote "{{v}}"]', 'a"]\n[core', "line break"],
  ["k = a\\{{v}}", "n", "follow a backslash"],
  ['[remote "\\{{v}}"]', "a", "follow a backslash"],
];

export const escaped = [
  ["name = {{v}}\n", "a\n[core]\nsshCommand = evil", "name = a\\n[core]\\nsshCommand = evil\n"],
  ['name = "{{v}}"\n', 'a"\nk = "b', 'name = "a\\"\\nk = \\"b"\n'],
  ["name = {{v}}\nk = 1", "a\\", "name = a\\\\\nk = 1"],
  ["name = {{v}}", "a # b", 'name = "a # b"'],
  ["name = {{v}}", "a;b", 'name = "a;b"'],
  ["name = {{v}}", " a", 'name = " a"'],
  ["name = {{v}}", "a ", 'name = "a "'],
  ['[remote "{{v}}"]', 'a"] k = \\', '[remote "a\\"] k = \\\\"]'],
  ["# {{v}}", "a\nk = 1", "# a\n# k = 1"],
  ["k = 1 ; {{v}}", "a\nk = 2", "k = 1 ; a\n# k = 2"],
];
