// ../refusals.test.js runs this table, and explains it.
export const destination = ".env";
export const modes = ["compose-env"];

export const refused = [
  ["K={{v}}", "a\0", "NUL"],
  ["{{v}}=1", "A=1\nB", "part of a name"],
  ["{{v}}\n", "A=1", "part of a name"],
  ["K=${{v}}", "HOME", "follow a $"],
  ["K=$A{{v}}", "B", "whose name it would lengthen"],
  ["K=${A:-{{v}}}", "}", "stand inside ${…}"],
  ['K="a\\{{v}}"', "n", "follow a backslash"],
];

export const escaped = [
  ["K={{v}}", "a\nADMIN=1", "K='a\nADMIN=1'"],
  ["K={{v}}", "$HOME", "K='$HOME'"],
  ["K={{v}}", "a #b", "K='a #b'"],
  ["K='{{v}}'", "a'\nB='1", "K=\"a'\\nB='1\""],
  ['K="{{v}}"', 'a"\nB=$C', 'K="a\\"\\nB=\\$C"'],
  ["K={{v}} # note", "", 'K="" # note'],
  ["# {{v}}", "a\nADMIN=1", "# a\n# ADMIN=1"],
];
