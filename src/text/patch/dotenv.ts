// Files of NAME=value lines. They have no null, so a patch only sets.
import { Batches } from "./batches.js";
import { appending, blanksBefore, matchAt } from "./positions.js";
import {
  type Edit,
  type Editor,
  Leaf,
  type Parser,
  type Path,
  type Range,
  type Splice,
  SyntaxFault,
  type Tree,
  treeAt,
} from "./tree.js";

/** Blank, a comment, or a name alone, which Docker takes from its own environment. */
const OTHER_LINE = /[ \t]*(?:#.*|(?:export[ \t]+)?[\w.-]+[ \t]*)?(?:\r?\n|$)/y;
const DOTENV =
  /([ \t]*(export[ \t]+)?([\w.-]+)[ \t]*=[ \t]*)("[^]*?(?<!\\)(?:\\\\)*"|'[^']*'|`[^`]*`|(?!["'`]).*?)(?:[ \t]*(?<=[ \t"'`])#.*|[ \t]*)(?:\r?\n|$)/y;
/** That of `docker run --env-file`, which has no quotes and no comments after a value. */
const ENV_FILE = /([ \t]*()([^\s=]+)=)(.*)(?:\r?\n|$)/y;

export const parseDotenv = parserFor(DOTENV, /^(["'])([^"'`$\\\n]*)\1$/);
export const parseEnvFile = parserFor(ENV_FILE);

/** `needlessQuotes` matches a value that is the same without them, to all that can read it bare. */
function parserFor(assignment: RegExp, needlessQuotes?: RegExp): Parser {
  return (text) => {
    const tree = new Map<string, Leaf>();
    const keys = new Map<string, string>();
    const places = new Map<string, Range[]>();
    for (let at = 0; at < text.length;) {
      const other = matchAt(OTHER_LINE, text, at);
      assignment.lastIndex = at;
      const [line = other, lead, exported = "", name = "", value = ""] = (other ? null : assignment.exec(text)) ?? [];
      if (!line) throw new SyntaxFault("expected NAME=value, with its quotes closed", at);
      if (lead) {
        const bare = needlessQuotes?.exec(value)?.[2];
        const isSameBare = bare !== undefined && /^[\w.,:/@%+=-]*$/.test(bare);
        tree.set(name, new Leaf((isSameBare ? bare : bare ? `'${bare}'` : value).replaceAll("\r\n", "\n"), value));
        keys.set(name, exported + name);
        if (!places.has(name)) places.set(name, []);
        places.get(name)!.push({ start: at + lead.length, end: at + lead.length + value.length });
      }
      at += line.length;
    }
    return { tree, keys, editor: (wanted, patchKeys) => new DotenvEditor(text, places, wanted, keys, patchKeys) };
  };
}

class DotenvEditor implements Editor {
  private readonly additions = new Batches<string>();

  constructor(
    private readonly text: string,
    /** Where each name's values stand. */
    private readonly places: ReadonlyMap<string, Range[]>,
    private readonly wanted: Tree,
    private readonly ownKeys: ReadonlyMap<string, string>,
    private readonly patchKeys: ReadonlyMap<string, string>,
  ) {}

  edit([name = ""]: Path): Edit {
    const places = this.places.get(name);
    if (!places) return this.additions.join(this, name, (names) => [this.append(names)]);
    // Readers differ on which of several counts.
    return { splices: () => places.map((place) => this.replace(place, name)) };
  }

  /** New lines get `export` if all lines have it. In a file with none, the first new line decides. */
  private append(names: readonly string[]): Splice {
    const { ownKeys, patchKeys } = this;
    const models = ownKeys.size > 0 ? [...ownKeys] : [[names[0], patchKeys.get(names[0]!)]];
    const exportsAll = models.every(([name, spelling]) => name !== spelling);
    const lines = names.map((name) => `${exportsAll ? `export ${name}` : patchKeys.get(name)}=${this.valueOf(name)}`);
    return appending(this.text, lines.join("\n"));
  }

  private replace({ start, end }: Range, name: string): Splice {
    // A comment after an empty value keeps the blanks before it.
    const blanks = start === end && this.text[end] === "#" ? blanksBefore(this.text, start) : 0;
    return { start: start - blanks, end: end - blanks, text: this.valueOf(name) };
  }

  private valueOf(name: string): string {
    return (treeAt(this.wanted, [name]) as Leaf).spelling;
  }
}
