// Finds what the lock says of a git source. Loading needs that, since the recorded answers are values.
import path from "node:path";
import type { LoadContext } from "../load/context.js";
import type { GitSource } from "../load/origin/git-source.js";
import { withSourceHistory } from "../load/origin/versions.js";
import { Destinations } from "../plan/destinations.js";
import { type Fetched, LOCK_NAME, parseLock } from "../plan/lock/format.js";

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
