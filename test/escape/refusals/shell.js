// ../refusals.test.js runs this table, and explains it.
export const destination = "a.sh";
export const modes = ["exact", "auto", "shell"];

export const refused = [
  ["echo {{v}}", "a\0", "NUL"],
  ["echo {{v}}", { a: 1 }, "is or holds a map"],
  ["echo \\{{v}}", "a", "follow a backslash"],
  ["echo $'\\x4{{v}}'", "a", "follow a backslash"],
  ['echo "${{v}}"', "HOME", "follow a $"],
  ["echo $(($a{{v}}))", 1, "follow a $"],
  ["{{v}}=1", "a b", "a variable's name"],
  ["{{v}}=1", "1a", "a variable's name"],
  ["a[{{v}}]=1", "$(id)", "name or subscript"],
  ["echo ${a[{{v}}]}", "$(id)", "name or subscript"],
  ["echo $(({{v}}))", "a[$(id)]", "shell arithmetic"],
  ["echo $(({{v}}))", "010", "shell arithmetic"],
  ['[[ "{{v}}" -gt 1 ]]', "a[$(id)]", "shell arithmetic"],
  ["echo ${A:{{v}}}", -1, "shell arithmetic"],
  ["echo \"${A:-'{{v}}'}\"", "$a", "follow an apostrophe"],
  ['echo "${A:-"{{v}}"}"', "(", "inner quotes"],
  ['echo "`echo {{v}}`"', "(", "in quoted backticks"],
  ["#!/usr/bin/env {{v}}\n", "sh\nid", "more than one line"],
  ["cat <<{{v}}\n", "END", "a here-document's end word"],
  ["cat <<END # {{v}}\nEND\n", "a\nb", "more than one line"],
  ["cat <<END\n$(echo {{v}})\nEND\n", "a\nb", "more than one line"],
  ["cat <<'END'\n{{v}}\nEND\n", "END\nid", "would end it"],
  ["cat <<'END'\n{{v}}\nEND\n", "Eé", "dash garbles"],
  ["cat <<-'END'\n{{v}}\nEND\n", "\ta", "keep the tab"],
  ["$( ".repeat(65) + "{{v}}", "a", "nested too deeply"],
];

export const escaped = [
  ["echo {{v}}", "a;id", "echo 'a;id'"],
  ["echo {{v}}", "a\nid", "echo 'a\nid'"],
  ["echo '{{v}}'", "';id'", "echo ''\\'';id'\\'''"],
  ['echo "{{v}}"', '"$(id)`id`', 'echo "\\"\\$(id)\\`id\\`"'],
  ["echo $'{{v}}'", "';id", "echo $'\\047;id'"],
  ["{{v}} ls", "PATH=/tmp", "'PATH=/tmp' ls"],
  ["cat <<END\n{{v}}\nEND\n", "END\n$(id)", "cat <<END\n${0+}END\n\\$(id)\nEND\n"],
  ["# {{v}}", "a\nid", "# a\n# id"],
];

export const byMode = [
  [
    "ls {{v}}",
    ["a", "b c"],
    { auto: { written: "ls 'a,b c'" }, exact: { written: "ls a 'b c'" }, shell: { written: "ls 'a,b c'" } },
  ],
];
