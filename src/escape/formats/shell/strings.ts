// How a shell hands on the template's own text in a word or a here-document.
import {
  backslashesBefore,
  dropping,
  type QuotedPiece,
  replacing,
  type StringSyntax,
  unquote,
} from "../../core/strings.js";
import type { HereDocument } from "./here-document.js";

const PIECE = /'[^']*'?|\$'(?:[^'\\]+|\\[^]?)*'?|"(?:[^"\\]+|\\[^]?)*"?|(?:[^'"\\$]+|\\[^]?|\$(?!'))+/g;
const VARIABLES = /[$`]/;

/** A backslash before a line break stands for nothing. */
const withoutBackslash = (escape: string): string => (escape === "\\\n" ? "" : escape.slice(1));
const OUTSIDE_QUOTES = replacing(/\\[^\0]/g, withoutBackslash);
const IN_DOUBLE_QUOTES = replacing(/\\["$`\\\n]/g, withoutBackslash);
const IN_DOLLAR_QUOTES = backslashesBefore(/["'?\\]/);
const IN_BODY = replacing(/\\[$`\\\n]/g, withoutBackslash);
const LEADING_TABS = dropping(/^\t+/gm);

export const WORD: StringSyntax = {
  kind: "word",
  unescapes: [(own) => unquote((own.match(PIECE) ?? []).map(pieceOf))],
  variables: VARIABLES,
  language: "shell",
};

function pieceOf(own: string): QuotedPiece {
  const opener = /^(?:\$?'|")?/.exec(own)![0];
  const isClosed = opener !== "" && own.length > opener.length && own.endsWith(opener.slice(-1));
  const unescape = { "": OUTSIDE_QUOTES, '"': IN_DOUBLE_QUOTES, "$'": IN_DOLLAR_QUOTES }[opener];
  return { own, opener: opener.length, closer: isClosed ? 1 : 0, unescape };
}

export function syntaxOfBody({ expands, stripsTabs }: HereDocument): StringSyntax {
  const unescapes = [...(stripsTabs ? [LEADING_TABS] : []), ...(expands ? [IN_BODY] : [])];
  return { kind: "block", unescapes, variables: expands ? VARIABLES : undefined, language: "shell" };
}
