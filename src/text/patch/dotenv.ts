// Files of NAME=value lines. They have no null, so a patch only sets.
import { appending, matchAt } from "./positions.js";
import { Leaf, type Parser, type Range, SyntaxFault, treeAt } from "./tree.js";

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
    const values: (Range & { name: string })[] = [];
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
        values.push({ name, start: at + lead.length, end: at + lead.length + value.length });
      }
      at += line.length;
    }
    const exportsAll = keys.size > 0 && [...keys].every(([name, spelling]) => name !== spelling);
    return {
      tree,
      keys,
      edit([name = ""], wanted, spellings) {
        const { spelling } = treeAt(wanted, [name]) as Leaf;
        // Readers differ on which of several counts.
        const places = values.filter((value) => value.name === name);
        if (places.length === 0)
          return [appending(text, `${exportsAll ? `export ${name}` : spellings.get(name)}=${spelling}`)];
        return places.map(({ start, end }) => {
          const blanks =
            start === end && text[end] === "#" ? (/[ \t]*$/.exec(text.slice(0, start))?.[0].length ?? 0) : 0;
          return { start: start - blanks, end: end - blanks, text: spelling };
        });
      },
    };
  };
}
