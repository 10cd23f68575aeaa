// JSON as RFC 8259 has it, and the comments of JSONC.
import { Serialized } from "../../values/value.js";
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { withTypeDoubts } from "../core/intent.js";
import { endOfJsonToken, JSON_NUMBER, toJson } from "../core/json.js";
import { quote } from "../core/quoting.js";
import { inBlockComment, inJsonString, printableComment } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { BACKSLASHED_STRING, PLAIN_STRING } from "../core/strings.js";

const JOINED: Explanation = ["be joined to other text outside a JSON string", 'put the whole text in "double quotes"'];
const YAML_TEXT: Explanation = ["stand in JSON as YAML text", "drop '| yaml', or put the tag in \"double quotes\""];

export const json: Escaper = withTypeDoubts((input) => scan(input, readJson));

function readJson(cursor: Cursor): void {
  const open: string[] = [];
  let previous = "";
  while (cursor.hasValuesLeft) {
    const token = cursor.takeTo(endOfJsonToken(cursor.source, cursor.at));
    const char = token.charAt(0);
    const isComment = char === "/" && /^\/[/*]/.test(token);
    if (char === "{" || char === "[") open.push(char);
    else if (char === "}" || char === "]") open.pop();
    else if (char === '"') escapeString(cursor, token);
    else if (isComment) escapeComment(cursor.span(token), cursor.eol);
    else if (token.includes(TAG)) escapeBare(cursor.span(token), open.at(-1) === "{" && previous !== ":", cursor.eol);
    if (!isComment && (char > " " || char === TAG)) previous = char;
  }
}

function escapeString(cursor: Cursor, token: string): void {
  if (token.includes(TAG)) cursor.escapeString(token.replace(/^"|"$/g, ""), inJsonString, BACKSLASHED_STRING);
}

function escapeComment(comment: Span, eol: string): void {
  if (comment.own.startsWith("//")) comment.escape(printableComment(`${eol}// `));
  else comment.escape(printableComment(eol)).escapeGroups(inBlockComment);
}

function escapeBare(word: Span, isKey: boolean, eol: string): void {
  const { value, first } = word.noteString(PLAIN_STRING);
  if (!word.isLoneTag) {
    if (isKey || !word.holdsOnlyNumbers || !JSON_NUMBER.test(word.text)) refuse(first, ...JOINED);
    word.keep();
  } else if (value instanceof Serialized && value.syntax !== "json") refuse(first, ...YAML_TEXT);
  else if (value instanceof Serialized && (!isKey || value.text.startsWith('"')))
    word.set(value.text.replaceAll("\n", eol));
  else word.set(isKey ? quote(word.text) : toJson(value));
}
