// Compares a file with a replay of it. The replay has today's secrets, so a line that holds one may differ for two
// reasons: the secret has changed, or a person has edited the line.
import { bufferOf, type Content } from "../text/lines.js";
import { secretFinder, SHORTEST_LINE, withoutQuoting } from "../values/leaks.js";

/** The secrets in a replayed text that may have been other ones in the last run. */
export interface ChangeableSecrets {
  /** All that may be one, or made of one. Finding too many only costs a refusal. */
  possible: readonly string[];
  /** Those whose old value may be written over, once for each time that a tag printed it. */
  certain: readonly string[];
}

export class SecretLines {
  /** The replay's lines that the file lacks. */
  private readonly lost: string[];
  /** The file's lines that the replay lacks. */
  private readonly added: string[];
  private readonly possible: string[];
  private readonly holdsEscapedSecret: (text: string) => boolean;

  constructor(
    private readonly replayed: string,
    current: Content,
    private readonly secrets: ChangeableSecrets,
  ) {
    this.lost = linesNotIn(current, replayed);
    this.added = linesNotIn(replayed, current);
    this.possible = [...new Set(secrets.possible.flatMap(linesOfSecret))];
    this.holdsEscapedSecret = secretFinder(secrets.possible);
  }

  showsSecret(text: string): boolean {
    return this.possible.some((secret) => text.includes(secret)) || this.holdsEscapedSecret(text);
  }

  /** Whether the file has each secret of the replay, be it on an edited line. */
  get hasSameSecrets(): boolean {
    return this.lost.every((line) => !this.showsSecret(line) || this.added.some((own) => this.keepsSecrets(line, own)));
  }

  /** Whether the file is the replayed text with other secrets in it, and nothing else. */
  get differsOnlyInSecrets(): boolean {
    const { lost, added, replayed } = this;
    // A key in a file of its own may have had any number of lines.
    if (this.secrets.certain.some((secret) => secret.trim() === replayed.trim())) return lost.length > 0;
    const holes = this.holes();
    const frames = lost.map((line) => ({ line, pieces: piecesAround(holes, withoutQuoting(line)) }));
    const isOldForm = (own: string): boolean =>
      frames.some(({ line, pieces }) => hasInOrder(withoutQuoting(own), pieces) && !this.keepsSecrets(line, own));
    return added.length <= lost.length && frames.every(({ pieces }) => pieces.length > 1) && added.every(isOldForm);
  }

  /**
   * The replayed text, in which each lost line with a secret gives way to the file's line that starts most like it. That
   * is a guess at the last run's text, which only a digest can confirm.
   */
  get withOldSecrets(): string {
    const changed = new Set(this.lost.filter((line) => this.showsSecret(line)));
    const likestTo = (line: string): string =>
      this.added.toSorted((a, b) => sharedStart(b, line) - sharedStart(a, line))[0] ?? line;
    return this.replayed.replace(/[^\r\n]+/g, (line) => (changed.has(line) ? likestTo(line) : line));
  }

  /** Each secret must stand between the same two characters, or it might be a part of an older, longer one. */
  private keepsSecrets(line: string, own: string): boolean {
    const secrets = this.possible.filter((secret) => line.includes(secret));
    const inSetting = (secret: string): string => {
      const start = line.indexOf(secret);
      return `\n${line}\n`.slice(start, start + secret.length + 2);
    };
    const isStillThere = (secret: string): boolean =>
      `\n${own}\n`.includes(inSetting(secret)) || `\n${own.replace(/\s+#.*/, "")}\n`.includes(inSetting(secret));
    return secrets.length > 0 && secrets.every(isStillThere);
  }

  /** Where the secrets stand. A short one may also be in the template's own text by chance, and then marks nothing. */
  private holes(): string[] {
    const printed = this.secrets.certain.flatMap(linesOfSecret).map(withoutQuoting);
    const text = withoutQuoting(this.replayed);
    const isUnmistakable = (hole: string): boolean =>
      hole.length >= SHORTEST_LINE || text.split(hole).length - 1 === printed.filter((other) => other === hole).length;
    return [...new Set(printed)]
      .filter((hole) => hole !== "" && isUnmistakable(hole))
      .sort((a, b) => b.length - a.length);
  }
}

/** The lines of `text` that `other` lacks. */
export function linesNotIn(other: Content, text: Content): string[] {
  const present = new Set(textOf(other).split(/\r?\n/));
  return textOf(text)
    .split(/\r?\n/)
    .filter((line) => line !== "" && !present.has(line));
}

export function textOf(content: Content): string {
  return bufferOf(content).toString();
}

function linesOfSecret(secret: string): string[] {
  return secret.split("\n").flatMap((line) => line.trim() || []);
}

function piecesAround(holes: readonly string[], line: string): string[] {
  return holes.reduce((pieces, hole) => pieces.flatMap((piece) => piece.split(hole)), [line]);
}

/** Whether the line starts with the first piece, ends with the last, and has the others in between. */
function hasInOrder(line: string, pieces: readonly string[]): boolean {
  const [first = "", ...rest] = pieces;
  const last = rest.pop() ?? "";
  let position = first.length;
  for (const piece of rest) {
    const start = line.indexOf(piece, position);
    if (start < 0) return false;
    position = start + piece.length;
  }
  return line.startsWith(first) && line.endsWith(last) && position <= line.length - last.length;
}

export function sharedStart(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}
