import { type Document, type ErrorCode, visit, type YAMLError } from "yaml";
import type { Complaint, DataText } from "../text.js";

const QUOTE_IT = "quote a value that starts with !, *, &, #, @, %, ` or a bracket";
const QUOTE_TAGS = 'quote a value that has a {{tag}} in it, as in destination: "{{name}}.txt"';

/** Fixed wording, so that it can be shown for a secret source too. */
export const COMPLAINTS = {
  unknown: fixed("found an alias, expected an anchor of that name above it", QUOTE_IT),
  circular: fixed("found an alias inside its own anchor, expected data that does not contain itself"),
  unmergeable: fixed("found something other than a map after <<, expected a map or a list of maps"),
  collectionKey: fixed("found a list or map as a key, expected text"),
  unknownTag: {
    ...fixed("found an unknown tag, expected a value or a standard !! tag", QUOTE_IT),
    code: "unknown-tag",
  },
  noBreakIndent: fixed("found a no-break space as indentation, expected plain spaces"),
  wrongTag: fixed("found a value that does not fit its tag, expected one of the tag's type"),
  secondMerge: {
    ...fixed("found << again, expected each key once", "merge several maps with <<: [*first, *second]"),
    code: "duplicate-key",
  },
} satisfies Record<string, Complaint>;

const UNCLOSED_QUOTE = fixed("found a quote that is not closed, expected a closing quote");

/** The commonest slips, which the parser words in the terms of the YAML specification. */
const REWORDED: Partial<Record<ErrorCode, Complaint>> = {
  TAB_AS_INDENT: fixed("found a tab as indentation, expected spaces", "YAML is indented with spaces: replace the tab"),
  BLOCK_AS_IMPLICIT_KEY: fixed(
    "found a key inside a value, expected one key on each line",
    "quote a value that holds ': ', and line up the keys of a map",
  ),
  MULTILINE_IMPLICIT_KEY: fixed(
    "found a key that runs over several lines, expected 'key: value'",
    "check the indentation, and that a colon and a space follow the key",
  ),
  BAD_SCALAR_START: fixed("found a reserved character, expected the start of a value", QUOTE_IT),
  BAD_DQ_ESCAPE: fixed(
    "found a stray backslash, expected an escape such as \\n or \\\\",
    "'single quotes' keep backslashes",
  ),
  ALIAS_PROPS: fixed(
    "found an anchor or tag on an alias, expected the alias alone",
    "use the first anchor's name again",
  ),
  TAG_RESOLVE_FAILED: COMPLAINTS.unknownTag,
};

function fixed(message: string, hint?: string): Complaint {
  return { message, hint, quotesNothing: true };
}

export function failToParse(input: DataText, document: Document, error: YAMLError): never {
  const offset = error.pos[0];
  const quoteAt = openQuote(document, error);
  if (quoteAt !== undefined) input.fail(quoteAt, UNCLOSED_QUOTE);
  const wording = error.message.replace(/\n[^]*/, "").slice(0, 120);
  const message = wording.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
  failWithHint(input, offset, REWORDED[error.code] ?? { message });
}

/** To YAML an unquoted mustache tag is a map in a map, which gives errors that say nothing of the cause. */
export function failWithHint(input: DataText, offset: number, complaint: Complaint): never {
  const unquoted = input.lineAt(offset).replace(/"[^"]*"|'[^']*'|\s#.*/g, "");
  if (!unquoted.includes("{{") || complaint === REWORDED.TAB_AS_INDENT) input.fail(offset, complaint);
  input.fail(offset, fixed("found {{ outside quotes, where YAML expects a map", QUOTE_TAGS));
}

/** The parser points at where it gave up looking for the closing quote, which may be the end of the file. */
function openQuote(document: Document, error: YAMLError): number | undefined {
  if (!/^Missing closing .quote/.test(error.message)) return undefined;
  let start: number | undefined;
  visit(document, {
    Scalar(_, { range }) {
      if (range?.[1] === error.pos[0]) start ??= range[0];
    },
  });
  return start;
}
