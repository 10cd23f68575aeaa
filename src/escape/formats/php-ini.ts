// php.ini, as the manual's page on `parse_ini_file` and Zend/zend_ini_scanner.l have it.
import { byLines, each, refusing } from "../core/lines.js";
import { afterNoEscape, commented, NO_NUL, NOT_A_NAME } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { escapeWord, type Quoting } from "../core/words.js";

const ENTRY =
  /([^=;\r\n]*)(?:=[ \t]*((?:[^\s"';]+|"(?:[^"\\]+|\\"(?![\r\n])|\\[^"]?)*"?|'[^']*'?|[ \t]+(?=[^\s;]))*))?[ \t]*(;[^\r\n]*)?/y;
/** PHP's own switches, and any of an extension's. There `Off` means what it says, and elsewhere it would be lost. */
const SWITCH =
  /^(?!.*(?:pass|_pw))(?:engine|short_open_tag|expose_php|file_uploads|output_buffering|implicit_flush|\w+_errors|(?:allow|auto|enable|ignore|register|report)_\w+|\w+\.[\w.]+)\s*$/;

const VALUE: Quoting = {
  pieces: /"(?:[^"\\]+|\\"(?!$)|\\[^"]?)*"?|'[^']*'?|[^"']+/g,
  styles: {
    // Syntax, then the words that are read as a switch or a constant.
    "": {
      cannotHold:
        /["'$;=|&^~!()\0-\x1f]|\s$| {2}|(?<!\S)(?:[A-Z][A-Z\d]*_\w+|INF|NAN|SID|STD(?:IN|OUT|ERR)|[Oo][Nn]|[Oo][Ff]{2}|[Yy][Ee][Ss]|[Nn][Oo](?:[Nn][Ee])?|[Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee]|[Nn][Uu][Ll]{2})(?!\S)/g,
      cannotStart: /^\s/,
      literalDollar: /\$(?![{\0]|$)/g,
    },
    "'": { cannotHold: /'|^(?='$)/g },
    '"': {
      // `\"` at the end of a line would end the string, so the string is ended and begun again there.
      escape: afterNoEscape(({ text, after }) =>
        text
          .replace(/\\(?=["$\\]|$)|"|\$(?=\{|$)/g, "\\$&")
          .replace(/^[\r\n]/.test(after) ? /"(?=[\r\n]|$)/g : /"(?=[\r\n])/g, '"""'),
      ),
      literalDollar: /\\[^\0]|\$(?![{\0]|$)/g,
      adopt: intoDoubleQuotes,
    },
  },
  otherwise: ["share this value with operators or constants", "put the tag in double quotes"],
};

const comment = each(commented(";"));

export const phpIni = byLines(
  [
    [/[ \t]*(\[[^\]\r\n]*)/y, refusing(/[^\w ./:-]/, NOT_A_NAME)],
    [ENTRY, refusing(/[^\w.-]/, NOT_A_NAME), escapeValue, comment],
  ],
  NO_NUL,
);

function escapeValue(value: Span, [, key = ""]: RegExpExecArray): void {
  const { text } = value;
  const isSwitch =
    /^(?:on|off|yes|no|true|false)$/i.test(text) && (typeof value.value !== "string" || SWITCH.test(key));
  const isErrorLevel = key.trim() === "error_reporting" && /^(?:E_[A-Z_]+|[\d &|^~()-])+$/.test(text);
  if (isSwitch || isErrorLevel) value.keep();
  else if (text === "''") value.rewrite('""');
  else escapeWord(value, VALUE);
}

function intoDoubleQuotes(own: string, oldQuote: string): string | undefined {
  if (oldQuote === '"') return own;
  if (oldQuote === "'") return own.replace(/["$\\]/g, "\\$&");
  return /[|&^~!()]|\b[A-Z]+_[A-Z]/.test(own.replace(/\$\{[^}]*\}/g, "")) ? undefined : own.replaceAll("\\", "\\\\");
}
