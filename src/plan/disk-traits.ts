// What the disk under a path can tell apart and hold. It is asked only when a plan depends on the answer.
//
// Some answers are certain only after an experiment, such as making the file `a` and looking for `A`. Planning cannot
// write, so a real run hands it an object that does. A preview has none, and guesses.
import path from "node:path";
import { isWritable, statOf } from "../system/files.js";
import { upwardFrom } from "../system/paths.js";
import { type DiskExperiments, GUESSES, ignoresCaseByListing, isLinuxDisk } from "./disk-guesses.js";

/** Windows' rules. A disk that other systems mount may have some of them. */
const NAME_FAULTS: [pattern: RegExp, describe: (found: string) => string][] = [
  [/[<>:"|?*\\]/, (char) => `holds ${char}`],
  [/[. ]$/, (char) => `ends in a ${char === "." ? "dot" : "space"}`],
  [
    /^(con|prn|aux|nul|(com|lpt)[1-9¹²³])(?= *(\.|$))/i,
    (device) => `Windows keeps for its device ${device.toUpperCase()}`,
  ],
];
const MAY_HAVE_FAULT = /[<>:"|?*\\]|[. ](\/|$)|(^|\/)(con|prn|aux|nul|com|lpt)/i;

/** An answer that a preview guessed, and how to ask for the true one. */
export interface Guess {
  answer: unknown;
  question: (disk: DiskExperiments) => unknown;
}

/** Gives the same text for all spellings that some disk takes for one name, such as `README` and `readme`. */
export function foldName(name: string): string {
  return (/[^\0-\x7f]/.test(name) ? name.normalize("NFC") : name).toLowerCase();
}

export class DiskTraits {
  /** Empty where there are experiments. */
  readonly guesses: Guess[] = [];
  private readonly answers = new Map<string, boolean>();

  constructor(private readonly experiments: DiskExperiments | undefined) {}

  /** Whether two real paths, which need not exist, lead to one file. */
  isOneFile(one: string, other: string): boolean {
    if (one === other) return true;
    if (foldName(one) !== foldName(other)) return false;
    const otherNames = other.split(path.sep);
    return one.split(path.sep).every((name, i, names) => {
      const twin = otherNames[i] ?? "";
      if (name === twin) return true;
      const folder = nearestFolder(names.slice(0, i).join(path.sep) + path.sep);
      const differInCase = name.normalize("NFC") !== twin.normalize("NFC");
      if (differInCase && !this.ignoresCase(folder)) return false;
      const differInForm = name.toLowerCase() !== twin.toLowerCase();
      return !differInForm || this.ignoresUnicodeForm(folder);
    });
  }

  /** Why the disk cannot hold `destination`, a path from `root`. It completes "a name that …". */
  faultInName(root: string, destination: string): string | undefined {
    if (!MAY_HAVE_FAULT.test(destination)) return undefined;
    const folder = nearestFolder(path.dirname(path.resolve(root, destination)));
    for (const name of destination.split("/").filter((part) => part !== "..")) {
      for (const [pattern, describe] of NAME_FAULTS) {
        const [found] = pattern.exec(name) ?? [];
        if (found && !this.holdsName(folder, found.length > 1 ? found : `a${found}`)) return describe(found);
      }
    }
    return undefined;
  }

  /** Why the file would keep its mode, though it can be written. */
  obstacleToMode(file: string): "denied" | "ignored" | undefined {
    if (process.platform === "win32") return "ignored";
    const isAllowed = this.ask((disk) => disk.allowsChmod(file));
    if (isAllowed) return this.keepsModes(path.dirname(file)) ? undefined : "ignored";
    return isAllowed === false && isWritable(file) ? "denied" : undefined;
  }

  private ignoresCase(folder: string): boolean {
    const findOut = (): boolean => ignoresCaseByListing(folder) ?? this.ask((disk) => disk.ignoresCase(folder));
    return this.once("case", folder, findOut);
  }

  private ignoresUnicodeForm(folder: string): boolean {
    return this.once("form", folder, () => this.ask((disk) => disk.ignoresUnicodeForm(folder)));
  }

  private keepsModes(folder: string): boolean {
    return this.once("modes", folder, () => isLinuxDisk(folder) || this.ask((disk) => disk.keepsModes(folder)));
  }

  private holdsName(folder: string, name: string): boolean {
    if (process.platform === "win32") return false;
    if (process.platform === "darwin" || !this.ignoresCase(folder)) return true;
    return this.once(name, folder, () => this.ask((disk) => disk.holdsName(folder, name)));
  }

  private ask<Answer>(question: (disk: DiskExperiments) => Answer): Answer {
    if (this.experiments) return question(this.experiments);
    const answer = question(GUESSES);
    this.guesses.push({ question, answer });
    return answer;
  }

  /** Finds out about each topic once for a folder. */
  private once(topic: string, folder: string, findOut: () => boolean): boolean {
    const key = `${topic}\0${folder}`;
    const answer = this.answers.get(key) ?? findOut();
    this.answers.set(key, answer);
    return answer;
  }
}

function nearestFolder(place: string): string {
  return [...upwardFrom(path.resolve(place))].find((folder) => statOf(folder)?.isDirectory()) ?? place;
}
