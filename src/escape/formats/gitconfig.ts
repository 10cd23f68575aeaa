// Git's configuration files, as "Syntax" in git-config(1) has them.
import { byLines, each, refusing } from "../core/lines.js";
import { backslashing, commented, NO_NUL, NOT_A_NAME, SEVERAL_LINES, unless } from "../core/rules.js";
import { escapeWord, type Quoting } from "../core/words.js";

/**
 * `key = value`, with a group for each. The value runs up to a comment or the line's end, and leaves out the blanks
 * there. It is made of bare text, a backslash with what follows it, text in double quotes, and blanks between those.
 */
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

/** The kinds of line are a comment, `[section "subsection"]`, and an entry. After each pattern comes a rule for each group. */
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
