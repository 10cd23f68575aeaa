// What the lock keeps of git sources.
import type { GitSource } from "../../load/origin/git-source.js";
import type { RenderedOrigin } from "../rendered-origin.js";
import { decisionsOf } from "./answers.js";
import type { Fetched } from "./format.js";
import type { History } from "./history.js";

/** What the lock is to keep of an origin's git source, apart from its patches. */
export function sourceRecord({ loading, manifests, lastRun }: RenderedOrigin, history: History): Fetched | undefined {
  const { fetched } = loading.origin;
  if (!fetched) return undefined;
  const { id } = fetched;
  // The next update finds what the patches that this run has left out said by a replay, which needs their commit.
  const staysBehind = loading.session.options.subset.isPartial && history.hasUnrecordedPatches(id);
  const commit = lastRun && staysBehind ? lastRun.commit : fetched.commit;
  // A lock from before there were URLs in it is not out of date for that.
  const isAsBefore = lastRun?.manifest === id && lastRun.commit === commit;
  const url = isAsBefore ? lastRun.url : urlToRecord(id, fetched.source);
  const safe = (loading.session.options.settings.safe ?? lastRun?.safe) || undefined;
  return { manifest: id, url, commit, safe, ...decisionsOf(manifests) };
}

/** Undefined where the id is enough to fetch the source again, as for a path, or a URL that the id spells in full. */
function urlToRecord(id: string, { address }: GitSource): string | undefined {
  const isRemote = /^[^/\\:]{2,}:/.test(id);
  return isRemote && address !== id.split("#")[0] ? address : undefined;
}
