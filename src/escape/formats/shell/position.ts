// Where the next word stands in the shell's grammar, as far as that changes how a value must be quoted.

const KEYWORD =
  /^(?:if|then|else|elif|fi|case|esac|for|select|while|until|do|done|in|function|time|coproc|[!{}]|\[\[|\]\])$/;
/** A keyword or an assignment, after which the command's name is still to come. */
const BEFORE_COMMAND = /^(?:(?:if|then|else|elif|while|until|do|time|coproc|!)$|[\w\0]+(?:\[[^\]]*\])?\+?=)/;
const DECLARATION = /^(?:export|readonly|local|declare|typeset)$/;
const COMPARISON = /^-(?:eq|ne|lt|le|gt|ge)$/;

/**
 * How the shell takes a word. A `command` word may be a keyword or an assignment. A `declaration` follows `export` or
 * the like, and may be an assignment. An `argument` is neither.
 */
export type Role = "command" | "declaration" | "argument";

/** Whether the shell would take this word for a keyword or an assignment, where a command starts. */
export function isSyntax(word: string): boolean {
  return KEYWORD.test(word) || /^\w+\+?=/.test(word);
}

/** Is told of each word and operator in one list of commands, and says what they make of the next word. */
export class Position {
  role: Role = "command";
  /** Between `[[` and `]]`, which an operator such as `&&` does not end. */
  inTest = false;
  /** Among the patterns of a `case`, where a `)` closes no subshell. */
  inCasePattern = false;
  /** The next word follows a `>` or the like. */
  isRedirectionTarget = false;
  /** The offset of the current command's name. */
  commandStart = 0;
  private lastWord = "";
  private wordsAfterCase = Infinity;
  private wordsAfterFor = Infinity;
  private holdsCommands = true;

  /** Inside `a=( … )` or `@( … )`, where the first word names no program. */
  static ofItems(): Position {
    const position = new Position();
    position.holdsCommands = false;
    return position;
  }

  get namesProgram(): boolean {
    const isFirst = this.role === "command" || this.lastWord === "exec";
    return isFirst && this.holdsCommands && !this.inTest && !this.inCasePattern;
  }

  /** What would make a pattern of the next word, if it had no quotes and one is to be expected there. */
  get signsOfPattern(): RegExp | undefined {
    if (this.inTest && this.lastWord === "=~") return /[\\^$*+?([|]/;
    if (this.inCasePattern) return /[*?[|]/;
    const isCompared = this.inTest && /^[=!]?=$/.test(this.lastWord);
    return isCompared || this.wordsAfterFor === 2 ? /[*?[]/ : undefined;
  }

  /** A test, a pattern and the subject of a `case` must each be one word, so a list cannot be spread there. */
  get takesSeveralWords(): boolean {
    return !this.inTest && !this.inCasePattern && this.wordsAfterCase !== 0;
  }

  /** The last word was `-eq` or the like. */
  get followsComparison(): boolean {
    return COMPARISON.test(this.lastWord);
  }

  passOperator(operator: string): void {
    if (operator === ")") this.inCasePattern = false;
    if (operator === ";;" || operator === ";&") this.inCasePattern = true;
    this.role = "command";
    this.isRedirectionTarget = false;
  }

  /** `next` is the character after the word. */
  passWord(word: string, next: string): void {
    this.lastWord = word;
    this.wordsAfterFor = word === "for" && this.role === "command" ? 0 : this.wordsAfterFor + 1;
    this.followCase(word);
    if (word === "[[") this.inTest = true;
    if (word === "]]") this.inTest = false;
    this.role = this.roleAfter(word, next);
  }

  /** Follows `case SUBJECT in … esac`. */
  private followCase(word: string): void {
    const startsCommand = this.role === "command";
    this.wordsAfterCase++;
    if (word === "in" && this.wordsAfterCase === 2) this.inCasePattern = true;
    else if (word === "esac" && startsCommand) this.inCasePattern = false;
    else if (word === "case" && startsCommand && !this.inCasePattern) this.wordsAfterCase = 0;
  }

  private roleAfter(word: string, next: string): Role {
    if (this.inCasePattern || word === "{") return "command";
    if (this.role !== "command") return this.role;
    // The `2` of `2>log` is no command's name.
    const isDescriptor = /[<>]/.test(next) && /^\d+$/.test(word);
    if (isDescriptor || BEFORE_COMMAND.test(word)) return "command";
    return DECLARATION.test(word) ? "declaration" : "argument";
  }
}
