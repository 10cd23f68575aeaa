// Compares a file with a replay of it. The replay has today's secrets, so a line that holds one may differ for two
// reasons: the secret has changed, or a person has edited the line.
import { editsBetween } from "../text/diff.js";
import { bufferOf, type Content } from "../text/lines.js";
import { secretFinder, SHORTEST_LINE, withoutQuoting } from "../values/leaks.js";

export const LINE_END = /\r?\n/;

/** The secrets in a replayed text that may have been other ones in the last run. */
export interface ChangeableSecrets {
  /** All that may be one, or made of one. Finding too many only costs a refusal. */
  possible: readonly string[];
  /** Those whose old value may be written over, once for each time that a tag printed it. */
  certain: readonly string[];
}

/** One place where the file and the replay differ. */
interface Difference {
  /** Where it starts and ends among the replay's lines. */
  start: number;
  end: number;
  /** The replay's lines, and the file's in their place. */
  lost: string[];
  added: string[];
}

/** It answers no when in doubt, which costs a refusal and loses nothing. */
export class SecretLines {
  private readonly lines: string[];
  private readonly differences: Difference[];
  private readonly possible: string[];
  private readonly certain: string[];
  private readonly holdsEscapedSecret: (text: string) => boolean;

  constructor(
    private readonly replayed: string,
    private readonly current: string,
    private readonly secrets: ChangeableSecrets,
  ) {
    const lines = replayed.split(LINE_END);
    this.lines = lines;
    this.differences = editsBetween(lines, current.split(LINE_END)).map(({ start, end, lines: added }) => ({
      start,
      end,
      lost: lines.slice(start, end),
      added,
    }));
    this.possible = [...new Set(holesFor(secrets.possible))];
    this.certain = unmistakable(holesFor(secrets.certain), withoutQuoting(replayed));
    this.holdsEscapedSecret = secretFinder(secrets.possible);
  }

  showsSecret(text: string): boolean {
    const plain = withoutQuoting(text);
    return this.possible.some((secret) => plain.includes(secret)) || this.holdsEscapedSecret(text);
  }

  /** Whether the file has each secret of the replay, be it on an edited line, and nothing that looks like one more. */
  get hasSameSecrets(): boolean {
    return this.differences.every(({ start, end, lost, added }) => {
      const withSecrets = lost.filter((line) => this.showsSecret(line));
      const others = added.filter((own) => !withSecrets.some((line) => this.keepsSecrets(line, own)));
      // A list of secrets may have had one more item, right beside those that it has now.
      const neighbours = this.lines.slice(Math.max(start - 1, 0), end + 1);
      const isFormerItem = (own: string): boolean => neighbours.some((line) => fits(own, line, this.possible));
      const areAllKept = withSecrets.every((line) => added.some((own) => this.keepsSecrets(line, own)));
      return areAllKept && !others.some(isFormerItem);
    });
  }

  /** Whether the file is the replayed text with other secrets in it, and nothing else. */
  get differsOnlyInSecrets(): boolean {
    const isOneSecret = this.secrets.certain.some((secret) => secret.trim() === this.replayed.trim());
    // A key in a file of its own may have had any number of lines.
    if (isOneSecret) return !this.current.includes(this.replayed.trim()) && !this.hasMoreAfterLastLine;
    return this.differences.every((difference) => {
      const { lost, added } = difference;
      if (this.isWithinOneSecret(difference)) return true;
      return lost.length === added.length && lost.every((line, i) => this.isOldFormOf(line, added[i] ?? ""));
    });
  }

  /**
   * The replayed text, in which each lost line with a secret gives way to the file's line in its place. That is a guess
   * at the last run's text, which only a digest can confirm.
   */
  get withOldSecrets(): string {
    const lines = [...this.lines];
    for (const difference of this.differences.toReversed()) {
      const { start, lost, added } = difference;
      const oldFormOf = (line: string, i: number): string => {
        if (!this.showsSecret(line)) return line;
        const likest = added.toSorted((a, b) => sharedStart(b, line) - sharedStart(a, line))[0];
        return (lost.length === added.length ? added[i] : likest) ?? line;
      };
      lines.splice(start, lost.length, ...(this.isWithinOneSecret(difference) ? added : lost.map(oldFormOf)));
    }
    return lines.join("\n");
  }

  private get hasMoreAfterLastLine(): boolean {
    const lastLine = this.lines.findLastIndex((line) => line !== "");
    return this.differences.some(({ start }) => start > lastLine);
  }

  /** Whether the difference lies inside one secret, such as a certificate, which may have had more lines or fewer. */
  private isWithinOneSecret({ start, end, lost }: Difference): boolean {
    const lines = [this.lines[start - 1], ...lost, this.lines[end]];
    const isAllSecret = (line = ""): boolean => this.certain.includes(withoutQuoting(line).trim());
    return lost.length > 0 && lines.every(isAllSecret);
  }

  /** A word that was put after a secret would pass for a part of the old one, so the line may have no more words. */
  private isOldFormOf(line: string, own: string): boolean {
    const wordsIn = (text: string): number => text.trim().split(/\s+/).length;
    const hasTodaysSecrets = this.secretsIn(line).every((secret) => withoutQuoting(own).includes(secret));
    return fits(own, line, this.certain) && wordsIn(own) <= wordsIn(line) && !hasTodaysSecrets;
  }

  /** Each secret must start and end as it does in `line`, or it might be a part of an older, longer one. */
  private keepsSecrets(line: string, own: string): boolean {
    const secrets = this.secretsIn(line);
    const wanted = `\n${withoutQuoting(line)}\n`;
    const found = `\n${withoutQuoting(own)}\n`;
    const isStillThere = (secret: string): boolean => {
      const from = wanted.indexOf(secret);
      const to = found.indexOf(secret);
      const after = found.charAt(to + secret.length);
      const endsAlike = after === wanted.charAt(from + secret.length) || /[\s&]/.test(after);
      return to >= 0 && found.charAt(to - 1) === wanted.charAt(from - 1) && endsAlike;
    };
    return secrets.length > 0 && secrets.every(isStillThere);
  }

  private secretsIn(line: string): string[] {
    const plain = withoutQuoting(line);
    return this.possible.filter((secret) => plain.includes(secret));
  }
}

/** A hole is one line of a secret, without quoting. It marks a place where the file may hold an older secret. */
function holesFor(secrets: readonly string[]): string[] {
  return secrets.flatMap((secret) => secret.split("\n")).flatMap((line) => withoutQuoting(line).trim() || []);
}

/** A short secret may also be in the template's own text by chance, and then it marks no place. */
function unmistakable(holes: readonly string[], text: string): string[] {
  const isOnlyWherePrinted = (hole: string): boolean =>
    text.split(hole).length - 1 === holes.filter((other) => other === hole).length;
  return [...new Set(holes)].filter((hole) => hole.length >= SHORTEST_LINE || isOnlyWherePrinted(hole));
}

/** Whether `line` has some of the holes, and `own` is the same around them. */
function fits(own: string, line: string, holes: readonly string[]): boolean {
  const longestFirst = holes.toSorted((a, b) => b.length - a.length);
  const pieces = piecesAround(longestFirst, withoutQuoting(line));
  return pieces.length > 1 && hasInOrder(withoutQuoting(own), pieces);
}

/** Reads the content as UTF-8, and never fails: bytes that are no text become U+FFFD. */
export function decoded(content: Content): string {
  return bufferOf(content).toString();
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
