// An update needs to know what the last run made. The lock cannot tell for a file that holds a secret, and a version 1
// lock leaves out more. The recorded commit is then rendered again, with the recorded answers: a replay.
import path from "node:path";
import { unlessFailing } from "../diagnostics/problem.js";
import { holdsSecret, type Input, providerOf } from "../load/inputs/schema.js";
import type { Output } from "../render/output.js";
import { bufferOf, type Content, withLineEnd } from "../text/lines.js";
import { mergeLayers } from "../values/layer.js";
import { secretFinder } from "../values/leaks.js";
import { conceal, secretTexts } from "../values/secrets.js";
import { partOf } from "./change.js";
import { Destinations } from "./destinations.js";
import { decisionsOf } from "./lock/answers.js";
import { digest, type Fetched, isOfVersion1, keyOf, LOCK_NAME, patchKeyOf } from "./lock/format.js";
import { readLockIfSound } from "./lock/history.js";
import { PrivateDigests } from "./lock/private-digests.js";
import type { Job } from "./plan.js";
import type { SecretTest } from "./withholding.js";

/** Whether the job is an update that the lock alone cannot serve. */
export function needsReplay(job: Job): boolean {
  const { lastRun, loading, outputs } = job;
  if (!lastRun || !loading.session.options.update) return false;
  const digests = new PrivateDigests(loading.origin.root);
  const lacksBase = (output: Output): boolean => {
    const { destination, block, content = "" } = output;
    if (partOf(output) === "patch") {
      const isKnown = lastRun.patches?.[destination] ?? digests.of(patchKeyOf(destination, lastRun.manifest));
      return !isKnown && textOnDisk(output) !== undefined;
    }
    if (!output.sensitive || digests.of(keyOf(destination, block?.name))?.includes(digest(content))) return false;
    return (textOnDisk(output) ?? textOf(content)) !== textOf(content);
  };
  const mayHaveDecided = ({ schema }: Input): boolean => schema.ask === true || holdsSecret(schema);
  return outputs.some(lacksBase) || (isOfVersion1(lastRun) && inputsOnDefault(job).some(mayHaveDecided));
}

/** What a version 1 record would say if it were written today. Undefined if that adds nothing. */
export function completedRecord(lastRun: Fetched, replay: Job): Fetched | undefined {
  if (!isOfVersion1(lastRun)) return undefined;
  const { defaults, spellings } = decisionsOf(replay.manifests);
  const files = unconfirmedFiles(replay, lastRun.manifest);
  const given = inputsOnDefault(replay).filter((input) => holdsSecret(input.schema) && wasGiven(input, files, replay));
  const secrets = given.map(({ name }) => [name]);
  return defaults || secrets.length > 0 ? { ...lastRun, defaults, spellings, secrets } : undefined;
}

/** What one source's last run made, as far as a replay shows it. */
export class Replay {
  /** Finds the secrets that this run has from outside the template. The replay used them too, though they may be new. */
  readonly holdsGivenSecret: SecretTest | undefined;
  private readonly outputs = new Map<string, Output[]>();
  /** The inputs' defaults, which the recorded commit fixes, and the empty text. */
  private readonly fixedTexts: ReadonlySet<string>;
  private readonly hasChangeableSecret: boolean;

  constructor(replayed: Job) {
    this.holdsGivenSecret = givenSecretTest(replayed);
    this.fixedTexts = new Set(["", ...replayed.manifests.flatMap(({ inputs }) => inputs.flatMap(defaultTextsOf))]);
    const secrets = replayed.loading.secrecy.texts();
    this.hasChangeableSecret =
      this.holdsGivenSecret !== undefined || secrets.some((text) => !this.fixedTexts.has(text));
    for (const output of replayed.outputs) {
      const sharing = this.outputs.get(output.destination) ?? [];
      this.outputs.set(output.destination, sharing);
      sharing.push(output);
    }
  }

  patchesOf(destination: string): Output[] {
    return this.outputs.get(destination)?.filter((output) => partOf(output) === "patch") ?? [];
  }

  /** The text that the last run rendered for a sensitive file or block, if the secrets in it are certain. */
  baseOf(output: Output, current: Content, knownDigests: readonly string[] | undefined): Content | undefined {
    const base = this.textFor(output);
    if (base === undefined) return undefined;
    const isKnown = (text: Content): boolean => knownDigests?.includes(digest(text)) === true;
    if (isKnown(base)) return base;
    if (!this.hasChangeableSecret) return knownDigests ? undefined : base;
    const showsSecret = this.changeableSecretTest(output);
    const withOldSecrets = withSecretLinesOf(current, base, showsSecret);
    if (isKnown(withOldSecrets)) return withOldSecrets;
    // The lines that show a secret must still be there. Where it shows in none, as in a condition, all lines must.
    const lost = linesNotIn(current, base);
    const isDoubtful = showsSecret(textOf(base)) ? lost.some(showsSecret) : lost.length > 0;
    return isDoubtful ? undefined : base;
  }

  /** Whether the file differs from the replayed text only in lines that hold a secret, as it does for a new one. */
  differsOnlyInSecrets(output: Output, current: Content): boolean {
    const base = this.textFor(output);
    if (base === undefined) return false;
    const lost = linesNotIn(current, base);
    return lost.every((line) => this.holdsGivenSecret?.(line)) && linesNotIn(base, current).length <= lost.length;
  }

  /** Finds what may have been another text in the last run. It errs towards yes, which only costs a refusal. */
  private changeableSecretTest(output: Output): SecretTest {
    const printed = [...(this.replayOf(output)?.printedSecrets ?? [])].filter((text) => !this.fixedTexts.has(text));
    const holdsEscaped = secretFinder(printed);
    return (text) =>
      printed.some((secret) => text.includes(secret)) || holdsEscaped(text) || this.holdsGivenSecret?.(text) === true;
  }

  private textFor(output: Output): Content | undefined {
    const content = this.replayOf(output)?.content;
    return output.block && typeof content === "string" ? withLineEnd(content) : content;
  }

  private replayOf({ destination, block }: Output): Output | undefined {
    const isSamePart = (other: Output): boolean => partOf(other) !== "patch" && other.block?.name === block?.name;
    return this.outputs.get(destination)?.find(isSamePart);
  }
}

/**
 * `replayed`, in which each line with a secret that the file lacks gives way to the file's line that starts most like it.
 * That is a guess at the text before the secret changed, which only a digest can confirm.
 */
function withSecretLinesOf(current: Content, replayed: Content, showsSecret: SecretTest): string {
  const lost = new Set(linesNotIn(current, replayed).filter(showsSecret));
  const others = linesNotIn(replayed, current);
  const likestTo = (line: string): string =>
    others.reduce(
      (best, other) => (sharedStart(other, line) > sharedStart(best, line) ? other : best),
      others[0] ?? line,
    );
  return textOf(replayed).replace(/[^\r\n]+/g, (line) => (lost.has(line) ? likestTo(line) : line));
}

function sharedStart(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function givenSecretTest({ manifests }: Job): SecretTest | undefined {
  const texts = manifests.flatMap(({ layers }) => secretTexts(mergeLayers(layers.over)));
  return texts.length > 0 ? secretFinder(texts) : undefined;
}

function defaultTextsOf({ default: fallback = null }: Input): string[] {
  return secretTexts(conceal(fallback, true));
}

function inputsOnDefault({ manifests }: Job): Input[] {
  return manifests.flatMap(({ inputs, layers }) => inputs.filter(({ name }) => !providerOf(name, layers.over)));
}

interface ReplayedFile {
  output: Output;
  replayed: string;
  current: string;
}

/** The sensitive files that the lock lists, and that the state folder does not show to be as the replay has them. */
function unconfirmedFiles({ outputs, loading }: Job, source: string): ReplayedFile[] {
  const { root } = loading.origin;
  const digests = new PrivateDigests(root);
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
    return current === undefined || isConfirmed ? [] : { output, replayed: textOf(content), current };
  });
}

/** The replay has used the secret's default. A file that holds something else in its place shows that it was given. */
function wasGiven(input: Input, files: readonly ReplayedFile[], replay: Job): boolean {
  const shown = defaultTextsOf(input).filter(
    (text) =>
      text !== "" && replay.outputs.some(({ sensitive, content = "" }) => sensitive && textOf(content).includes(text)),
  );
  if (shown.length > 0)
    return files.some(({ replayed, current }) =>
      shown.some((text) => replayed.includes(text) && !current.includes(text)),
    );
  // The default is empty or went through a filter, so any line may be its place, unless another secret is in it.
  const holdsOtherSecret = givenSecretTest(replay);
  return files.some(
    ({ output, replayed, current }) =>
      partOf(output) !== "patch" && linesNotIn(current, replayed).some((line) => !holdsOtherSecret?.(line)),
  );
}

/** The lines of `text` that `other` lacks. */
function linesNotIn(other: Content, text: Content): string[] {
  const present = new Set(textOf(other).split(/\r?\n/));
  return textOf(text)
    .split(/\r?\n/)
    .filter((line) => line !== "" && !present.has(line));
}

function textOnDisk(output: Output): string | undefined {
  return unlessFailing(() => new Destinations().look(output.path).existing?.read()?.toString());
}

function textOf(content: Content): string {
  return bufferOf(content).toString();
}
