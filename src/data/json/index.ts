import { library } from "../../system/libraries.js";
import { asTyped, type Data, ObjectView, type Value } from "../../values/value.js";
import type { Document } from "../document.js";
import { type Collection, documentsOf, type Outline } from "../outline.js";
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

/** What `JSON.parse` takes of the heap for each of these characters. */
export const HEAP_COST = { "{": 64, "[": 56, ",": 16, ":": 24 };

export function readJson(input: DataText): Document[] {
  input.heap.reserveToParse(input.text, HEAP_COST);
  return documentsOf(input, (outline) => [jsonAt(input, 0, input.text, outline)]);
}

export function viewJson(input: DataText): Value | undefined {
  input.heap.reserveToParse(input.text, HEAP_COST);
  return readPlainJson<Value>(input.text, (object) => {
    input.heap.countValue();
    return new ObjectView(object);
  });
}

/** The one value in `text`, which stands at `start` in the input. */
export function jsonAt(input: DataText, start: number, text: string, outline?: Outline): Data {
  const mapOf = (object: Record<string, Data>): Data => {
    const map = new Map<string, Data>();
    for (const key in object) {
      input.heap.countValue();
      map.set(key, object[key] ?? null);
    }
    input.heap.countValue();
    return map;
  };
  // The fast reader gives no positions.
  const data = outline ? undefined : readPlainJson(text, mapOf);
  return data ?? readFullJson(input, outline, start, text);
}

/** Reads comments and trailing commas too, keeps the spelling of numbers, and words every error. */
export function readFullJson(input: DataText, outline?: Outline, start = 0, text = input.text): Data {
  const { visit, printParseErrorCode } = library("jsonc-parser");
  const root: Data[] = [];
  const outer: Collection[] = [];
  let parent: Collection = root;
  let key = { name: "", at: 0 };

  function add(value: Data, offset: number): void {
    input.heap.countValue();
    if (parent instanceof Map) {
      outline?.note(parent, key.name, key.at, start + offset);
      parent.set(key.name, value);
    } else {
      outline?.note(parent, parent.length, start + offset);
      parent.push(value);
    }
  }

  function begin(collection: Collection, offset: number): void {
    add(collection, offset);
    outer.push(parent);
    input.checkDepth(outer.length, start + offset);
    parent = collection;
  }

  function end(): void {
    parent = outer.pop() ?? root;
  }

  visit(
    text,
    {
      onObjectBegin: (offset) => begin(new Map(), offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty(name, offset) {
        key = { name, at: start + offset };
        if (parent instanceof Map && parent.has(name)) input.fail(key.at, repeatedKey(name));
      },
      onLiteralValue(value: Data, offset, length) {
        add(typeof value === "number" ? asTyped(value, text.slice(offset, offset + length)) : value, offset);
      },
      onError(code, offset) {
        const message = MESSAGES[printParseErrorCode(code)] ?? "found a mistake, expected JSON";
        input.fail(start + offset, { message, quotesNothing: true });
      },
    },
    { allowTrailingComma: true },
  );
  return root[0] ?? null;
}
