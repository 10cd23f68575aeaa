// YAML asks that the next lines of a quoted text, or of `[…]` and `{…}`, be indented. PyYAML and libyaml do not, so
// Ansible and Kubernetes users have such files. The `yaml` package has no option for it: this reaches into its lexer.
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

/** What is never closed stays subject to the rule, which then points at the line where it should have ended. */
export function* yamlLexemes(text: string): Generator<string> {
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
  let outside: number | undefined;
  for (const lexeme of lexer.lex(text)) {
    if (state.flowLevel === 0 && (lexeme === "[" || lexeme === "{") && closesBracket(text, state.pos)) {
      outside = state.indentNext;
      state.indentNext = 0;
    } else if (state.flowLevel === 1 && (lexeme === "]" || lexeme === "}")) {
      state.indentNext = outside ?? state.indentNext;
      outside = undefined;
    }
    yield lexeme;
  }
}

function closesQuote(text: string, at: number): boolean {
  AFTER_QUOTED.lastIndex = endOfQuoted(text, at);
  return AFTER_QUOTED.lastIndex > 0 && AFTER_QUOTED.test(text);
}

/** 0 if it has none. */
function endOfQuoted(text: string, at: number): number {
  QUOTED.lastIndex = at;
  return QUOTED.test(text) ? QUOTED.lastIndex : 0;
}

function closesBracket(text: string, at: number): boolean {
  const marks = BRACKET_QUOTE_OR_COMMENT;
  marks.lastIndex = at;
  let depth = 0;
  for (let match; (match = marks.exec(text));) {
    const [mark] = match;
    if (mark === '"' || mark === "'") marks.lastIndex = endOfQuoted(text, match.index) || marks.lastIndex;
    else if (mark === "[" || mark === "{") depth++;
    else if ((mark === "]" || mark === "}") && --depth === 0) return true;
  }
  return false;
}
