// A .env file that Docker Compose alone reads, as dotenv/parser.go in compose-go has it.
import { byLines, each, refusing } from "../core/lines.js";
import { backslashing, commented, NO_NUL, NOT_A_NAME } from "../core/rules.js";
import { droppingFirst } from "../core/strings.js";
import { escapeWord, type Quoting } from "../core/words.js";

const VALUE: Quoting = {
  pieces: /[^]+/g,
  styles: {
    "": { cannotHold: /[$\\\0-\x1f\x85]|[ \t]#|\s$/g, cannotStart: /^[\s"'#]/, literalDollar: /\$\$/g },
    // Preferred, since Compose's first implementation reads most of it the same way.
    "'": { cannotHold: /['\r]|\\(?=[\\'])|\$\{/g, adopt: (own) => (/[$'\\]/.test(own) ? undefined : own) },
    '"': { escape: backslashing(/["$\\\n\r]/g), literalDollar: /\$\$|\\[^\0]/g, adopt: intoDoubleQuotes },
  },
  otherwise: ["stand in this value", "put the whole value in double quotes"],
  unescape: droppingFirst(/\$\$/g),
};

const comment = each(commented("#"));
const key = refusing(/[^\w.-]/, NOT_A_NAME);

export const composeEnv = byLines(
  [
    [/\ufeff?[ \t]*(#[^\n]*)/y, comment],
    [
      /([^=:\n]*[=:])[ \t]*("(?:[^"\\]+|\\[^])*(?:"|\\?$)|'(?:[^'\\]+|\\[^])*(?:'|\\?$)|(?:[^ \r\n]+| +(?![ #\r\n]|$))*)([ \t]*#[^\n]*)?/y,
      key,
      (value, line) => {
        // Compose would take the comment for the value.
        if (line[3] && value.text === "") value.rewrite('""');
        else escapeWord(value, VALUE);
      },
      comment,
    ],
    [/([^\n]+)/y, key],
  ],
  NO_NUL,
);

function intoDoubleQuotes(own: string, oldQuote: string): string {
  return oldQuote === "'" ? own.replaceAll("\\'", "'").replace(/["$\\]/g, "\\$&") : own.replace(/["\\]/g, "\\$&");
}
