// nginx's configuration, as `ngx_conf_read_token` in its src/core/ngx_conf_file.c reads it.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { backslashing, commented, HOLDS_NUL, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { replacing, unescaped } from "../core/strings.js";
import { checkVariables } from "../core/variables.js";
import { escapeDoubleQuotes, escapeWord, type Quoting } from "../core/words.js";

const TOKEN = /#[^\n]*|[;{}]|"(?:[^"\\]+|\\[^]?)*"?|'(?:[^'\\]+|\\[^]?)*'?|(?:[^ \t\r\n;{\\$]+|\$\{?|\\[^]?)+/y;

const DOLLAR: Explanation = [
  "stand in an nginx file, where $ starts a variable and has no escape",
  "for a password or hash, use a file that nginx reads, or one with no $",
  "if it holds variables",
];
const NOT_A_NAME: Explanation = ["be part of a variable's name, which is letters, digits and _", "add `| snake`"];
const NOT_A_DIRECTIVE: Explanation = [
  "be a whole directive",
  "write the directive in the template",
  "for lines that you trust",
];
const IN_LUA: Explanation = [
  "stand in Lua code, unless it is a plain word or path",
  "pass it in with `set $name {{name}};`",
];

const unescape = replacing(/\\["'\\trn]/g, unescaped);

// A backslash is an escape only before these characters, so that most regular expressions need no change.
const WORD: Quoting = {
  pieces: /[^]+/g,
  styles: {
    "": {
      cannotHold: /[ \t\r\n;{]/g,
      cannotStart: /^(?:$|["'#}])/,
      escape: backslashing(/\\(?=["'\\trn]|$)/g),
      unescape,
    },
    "'": { escape: backslashing(/\\(?=["'\\trn\n\r]|$)|['\n\r]/g), unescape },
    '"': { escape: backslashing(/\\(?=["'\\trn\n\r]|$)|["\n\r]/g), unescape, adopt: escapeDoubleQuotes },
  },
  otherwise: DOLLAR,
};

export const nginx: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    let words: string[] = [];
    while (cursor.hasValuesLeft) {
      cursor.take(/[ \t\r\n]*/y);
      const token = cursor.take(TOKEN);
      if (token.startsWith("#")) {
        cursor.escape(token, commented("#"));
      } else if (/^[;{}]$/.test(token)) {
        if (token === "{" && words[0]?.endsWith("_by_lua_block")) readLua(cursor);
        words = [];
      } else if (words.length === 0 && token === TAG && cursor.peek(/[ \t]*(?:\r?\n|$)/y)) {
        cursor.escape(token, unless(/\W/, NOT_A_DIRECTIVE));
      } else {
        // The bracket that ends a condition is no part of the word before it.
        const word = words[0] === "if" && cursor.peek(/\s*\{/y) ? token.replace(/\)$/, "") : token;
        if (word.includes(TAG)) cursor.span(word).escapeWords((item) => escapeArgument(item, words));
        words.push(token);
      }
    }
  });

function escapeArgument(word: Span, earlier: readonly string[]): void {
  const isPattern =
    /^!?~\*?$/.test(earlier.at(-1) ?? "") ||
    (earlier.length === 1 && /^(?:rewrite|fastcgi_split_path_info)$/.test(earlier[0] ?? "")) ||
    (/^["']?~/.test(word.text) &&
      (earlier.length === 0 || /^(?:server_name|location|valid_referers)$/.test(earlier[0] ?? "")));
  if (!isPattern) {
    word.escape(({ index, text, before }) => {
      if (before.endsWith("$") && !/^\w+$/.test(text)) refuse(index, ...NOT_A_NAME);
      return text.includes("$") ? refuse(index, ...DOLLAR) : text;
    });
    // No dollar sign is meant as one, so `${{name}}` names a variable.
    checkVariables(word, /\$$/g);
  }
  escapeWord(word, WORD);
}

function readLua(cursor: Cursor): void {
  for (let depth = 1; depth > 0 && !cursor.done;) {
    const token = cursor.take(/--[^\n]*|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'|[^{}"'-]+|[^]/y);
    if (token === "{" || token === "}") depth += token === "{" ? 1 : -1;
    cursor.escape(token, unless(/^["'-]/.test(token) ? /["'\\[\0-\x1f]/ : /[^\w.]/, IN_LUA));
  }
}
