// A version 1 lock says neither which defaults were taken nor which secrets were given. A replay shows both.
import path from "node:path";
import { holdsSecret, type Input, providerOf } from "../load/inputs/schema.js";
import { Destinations } from "../plan/destinations.js";
import { decisionsOf } from "../plan/lock/answers.js";
import { digest, type Fetched, isOfVersion1, keyOf, LOCK_NAME, patchKeyOf } from "../plan/lock/format.js";
import { readLockIfSound } from "../plan/lock/history.js";
import { SensitiveDigests } from "../plan/lock/sensitive-digests.js";
import type { RenderedOrigin } from "../plan/rendered-origin.js";
import { inputsNotGiven, Replay, textOnDisk, textsIn } from "../plan/replay.js";
import { decoded, LINE_END, sharedStart } from "../plan/secret-lines.js";
import { type Output, partOf } from "../render/output.js";
import { withoutQuoting } from "../values/leaks.js";

/** What a version 1 record would say if it were written today. Undefined if that adds nothing. */
export function completedRecord(lastRun: Fetched, replay: RenderedOrigin): Fetched | undefined {
  if (!isOfVersion1(lastRun)) return undefined;
  const { defaults, spellings } = decisionsOf(replay.manifests);
  const files = unconfirmedFiles(replay, lastRun.manifest);
  const given = inputsNotGiven(replay).filter((input) => holdsSecret(input.schema) && wasGiven(input, files, replay));
  const secrets = given.map(({ name }) => [name]);
  return defaults || secrets.length > 0 ? { ...lastRun, defaults, spellings, secrets } : undefined;
}

interface ReplayedFile {
  output: Output;
  replayed: string;
  current: string;
}

/** The sensitive files that the lock lists, and that the state folder does not show to be as the replay has them. */
function unconfirmedFiles({ outputs, loading }: RenderedOrigin, source: string): ReplayedFile[] {
  const { root } = loading.origin;
  const digests = new SensitiveDigests(root);
  const records = readLockIfSound(path.join(root, LOCK_NAME), new Destinations())?.files ?? [];
  const written = new Set(records.map((record) => record.path));
  return outputs.flatMap((output) => {
    const { sensitive, content = "", destination, block, settings } = output;
    const isKeptUpToDate = written.has(destination) && settings.exists !== "skip";
    const current = sensitive && isKeptUpToDate ? textOnDisk(output) : undefined;
    // A release that keeps a patch's digests also records which secrets were given.
    const isConfirmed =
      partOf(output) === "patch"
        ? digests.of(patchKeyOf(destination, source))
        : digests.of(keyOf(destination, block?.name))?.includes(digest(content));
    return current === undefined || isConfirmed ? [] : { output, replayed: decoded(content), current };
  });
}

/** The replay has used the secret's fallback. A file that holds something else in its place shows that it was given. */
function wasGiven(input: Input, files: readonly ReplayedFile[], replay: RenderedOrigin): boolean {
  const generated = replay.manifests.flatMap(({ layers }) => providerOf(input.name, layers.over) ?? []);
  const fallbacks = [input.default, ...generated.map(({ values }) => values.get(input.name))].flatMap(textsIn);
  const isShown = (text: string): boolean =>
    text !== "" && replay.outputs.some(({ sensitive, content = "" }) => sensitive && decoded(content).includes(text));
  const shown = fallbacks.filter(isShown);
  if (shown.length > 0) {
    // A patch's own lines need not be in the file, so there the text may be anywhere.
    const isReplaced = (text: string, { output, replayed, current }: ReplayedFile): boolean =>
      partOf(output) === "patch"
        ? replayed.includes(text) && !current.includes(text)
        : linesNotIn(current, replayed).some((line) => line.includes(text));
    return files.some((file) => shown.some((text) => isReplaced(text, file)));
  }
  const { holdsChangeableSecret } = new Replay(replay);
  return files.some((file) => placesTaken(file).some((line) => !holdsChangeableSecret?.(line)));
}

/**
 * For a fallback that is empty or went through a filter: the replay's lines in which the file may have another secret.
 */
function placesTaken({ output, replayed, current }: ReplayedFile): string[] {
  if (partOf(output) === "patch") return [];
  const lost = linesNotIn(current, replayed);
  const { printedSecrets } = output;
  if (!printedSecrets) return lost;
  const added = linesNotIn(replayed, current).map(withoutQuoting);
  const isPlaceOf = (secret: string, line: string): boolean =>
    secret === "" ? added.some((own) => isInsertion(withoutQuoting(line), own)) : line.includes(secret);
  return lost.filter((line) => printedSecrets.some((secret) => isPlaceOf(secret, line)));
}

/** The lines of `text` that `other` lacks. */
function linesNotIn(other: string, text: string): string[] {
  const present = new Set(other.split(LINE_END));
  return text.split(LINE_END).filter((line) => line !== "" && !present.has(line));
}

/** Whether `longer` is `line` with a text put in where an empty one may stand, which is not within a word. */
function isInsertion(line: string, longer: string): boolean {
  const start = sharedStart(line, longer);
  const isInWord = /[a-z\d]/i.test(line.charAt(start - 1));
  return longer.length > line.length && !isInWord && longer.endsWith(line.slice(start));
}
