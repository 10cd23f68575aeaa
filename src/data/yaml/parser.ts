// The one place that sets up the `yaml` package's parser. There are two set-ups, because there are two rules: what we
// read may bend YAML as PyYAML allows, but what we write must suit every reader.
import { Composer, type CST, type Document, Parser } from "yaml";
import { lenientLexemes } from "./lexer.js";

/** Callers look for repeated keys themselves, since the package's own check takes quadratic time. */
const COMMON = { uniqueKeys: false, logLevel: "silent" } as const;
/** Every scalar stays text, and tags are left to the caller. Otherwise `1.10` would come back as 1.1. */
const FOR_READING = { ...COMMON, schema: "failsafe", resolveKnownTags: false } as const;
/** Scalars get their types, as they will in the program that reads the file. Large integers keep their digits. */
const FOR_VALIDATING = { ...COMMON, intAsBigInt: true } as const;

/** How a caller follows the parser through a text, which may be very large or deep. */
export interface ParseOptions {
  /** `parser.stack` holds the document, and the lists and maps that are still open. */
  afterLexeme(parser: Parser): void;
  /** Called before a finished piece, such as a whole document, is turned into nodes all at once. */
  beforeComposing?(): void;
  /** Gives up at text that belongs to no value, such as a stray `]`. The document still has the error. */
  stopsAtStrayText?: boolean;
}

/** The documents of a file that we read or patch. Mistakes are not thrown: each document has its `errors`. */
export function parseLeniently(text: string, options: ParseOptions): Iterable<Document.Parsed> {
  return composeWhole(new Composer(FOR_READING), lenientTokens(text, options), text);
}

/** The documents of a file that we have rendered, by the letter of YAML 1.2. */
export function parseStrictly(text: string): Iterable<Document.Parsed> {
  return composeWhole(new Composer(FOR_VALIDATING), new Parser().parse(text), text);
}

/** A list or map that `afterLexeme` has taken from the parser, as a document of its own. */
export function composeCollection(value: CST.BlockMap | CST.BlockSequence): Iterable<Document.Parsed> {
  return new Composer(FOR_READING).compose([{ type: "document", offset: value.offset, start: [], value }]);
}

function composeWhole(composer: Composer, tokens: Iterable<CST.Token>, text: string): Iterable<Document.Parsed> {
  // Even a text that holds no value gives a document, since only a document can carry its errors.
  const forcesDocument = true;
  return composer.compose(tokens, forcesDocument, text.length);
}

function* lenientTokens(text: string, options: ParseOptions): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of lenientLexemes(text)) {
    let isStray = false;
    for (const token of parser.next(lexeme)) {
      options.beforeComposing?.();
      isStray ||= token.type === "error";
      yield token;
    }
    if (isStray && options.stopsAtStrayText) break;
    options.afterLexeme(parser);
  }
  options.beforeComposing?.();
  yield* parser.end();
}
