// What the disk under a path can tell apart and hold. Asked only when a plan depends on the answer. Where reading does
// not tell, a scratch folder is made there for an instant.
import fs from "node:fs";
import path from "node:path";
import { codeOf } from "../system/errors.js";
import { isWritable, namesIn, statOf } from "../system/files.js";
import { upwardFrom } from "../system/paths.js";

/** From statfs(2): ext2 to 4, XFS, Btrfs, tmpfs, overlayfs, ZFS, F2FS. */
const KEEP_MODES = [0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010];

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

/** The same for all spellings that some disk takes for one name. */
export function foldName(name: string): string {
  return (/[^\0-\x7f]/.test(name) ? name.normalize("NFC") : name).toLowerCase();
}

export function isChmodDenied(error: unknown): boolean {
  return ["EPERM", "ENOTSUP", "ENOSYS"].includes(codeOf(error) ?? "");
}

export class DiskTraits {
  private readonly answers = new Map<string, boolean>();

  /** Whether two real paths, which need not exist, lead to one file. */
  isOneFile(one: string, other: string): boolean {
    if (one === other) return true;
    if (foldName(one) !== foldName(other)) return false;
    const otherNames = other.split(path.sep);
    return one.split(path.sep).every((name, i, names) => {
      const twin = otherNames[i] ?? "";
      if (name === twin) return true;
      const folder = nearestFolder(names.slice(0, i).join(path.sep) + path.sep);
      if (name.normalize("NFC") !== twin.normalize("NFC") && !this.ignoresCase(folder)) return false;
      return (
        name.toLowerCase() === twin.toLowerCase() || this.ask("form", folder, () => confuses(folder, "\xe9", "e\u0301"))
      );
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
  obstacleToMode(file: string, present: number): "denied" | "ignored" | undefined {
    if (process.platform === "win32") return "ignored";
    try {
      fs.chmodSync(file, present & 0o7777);
    } catch (error) {
      return isChmodDenied(error) && isWritable(file) ? "denied" : undefined;
    }
    const folder = path.dirname(file);
    return this.ask("modes", folder, () => keepsModes(folder)) ? undefined : "ignored";
  }

  private ignoresCase(folder: string): boolean {
    return this.ask("case", folder, () => ignoresCaseByListing(folder) ?? confuses(folder, "a", "A"));
  }

  private holdsName(folder: string, name: string): boolean {
    if (process.platform === "win32") return false;
    if (process.platform === "darwin" || !this.ignoresCase(folder)) return true;
    const isListed = (scratch: string): boolean => fs.readdirSync(scratch).includes(name);
    return this.ask(name, folder, () => experiment(folder, name, isListed) ?? true);
  }

  private ask(question: string, folder: string, findOut: () => boolean): boolean {
    const key = `${question}\0${folder}`;
    const answer = this.answers.get(key) ?? findOut();
    this.answers.set(key, answer);
    return answer;
  }
}

function nearestFolder(place: string): string {
  return [...upwardFrom(path.resolve(place))].find((folder) => statOf(folder)?.isDirectory()) ?? place;
}

/** By a name that is there, in the folder or above it on the same disk. Inodes do not tell: under FUSE they differ. */
function ignoresCaseByListing(start: string): boolean | undefined {
  const swapCase = (name: string): string =>
    name.replace(/[a-z]/gi, (letter) => (letter < "a" ? letter.toLowerCase() : letter.toUpperCase()));
  for (const folder of upwardFrom(start)) {
    if (statOf(folder)?.dev !== statOf(start)?.dev) break;
    const names = namesIn(folder);
    const name = names.find((listed) => /[a-z]/i.test(listed) && fs.existsSync(path.join(folder, listed)));
    if (name) return !names.includes(swapCase(name)) && fs.existsSync(path.join(folder, swapCase(name)));
  }
  return undefined;
}

function confuses(folder: string, name: string, twin: string): boolean {
  return experiment(folder, name, (scratch) => fs.existsSync(path.join(scratch, twin))) ?? false;
}

function keepsModes(folder: string): boolean {
  if (process.platform === "linux" && KEEP_MODES.includes(fs.statfsSync(folder).type)) return true;
  const takes = (file: string, mode: number): boolean => {
    fs.chmodSync(file, mode);
    return (fs.statSync(file).mode & 0o777) === mode;
  };
  return (
    experiment(folder, "a", (scratch) => [0o600, 0o755].every((mode) => takes(path.join(scratch, "a"), mode))) ?? true
  );
}

/** Makes the file `name` in a scratch folder, and looks. False if that fails, and undefined if `folder` is closed. */
function experiment(folder: string, name: string, look: (scratch: string) => boolean): boolean | undefined {
  let scratch: string | undefined;
  try {
    scratch = fs.mkdtempSync(path.join(folder, ".tmpltr-probe-"));
    fs.writeFileSync(path.join(scratch, name), "");
    return look(scratch);
  } catch {
    return scratch === undefined ? undefined : false;
  } finally {
    if (scratch) fs.rmSync(scratch, { recursive: true, force: true });
  }
}
