// What the lock keeps of git sources.
import path from "node:path";
import type { LoadContext } from "../../load/context.js";
import type { Manifest } from "../../load/manifest/index.js";
import { holdsCommit } from "../../load/origin/git.js";
import { dictFrom } from "../../load/sources/given.js";
import { mergeLayers } from "../../values/layer.js";
import { PlainView } from "../../values/plain.js";
import { SecretTracker } from "../../values/secrets.js";
import type { Dict } from "../../values/value.js";
import { Destinations } from "../destinations.js";
import { type Fetched, LOCK_NAME, parseLock } from "./format.js";

export function recordedSources(root: string): Fetched[] {
  const file = path.join(root, LOCK_NAME);
  const { existing } = new Destinations().look(file);
  return existing ? parseLock(existing.read(), file).sources : [];
}

/** The folder within the repository that a source's id names. */
export function folderOf(id: string): string {
  return /#:(.*)/s.exec(id)?.[1] ?? "";
}

/** The record of this git source. One that has moved to another URL or clone holds the commit that was last run. */
export async function lastRunOf({ origin, session }: LoadContext): Promise<Fetched | undefined> {
  const source = origin.fetched?.source;
  if (!source) return undefined;
  const recorded = recordedSources(origin.root);
  const same = recorded.find(({ manifest }) => manifest === source.id);
  if (same) return same;
  for (const record of recorded.filter(({ manifest }) => folderOf(manifest) === folderOf(source.id))) {
    if (record.commit === origin.fetched?.commit || (await holdsCommit(source, record.commit, session))) return record;
  }
  return undefined;
}

export function rememberedAnswers(lastRun: Fetched | undefined): Dict | undefined {
  return lastRun && dictFrom(lastRun.answers);
}

/** What the lock keeps of a git source: its commit, and each input that was given a value that holds no secret. */
export function sourceRecord(
  { origin }: LoadContext,
  manifests: readonly Manifest[],
  lastRun: Fetched | undefined,
): Fetched | undefined {
  const { fetched } = origin;
  if (!fetched) return undefined;
  const answers = manifests.flatMap(({ inputs, layers }) => {
    const given = mergeLayers(layers.over.filter(({ derived }) => !derived));
    return inputs.flatMap(({ name }): [string, unknown][] => {
      const value = given.get(name);
      const tracker = new SecretTracker();
      const data = value === undefined ? undefined : tracker.reveal(value);
      return data === undefined || tracker.reads > 0 ? [] : [[name, new PlainView().of(data)]];
    });
  });
  answers.sort(([a], [b]) => (a < b ? -1 : 1));
  const { id, commit } = fetched;
  const { address } = fetched.source;
  const isInId = !/^[^/\\:]{2,}:/.test(id) || address === id.split("#")[0];
  // A lock from before there were URLs in it is not out of date for that.
  const url = lastRun?.manifest === id && lastRun.commit === commit ? lastRun.url : isInId ? undefined : address;
  return { manifest: id, url, commit, answers: Object.fromEntries(answers) };
}
