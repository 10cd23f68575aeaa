import { library } from "../../libraries.js";
import { asTyped, type Data } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import { type DataText, repeatedKey } from "../text.js";
import { readPlainJson } from "./fast.js";

const MESSAGES: Record<string, string> = {
  InvalidSymbol: 'found a bare word or stray character, expected a JSON value or a key in "double quotes"',
  InvalidNumberFormat: "found a malformed number, expected digits",
  PropertyNameExpected: 'found no key, expected one in "double quotes"',
  ValueExpected: "found no value, expected one",
  ColonExpected: "found no colon, expected one after the key",
  CommaExpected: "found another item, expected a comma before it",
  CloseBraceExpected: "found a map that is not closed, expected }",
  CloseBracketExpected: "found a list that is not closed, expected ]",
  EndOfFileExpected: "found more text after the value, expected the end of the file",
  UnexpectedEndOfComment: "found a comment that is not closed, expected */",
  UnexpectedEndOfString: "found a string that is not closed, expected a closing quote on its line",
  UnexpectedEndOfNumber: "found an unfinished number, expected more digits",
  InvalidUnicode: "found a malformed \\u escape in this string, expected four hex digits",
  InvalidEscapeCharacter: "found a stray backslash in this string, expected an escape such as \\n or \\\\",
  InvalidCharacter: "found a control character in this string, expected an escape such as \\t",
};

export function readJson(input: DataText): Document {
  return documentsOf(input, (outline) => {
    const data = outline ? undefined : readPlainJson<Data>(input.text, (object) => new Map(Object.entries(object)));
    return data === undefined ? readFullJson(input, outline) : [data];
  })[0]!;
}

export function readFullJson(input: DataText, outline?: Outline): Data[] {
  const { visit, printParseErrorCode } = library("jsonc-parser");
  const documents: Data[] = [];
  const open: (Data[] | Map<string, Data>)[] = [documents];
  let [key, keyAt] = ["", 0];

  function add(value: Data, offset: number): void {
    const parent = open.at(-1)!;
    if (Array.isArray(parent)) outline?.note(parent, parent.length, offset);
    else outline?.note(parent, key, keyAt, offset);
    if (Array.isArray(parent)) parent.push(value);
    else parent.set(key, value);
  }

  function begin(collection: Data[] | Map<string, Data>, offset: number): void {
    input.checkDepth(open.length, offset);
    add(collection, offset);
    open.push(collection);
  }

  visit(
    input.text,
    {
      onObjectBegin: (offset) => begin(new Map(), offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(name, offset) {
        if ((open.at(-1) as Map<string, Data>).has(name)) input.fail(offset, repeatedKey(name));
        [key, keyAt] = [name, offset];
      },
      onLiteralValue(value: Data, offset, length) {
        add(typeof value === "number" ? asTyped(value, input.text.slice(offset, offset + length)) : value, offset);
      },
      onError(code, offset) {
        const message = MESSAGES[printParseErrorCode(code)] ?? "found a mistake, expected JSON";
        input.fail(offset, { message, safe: true });
      },
    },
    { allowTrailingComma: true },
  );
  return documents;
}
