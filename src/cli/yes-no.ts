// The library's yes/no prompt ends at `y` or `n`, which would leave the rest of `yes`, and Enter, to the next question.
// So it never gets a letter. A letter becomes an arrow key that moves the choice, and only Enter ends the prompt.

const ARROW = "\x1b[C";
/** An escape sequence, or one character. */
const KEY = /\x1b\[[\d;]*[~a-z]|\x1bO.|[^]/gi;
const ARROWS = /^\x1b(\[[\d;]*|O)[A-D]$/;
/** They move the choice too, unless they are part of a word such as `yeah` or `ok`. */
const OTHER_MOVES = /^[hjkl ]$/;
const BACKSPACES = ["\x7f", "\b"];
/** Enter, Escape, Ctrl-C, Ctrl-D and Ctrl-Z. */
const PASSED_ON = ["\r", "\x1b", "\x03", "\x04", "\x1a"];

export class YesNoKeys {
  private word = "";

  constructor(private isYes: boolean) {}

  translate(typed: string): string {
    return (typed.match(KEY) ?? []).map((key) => this.translateKey(key)).join("");
  }

  private translateKey(key: string): string {
    if (PASSED_ON.includes(key)) return key;
    if (ARROWS.test(key) || (OTHER_MOVES.test(key) && this.word === "")) {
      this.word = "";
      return this.choose(!this.isYes);
    }
    if (BACKSPACES.includes(key)) this.word = this.word.slice(0, -1);
    else if (/^[a-z]$/i.test(key)) this.word += key.toLowerCase();
    else if (key !== " ") this.word = "";
    return this.choose(meaningOf(this.word) ?? this.isYes);
  }

  private choose(isYes: boolean): string {
    const keys = isYes === this.isYes ? "" : ARROW;
    this.isYes = isYes;
    return keys;
  }
}

/** `yeah` is yes and `nay` is no. Of answers in a row, as in `yn`, the last counts. */
function meaningOf(word: string): boolean | undefined {
  if (word === "true" || word === "false") return word === "true";
  const [, answer] = /(yes|no|y|n)+/.exec(word) ?? [];
  return answer?.startsWith("y");
}
