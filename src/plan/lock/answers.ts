import path from "node:path";
import type { Manifest } from "../../load/manifest/index.js";
import type { Origin } from "../../load/origin/index.js";
import { dictFrom } from "../../load/sources/given.js";
import { mergeLayers } from "../../values/layer.js";
import { PlainView } from "../../values/plain.js";
import { SecretTracker } from "../../values/secrets.js";
import type { Dict } from "../../values/value.js";
import { Destinations } from "../destinations.js";
import { type Fetched, LOCK_NAME, parseLock } from "./format.js";

/** The answers that the last run of this git source was given. */
export function rememberedAnswers({ fetched, root }: Origin): Dict | undefined {
  if (!fetched) return undefined;
  const file = path.join(root, LOCK_NAME);
  const { existing } = new Destinations().look(file);
  const answers =
    existing && parseLock(existing.read(), file).sources.find(({ manifest }) => manifest === fetched.id)?.answers;
  return answers && dictFrom(answers);
}

/** What the lock keeps of a git source: its commit, and each input that was given a value that holds no secret. */
export function sourceRecord({ fetched }: Origin, manifests: readonly Manifest[]): Fetched | undefined {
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
  return { manifest: fetched.id, commit: fetched.commit, answers: Object.fromEntries(answers) };
}
