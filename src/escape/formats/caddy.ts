// The Caddyfile, as "Tokens and quotes" in Caddy's docs and caddyconfig/caddyfile/lexer.go have it.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import type { Escaper, Explanation } from "../core/escaper.js";
import { commented, HOLDS_NUL, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { dedenting, droppingFirst } from "../core/strings.js";
import { escapeWord, type Quoting } from "../core/words.js";

const TOKEN = /#[^\n]*|"(?:[^"\\]+|\\[^]?)*"?|`[^`]*`?|[^\s\x85]+/y;

const BRACES: Explanation = [
  "stand in a Caddyfile, where braces make a placeholder and only some directives have an escape for them",
  "pass it in the environment, as {env.NAME}",
  "if it holds placeholders",
];
const IN_PLACEHOLDER: Explanation = [
  "be part of a placeholder, unless it is a plain word",
  "move it out of the braces",
];
const IN_HEREDOC: Explanation = [
  "stand in this heredoc, because it holds its marker or a carriage return",
  "choose another marker",
];
const NOT_A_DIRECTIVE: Explanation = [
  "be a whole line of several words",
  "write the directive in the template",
  "for lines that you trust",
];

// In double quotes a backslash stays, unless a quote follows. So no quote can follow a backslash that is meant.
const WORD: Quoting = {
  pieces: /[^]+/g,
  styles: {
    "": { cannotHold: /[\s\x85]|\\(?:<|$)/g, cannotStart: /^(?:$|["`#]|<<)/ },
    '"': {
      cannotHold: /(?<!\\)(?:\\\\)*\\(?=")/g,
      escape: ({ text }) => text.replaceAll('"', '\\"'),
      unescape: droppingFirst(/\\"/g),
      adopt: (own) => (own.includes('\\"') ? undefined : own.replaceAll('"', '\\"')),
    },
    "`": {
      cannotHold: /`/g,
      adopt(own, oldQuote) {
        if (own.includes("`")) return undefined;
        return oldQuote ? own.replaceAll('\\"', '"') : own;
      },
    },
  },
  otherwise: [
    "stand in a Caddyfile, because it holds a backtick and also a backslash at its end or before a quote",
    "pass it in the environment, as {env.NAME}",
  ],
};

export const caddy: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    /** The tokens so far on this line. */
    let earlier = "";
    while (cursor.hasValuesLeft) {
      const gap = cursor.take(/(?:[\s\x85]+|\\\r?\n)*/y);
      if (/(?<!\\)\n/.test(gap)) earlier = "";
      const marker = cursor.match(/<<([\w-]+)\r?\n/y)?.[1];
      const token = marker ? "" : cursor.take(TOKEN);
      if (marker) readHeredoc(cursor, marker);
      // Variables of the environment are put in before comments are known.
      else if (token.startsWith("#")) cursor.escape(token, (placed) => commented("#")(placed).replaceAll("{$", "{ $"));
      else if (token === TAG && !earlier && isText(cursor) && cursor.peek(/[ \t]*\r?\n/y))
        cursor.escape(token, unless(/[\s"`#{}\\]/, NOT_A_DIRECTIVE));
      else if (token.includes(TAG)) {
        const isPattern = earlier.includes("regexp");
        cursor.span(token).escapeWords((word) => escapeWord(withoutPlaceholders(word, { isPattern }), WORD));
      }
      earlier += token;
    }
  });

function isText(cursor: Cursor): boolean {
  return !Array.isArray(cursor.span(TAG).value);
}

function withoutPlaceholders(word: Span, { isPattern }: { isPattern: boolean }): Span {
  for (const piece of word.split(/\{[\w$\0][^{}\s"]*\}|[^{]+|\{/g)) {
    if (piece.own.startsWith("{")) piece.escape(unless(/[^\w.:/@-]/, IN_PLACEHOLDER));
  }
  return word.escape(unless(isPattern ? /\{\$|^[{}]$/ : /[{}]/, BRACES));
}

/** Every line loses the indentation of the closing marker. */
function readHeredoc(cursor: Cursor, marker: string): void {
  const body = cursor.takeUntil(marker);
  const margin = /[ \t]*$/.exec(body.slice(-200))?.[0] ?? "";
  withoutPlaceholders(cursor.span(body), { isPattern: false })
    .noteString({ kind: "block", unescapes: [dedenting(margin.length)], variables: /\{/ })
    .forbid(new RegExp(`${marker}|\r`, "g"), IN_HEREDOC)
    .escape(({ text }) => text.replaceAll("\n", `\n${margin}`));
}
