// Edits files of NAME=value lines in place. They have no null, so a patch only sets.
import { BEFORE_VALUE, EXPORT, NAME, OPENING_QUOTE, QUOTED_VALUE } from "../../data/dotenv/grammar.js";
import { Batches } from "./batches.js";
import { appending, blanksBefore, matchAt } from "./positions.js";
import {
  type Edit,
  type Editor,
  Leaf,
  type Parsed,
  type Path,
  type Range,
  type Splice,
  SyntaxFault,
  type PatchTree,
  treeAt,
} from "./tree.js";

/** What differs between the kinds of file. */
interface Dialect {
  /** A whole line that sets a name. Its groups are all before the value, `export`, the name, and the value. */
  assignment: RegExp;
  /** Gives the same text for two spellings that mean the same value. */
  identityOf(spelling: string): string;
}

const LINE_END = /(?:\r?\n|$)/;
/** Blanks, and perhaps a comment, which starts only after a blank or a quote. */
const AFTER_VALUE = /(?:[ \t]*(?<=[ \t"'`])#.*|[ \t]*)/;

export function parseDotenv(text: string): Parsed {
  const value = `${QUOTED_VALUE.source}|(?!${OPENING_QUOTE.source}).*?`;
  const assignment = new RegExp(`([ \\t]*${BEFORE_VALUE})(${value})${AFTER_VALUE.source}${LINE_END.source}`, "y");
  return parseLines(text, { assignment, identityOf: withSimplestQuotes });
}

/** The file of `docker run --env-file` has no `export`, no quotes, and no comments after a value. */
export function parseEnvFile(text: string): Parsed {
  return parseLines(text, { assignment: /([ \t]*()([^\s=]+)=)(.*)(?:\r?\n|$)/y, identityOf: (spelling) => spelling });
}

function parseLines(text: string, { assignment, identityOf }: Dialect): Parsed {
  // A line may also be blank, a comment, or a name alone, whose value Docker takes from its own environment.
  const otherLine = new RegExp(`[ \\t]*(?:#.*|(?:${EXPORT.source})?${NAME.source}[ \\t]*)?${LINE_END.source}`, "y");
  const tree = new Map<string, Leaf>();
  const keys = new Map<string, string>();
  const places = new Map<string, Range[]>();
  let at = 0;
  while (at < text.length) {
    const skipped = matchAt(otherLine, text, at);
    if (skipped) {
      at += skipped.length;
      continue;
    }
    assignment.lastIndex = at;
    const match = assignment.exec(text);
    if (!match) throw new SyntaxFault("expected NAME=value, with its quotes closed", at);
    const [line, beforeValue = "", exported = "", name = "", value = ""] = match;
    tree.set(name, new Leaf(identityOf(value).replaceAll("\r\n", "\n"), value));
    keys.set(name, exported + name);
    const start = at + beforeValue.length;
    if (!places.has(name)) places.set(name, []);
    places.get(name)!.push({ start, end: start + value.length });
    at += line.length;
  }
  return { tree, keys, editor: (wanted, patchKeys) => new DotenvEditor(text, places, wanted, keys, patchKeys) };
}

/** Every reader takes `"a"` for `a`, and `"a b"` for `'a b'`. A value with `$`, a quote or a backslash stays as it is. */
function withSimplestQuotes(spelling: string): string {
  const inside = /^(["'])([^"'`$\\\n]*)\1$/.exec(spelling)?.[2];
  if (inside === undefined) return spelling;
  return /^[\w.,:/@%+=-]*$/.test(inside) ? inside : `'${inside}'`;
}

class DotenvEditor implements Editor {
  private readonly additions = new Batches<string>();

  constructor(
    private readonly text: string,
    /** Where each name's values stand. */
    private readonly places: ReadonlyMap<string, Range[]>,
    private readonly wanted: PatchTree,
    private readonly ownKeys: ReadonlyMap<string, string>,
    private readonly patchKeys: ReadonlyMap<string, string>,
  ) {}

  edit([name = ""]: Path): Edit {
    const places = this.places.get(name);
    if (!places) return this.additions.join(this, name, (names) => [this.append(names)]);
    // A name that is set twice is changed in both places, since readers differ on which one counts.
    return { splices: () => places.map((place) => this.replace(place, name)) };
  }

  /** New lines get `export` if all lines have it. In a file with none, the first new line decides. */
  private append(names: readonly string[]): Splice {
    const { ownKeys, patchKeys } = this;
    const isExported = (name: string, spelling: string | undefined): boolean => spelling !== name;
    const [first = ""] = names;
    const exportsAll =
      ownKeys.size > 0
        ? [...ownKeys].every(([name, spelling]) => isExported(name, spelling))
        : isExported(first, patchKeys.get(first));
    const lines = names.map(
      (name) => `${exportsAll ? `export ${name}` : patchKeys.get(name)}=${this.spellingOf(name)}`,
    );
    return appending(this.text, lines.join("\n"));
  }

  private replace({ start, end }: Range, name: string): Splice {
    // A comment after an empty value keeps the blanks before it.
    const blanks = start === end && this.text[end] === "#" ? blanksBefore(this.text, start) : 0;
    return { start: start - blanks, end: end - blanks, text: this.spellingOf(name) };
  }

  private spellingOf(name: string): string {
    return (treeAt(this.wanted, [name]) as Leaf).spelling;
  }
}
