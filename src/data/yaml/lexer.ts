// YAML asks that the next lines of a quoted text, or of `[…]` and `{…}`, be indented. PyYAML and libyaml do not, so
// Ansible and Kubernetes users have such files. The `yaml` package has no option for it, so this reaches into its lexer.
//
// The public API is not enough. A new Lexer that starts at the quote does read the value, but it knows nothing of the
// indentation around it, and then words a mistake in the next lines wrongly. This is the only file that uses private
// members, and so the one to rewrite for another major version of the package.
import { Lexer } from "yaml";

/** The private members in use. test/data/yaml.test.js fails if an update changes them. */
interface LexerState {
  pos: number;
  /** The indentation that a next line needs. */
  indentNext: number;
  flowLevel: number;
  parseQuotedScalar(): Generator<string, unknown>;
}

const QUOTED = /"[^]*?(?<!\\)(?:\\\\)*"|'(?:|[^]*?[^'])(?:'')*'(?!')/y;
/** Where anything else follows, the quote that seems to close a text probably opens a later one. */
const AFTER_QUOTED = /[ \t]*(?:[\r\n,:\]}]|(?<=[ \t])#|$)/y;
const BRACKET_QUOTE_OR_COMMENT = /[[\]{}]|(?<=[\s,:[{])["']|\s#.*/g;

/**
 * The package's lexemes, with no indentation needed inside quotes and brackets. A quote or bracket that is never closed
 * still needs it, so that the error points at the line where the value should have ended.
 */
export function* lenientLexemes(text: string): Generator<string> {
  const lexer = new Lexer();
  const state = lexer as unknown as LexerState;
  const parseQuoted = state.parseQuotedScalar.bind(state);
  state.parseQuotedScalar = function* () {
    const { indentNext } = state;
    if (closesQuote(text, state.pos)) state.indentNext = 0;
    const next = yield* parseQuoted();
    state.indentNext = indentNext;
    return next;
  };
  let indentOutsideBrackets: number | undefined;
  for (const lexeme of lexer.lex(text)) {
    if (state.flowLevel === 0 && (lexeme === "[" || lexeme === "{") && closesBracket(text, state.pos)) {
      indentOutsideBrackets = state.indentNext;
      state.indentNext = 0;
    } else if (state.flowLevel === 1 && (lexeme === "]" || lexeme === "}")) {
      state.indentNext = indentOutsideBrackets ?? state.indentNext;
      indentOutsideBrackets = undefined;
    }
    yield lexeme;
  }
}

function closesQuote(text: string, at: number): boolean {
  AFTER_QUOTED.lastIndex = endOfQuoted(text, at);
  return AFTER_QUOTED.lastIndex > 0 && AFTER_QUOTED.test(text);
}

/** The offset after the closing quote, or 0 if the quote is never closed. */
function endOfQuoted(text: string, at: number): number {
  QUOTED.lastIndex = at;
  return QUOTED.test(text) ? QUOTED.lastIndex : 0;
}

function closesBracket(text: string, at: number): boolean {
  const marks = BRACKET_QUOTE_OR_COMMENT;
  marks.lastIndex = at;
  let depth = 0;
  for (let match = marks.exec(text); match; match = marks.exec(text)) {
    const [mark] = match;
    if (mark === '"' || mark === "'") marks.lastIndex = endOfQuoted(text, match.index) || marks.lastIndex;
    else if (mark === "[" || mark === "{") depth++;
    else if (mark === "]" || mark === "}") {
      depth--;
      if (depth === 0) return true;
    }
  }
  return false;
}
