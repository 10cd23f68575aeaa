// A git source's history: which commits it holds, and which version is its newest.
import type { Session } from "../../session/session.js";
import { Git } from "./git-command.js";
import type { GitSource } from "./git-source.js";
import { ALL_HISTORY, fetchFirst } from "./git.js";
import { withTemporaryFolder } from "./temporary.js";

const FULL_HASH = /^([0-9a-f]{40}|[0-9a-f]{64})$/;
/** As in v1.10.0, 1.2, v2, v2.0.0-rc1 and v1.1.0+b5. The groups are the numbers and the pre-release. */
const VERSION = /^v?(\d+(?:\.\d+)*)(-[\w.-]+)?(?:\+[\w.-]+)?$/i;

export interface Version {
  /** A tag, or HEAD for the default branch. */
  ref: string;
  commit: string;
}

/** Fetches all of the source's branches and tags for `work`. */
export function withSourceHistory<T>(
  source: GitSource,
  session: Session,
  work: (history: SourceHistory) => Promise<T>,
): Promise<T> {
  return withTemporaryFolder(session, async (folder) => {
    const git = new Git(source, folder, session);
    git.must(await fetchFirst(git, ["--", source.url, ...ALL_HISTORY]));
    return work(new SourceHistory(git));
  });
}

export class SourceHistory {
  constructor(private readonly git: Git) {}

  /** Whether a branch or tag leads to it. Asked for by its hash, some servers hand out the commit of any fork. */
  async holds(commit: string): Promise<boolean> {
    return FULL_HASH.test(commit) && (await this.lines(["rev-list", "--all"])).includes(commit);
  }

  /** Whether `later` is `commit`, or descends from it. */
  async leadsTo(commit: string, later: string): Promise<boolean> {
    if (!FULL_HASH.test(commit) || !FULL_HASH.test(later)) return false;
    return (await this.git.local(["merge-base", "--is-ancestor", commit, later])).ok;
  }

  /** The newest release, or where no tag is one, the default branch. A pre-release does not count. */
  async newest(): Promise<Version> {
    const releases = (await this.versions()).filter(({ ref }) => !VERSION.exec(ref)?.[2]);
    const newest = await this.highest(releases);
    if (newest) return newest;
    this.git.must(await this.git.remote(["fetch", "--quiet", "--", this.git.source.url, "HEAD"]));
    return { ref: "HEAD", commit: this.git.must(await this.git.local(["rev-parse", "FETCH_HEAD^{commit}"])) };
  }

  /** Whether going from `commit` to the version would be a step back. Undefined if the commit cannot be had. */
  async isBefore(version: Version, commit: string): Promise<boolean | undefined> {
    if (await this.leadsTo(commit, version.commit)) return false;
    if (!(await this.holds(commit)) && !(await this.fetchByHash(commit))) return undefined;
    if (await this.leadsTo(version.commit, commit)) return true;
    // They lie on different branches, as a fix for 1.9 and a candidate for 2.0 do.
    const reached = await this.highest(await this.versions(commit));
    return reached !== undefined && VERSION.test(version.ref) && compareNumbers(version.ref, reached.ref) < 0;
  }

  private async fetchByHash(commit: string): Promise<boolean> {
    return (
      FULL_HASH.test(commit) && (await this.git.remote(["fetch", "--quiet", "--", this.git.source.url, commit])).ok
    );
  }

  /** The tags that are versions: all, or those that lead to a commit. */
  private async versions(leadingTo?: string): Promise<Version[]> {
    // An annotated tag has its commit in the second place.
    const format = "--format=%(refname:strip=2) %(objectname) %(*objectname)";
    const tags = await this.lines([
      "for-each-ref",
      format,
      ...(leadingTo ? [`--merged=${leadingTo}`] : []),
      "refs/tags",
    ]);
    return tags.flatMap((line) => {
      const [ref = "", object = "", commit] = line.split(" ");
      return VERSION.test(ref) ? { ref, commit: commit || object } : [];
    });
  }

  /** Numbers alone mislead where a project has changed its scheme, so one that another descends from does not count. */
  private async highest(versions: readonly Version[]): Promise<Version | undefined> {
    const ranked = versions.toSorted((a, b) => compareSchemes(a.ref, b.ref) || compareNumbers(a.ref, b.ref));
    let best = ranked.at(-1);
    while (best) {
      const { commit } = best;
      const containing = new Set(await this.lines(["tag", "--list", `--contains=${commit}`]));
      const later = ranked.findLast((other) => other.commit !== commit && containing.has(other.ref));
      if (!later) break;
      best = later;
    }
    return best;
  }

  private async lines(args: string[]): Promise<string[]> {
    return this.git.must(await this.git.local(args)).split(/\r?\n/);
  }
}

/** A number alone, such as a date or a build's, ranks below a tag that has a `v` or a dot. */
function compareSchemes(a: string, b: string): number {
  return Number(/^\d+$/.test(b)) - Number(/^\d+$/.test(a));
}

function compareNumbers(a: string, b: string): number {
  const [left = [], right = []] = [a, b].map((tag) => VERSION.exec(tag)?.[1]?.split(".").map(Number));
  const differences = [...left, ...right].map((_, i) => (left[i] ?? 0) - (right[i] ?? 0));
  return differences.find(Boolean) ?? left.length - right.length;
}
