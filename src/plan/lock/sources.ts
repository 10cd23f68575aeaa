// What the lock keeps of git sources.
import path from "node:path";
import type { LoadContext } from "../../load/context.js";
import type { GitSource } from "../../load/origin/git-source.js";
import { withSourceHistory } from "../../load/origin/versions.js";
import { Destinations } from "../destinations.js";
import type { Job } from "../plan.js";
import { decisionsOf } from "./answers.js";
import { type Fetched, LOCK_NAME, parseLock } from "./format.js";
import type { History } from "./history.js";

export function recordedSources(root: string): Fetched[] {
  const file = path.join(root, LOCK_NAME);
  const { existing } = new Destinations().look(file);
  return existing ? parseLock(existing.read(), file).sources : [];
}

/** The folder within the repository that a source's id names. */
export function folderOf(id: string): string {
  return /#:(.*)/s.exec(id)?.[1] ?? "";
}

/** The record of a git source. One that has moved to another URL or clone holds the commit that was last run. */
export async function recordOf(
  source: GitSource,
  root: string,
  holds: (commit: string) => Promise<boolean>,
): Promise<Fetched | undefined> {
  const recorded = recordedSources(root);
  const same = recorded.find(({ manifest }) => manifest === source.id);
  if (same) return same;
  for (const record of recorded.filter(({ manifest }) => folderOf(manifest) === folderOf(source.id))) {
    if (await holds(record.commit)) return record;
  }
  return undefined;
}

/** The record of the source that is being loaded. */
export async function lastRunOf({ origin: { fetched, root }, session }: LoadContext): Promise<Fetched | undefined> {
  if (!fetched) return undefined;
  const holds = async (commit: string): Promise<boolean> =>
    commit === fetched.commit || withSourceHistory(fetched.source, session, (history) => history.holds(commit));
  return recordOf(fetched.source, root, holds);
}

/** What the lock is to keep of a job's git source, apart from its patches. */
export function sourceRecord({ loading, manifests, lastRun }: Job, history: History): Fetched | undefined {
  const { fetched } = loading.origin;
  if (!fetched) return undefined;
  const { id } = fetched;
  // The next update finds what the patches that this run has left out said by a replay, which needs their commit.
  const staysBehind = loading.session.options.subset.isPartial && history.hasUnrecordedPatches(id);
  const commit = lastRun && staysBehind ? lastRun.commit : fetched.commit;
  // A lock from before there were URLs in it is not out of date for that.
  const isAsBefore = lastRun?.manifest === id && lastRun.commit === commit;
  const url = isAsBefore ? lastRun.url : urlToRecord(id, fetched.source);
  return { manifest: id, url, commit, ...decisionsOf(manifests) };
}

/** Undefined where the id is enough to fetch the source again, as for a path, or a URL that the id spells in full. */
function urlToRecord(id: string, { address }: GitSource): string | undefined {
  const isRemote = /^[^/\\:]{2,}:/.test(id);
  return isRemote && address !== id.split("#")[0] ? address : undefined;
}
