// Git's configuration files, as "Syntax" in git-config(1) has them.
import { byLines, each, refusing } from "../core/lines.js";
import { backslashing, commented, NO_NUL, NOT_A_NAME, SEVERAL_LINES, unless } from "../core/rules.js";
import { escapeWord, type Quoting } from "../core/words.js";

const ENTRY =
  /([^=#;[\n]*)(?:=[ \t]*((?:[^ \t\r\n"#;\\]+|\\\r?\n|\\.?|"(?:[^"\\\n]+|\\\r?\n|\\.?)*"?|[ \t]+(?=[^ \t\r\n#;]))*))?/y;

const escape = backslashing(/["\\\n\t]/g);
const VALUE: Quoting = {
  pieces: /"(?:[^"\\]+|\\[^]?)*"?|(?:[^"\\]+|\\[^]?)+/g,
  styles: {
    "": { cannotHold: /[#;\r\v\f]| $/g, cannotStart: /^ /, escape },
    '"': { escape, adopt: (own) => own },
  },
  otherwise: SEVERAL_LINES,
};

const name = refusing(/[^A-Za-z\d.-]/, NOT_A_NAME);

export const gitconfig = byLines(
  [
    [/([#;][^\n]*)/y, each(commented("#"))],
    [
      /\[([^"\]\n]*)(?:"((?:[^"\\\n]+|\\.?)*)"?)?/y,
      name,
      (subsection) => subsection.escape(unless(/\n/, SEVERAL_LINES)).escape(backslashing(/["\\]/g)),
    ],
    [ENTRY, name, (value) => escapeWord(value, VALUE)],
  ],
  NO_NUL,
);
