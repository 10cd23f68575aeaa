// ../refusals.test.js runs this table, and explains it.
export const destination = "a.service";
export const modes = ["exact", "systemd"];

export const refused = [
  ["Description={{v}}", "a\0", "NUL or a noncharacter"],
  ["Description={{v}}", "\ufdd0", "NUL or a noncharacter"],
  ["[{{v}}]", "Unit]\n[Service", "part of a name"],
  ["{{v}}=1", "User=root\nNice", "part of a name"],
  ["{{v}}\n", "User=root", "part of a name"],
  ["Environment={{v}}=1", "A=1 B", "part of a name"],
  // A prefix would run the command as root, or hide its failure.
  ["ExecStart={{v}}", "+/bin/a", "start a command with"],
  ["ExecStart={{v}}", "!/bin/a", "start a command with"],
  ["ExecStart={{v}}", "-/bin/a", "start a command with"],
  ["ExecStart={{v}}", "@/bin/a", "start a command with"],
  ["ExecStart={{v}}", ":/bin/a", "start a command with"],
  ["ExecStart={{v}}", "|/bin/a", "start a command with"],
  ["ExecStart={{v}}", ["+/bin/a", "b"], "start a command with"],
  ['ExecStart="{{v}}" b', "+/bin/a", "start a command with"],
  ["ExecStart=-{{v}}", "+/bin/a", "start a command with"],
  ["ExecStopPost=/bin/a ; {{v}}", "+/bin/b", "start a command with"],
  ["ExecReload={{v}}", "+/bin/a", "start a command with"],
  ["ExecCondition={{v}}", "+/bin/a", "start a command with"],
  ["ExecStart=/bin/a ${{v}}", "HOME", "follow a $"],
  ["ExecStart=/bin/a ${A{{v}}}", "-", "variable's name"],
  ["ExecStart=/bin/a \\{{v}}", "n", "follow a backslash"],
  ["Description=%{{v}}", "h", "follow a %"],
  ["Description=50%{{v}}", "h", "follow a %"],
  ["Description={{v}}", "a\nExecStart=/bin/evil", "no escape for a line break"],
  ["Description={{v}}", " a", "a blank at either end"],
  ["Description={{v}}\nUser=app", "a\\", "a final backslash"],
  ["Description=a \\\n{{v}}", "#b", "stand in this directive"],
  ["ReadWritePaths={{v}}", "/a\nUser=root", "list of paths"],
  ["ReadWritePaths={{v}}", '/a" "/', "list of paths"],
];

export const escaped = [
  ["ExecStart=/bin/a {{v}}", "b\nUser=root", 'ExecStart=/bin/a "b\\nUser=root"'],
  ["ExecStart=/bin/a {{v}} /bin/b", ";", 'ExecStart=/bin/a ";" /bin/b'],
  ["ExecStart=/bin/a {{v}}", "$HOME%h", "ExecStart=/bin/a $$HOME%%h"],
  ['ExecStart=/bin/a "{{v}}"', 'b" "c', 'ExecStart=/bin/a "b\\" \\"c"'],
  ["ExecStart=/bin/a '{{v}}'", "b' 'c", "ExecStart=/bin/a 'b\\' \\'c'"],
  ["ExecStart=+/bin/a {{v}}", "+b", "ExecStart=+/bin/a +b"],
  ["Environment=A={{v}}", "1 LD_PRELOAD=x", 'Environment="A=1 LD_PRELOAD=x"'],
  ["ReadWritePaths={{v}}", "/a /", 'ReadWritePaths="/a /"'],
  ["StandardInputText={{v}}", "a\nUser=root", "StandardInputText=a\\nUser=root"],
  ["# {{v}}\nUser=app", "a\nUser=root\\", "# a\n# User=root\\ \nUser=app"],
];
