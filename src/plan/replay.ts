// An update needs to know what the last run made. The lock cannot tell for a file that holds a secret, and a version 1
// lock leaves out more. The recorded commit is then rendered again, with the recorded answers: a replay.
import { unlessFailing } from "../diagnostics/problem.js";
import { holdsSecret, type Input, providerOf } from "../load/inputs/schema.js";
import { type Output, partOf } from "../render/output.js";
import { type Content, withLineEnd } from "../text/lines.js";
import { mergeLayers } from "../values/layer.js";
import { secretFinder, SHORTEST_LINE } from "../values/leaks.js";
import { conceal, secretTexts } from "../values/secrets.js";
import type { Value } from "../values/value.js";
import { Destinations } from "./destinations.js";
import { digest, isOfVersion1, keyOf, patchKeyOf } from "./lock/format.js";
import { SensitiveDigests } from "./lock/sensitive-digests.js";
import type { RenderedOrigin } from "./rendered-origin.js";
import { decoded, SecretLines } from "./secret-lines.js";
import type { SecretTest } from "./withholding.js";

/** Whether this is an update that the lock alone cannot serve. */
export function needsReplay(renderedOrigin: RenderedOrigin): boolean {
  const { lastRun, loading, outputs } = renderedOrigin;
  if (!lastRun || !loading.session.options.isUpdate) return false;
  const digests = new SensitiveDigests(loading.origin.root);
  const lacksBase = (output: Output): boolean => {
    const { destination, block, content = "" } = output;
    if (partOf(output) === "patch") {
      const isKnown = lastRun.patches?.[destination] ?? digests.of(patchKeyOf(destination, lastRun.manifest));
      return !isKnown && textOnDisk(output) !== undefined;
    }
    if (!output.sensitive || digests.of(keyOf(destination, block?.name))?.includes(digest(content))) return false;
    return (textOnDisk(output) ?? decoded(content)) !== decoded(content);
  };
  const mayHaveDecided = ({ schema }: Input): boolean => schema.ask === true || holdsSecret(schema);
  return outputs.some(lacksBase) || (isOfVersion1(lastRun) && inputsNotGiven(renderedOrigin).some(mayHaveDecided));
}

/** What one source's last run made, as far as a replay shows it. */
export class Replay {
  /** Finds the secrets that come from outside the template. The replay used today's, which may be new. */
  readonly holdsChangeableSecret: SecretTest | undefined;
  private readonly changeable: ReadonlySet<string>;
  /** The secrets that the recorded commit spells out, such as defaults. */
  private readonly fixed: ReadonlySet<string>;
  private readonly usesFixedSecret: boolean;
  private readonly outputs = new Map<string, Output[]>();

  constructor(replayed: RenderedOrigin) {
    const { manifests, loading, outputs } = replayed;
    const spelt = manifests.flatMap(({ inputs, top }) =>
      inputs.flatMap((input) => (holdsSecret(input.schema) ? [input.default, top.values?.get(input.name)] : [])),
    );
    const given = manifests.flatMap(({ layers }) => secretTexts(mergeLayers(layers.over)));
    const fixed = new Set(spelt.flatMap(textsIn));
    this.changeable = new Set([...given, ...loading.secrecy.texts().filter((text) => !fixed.has(text))]);
    this.fixed = new Set([...fixed].filter((text) => !this.changeable.has(text)));
    this.usesFixedSecret = inputsNotGiven(replayed).some(({ schema }) => holdsSecret(schema));
    this.holdsChangeableSecret = this.changeable.size > 0 ? secretFinder([...this.changeable]) : undefined;
    for (const output of outputs) {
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
    const replayed = this.replayOf(output);
    if (!replayed) return undefined;
    const base = wholeTextOf(replayed);
    const isKnown = (text: Content): boolean => knownDigests?.includes(digest(text)) === true;
    if (isKnown(base)) return base;
    if (this.changeable.size === 0) return knownDigests ? undefined : base;
    const lines = this.compare(replayed, current);
    const { withOldSecrets } = lines;
    if (isKnown(withOldSecrets)) return withOldSecrets;
    // Where no tag prints a secret, as in a condition, any line may depend on it.
    const isTraced = replayed.printedSecrets !== undefined || lines.showsSecret(decoded(base));
    const isSame = isTraced ? lines.hasSameSecrets : digest(current) === digest(base);
    return isSame ? base : undefined;
  }

  /** Whether the file differs from the replayed text only as it would for a new secret. */
  differsOnlyInSecrets(output: Output, current: Content): boolean {
    const replayed = this.replayOf(output);
    return replayed !== undefined && this.compare(replayed, current).differsOnlyInSecrets;
  }

  private compare(replayed: Output, current: Content): SecretLines {
    const printed = (replayed.printedSecrets ?? []).filter((text) => !this.fixed.has(text));
    // What a filter made of a default may have been replaced by hand, and must stay.
    const certain = printed.filter((text) => this.changeable.has(text) || !this.usesFixedSecret);
    // A plugin's engine does not say what it printed.
    const searched = [...this.changeable].filter((text) => text.length >= SHORTEST_LINE);
    const secrets = { possible: [...printed, ...searched], certain: [...certain, ...searched] };
    return new SecretLines(decoded(wholeTextOf(replayed)), decoded(current), secrets);
  }

  private replayOf({ destination, block }: Output): Output | undefined {
    const isSamePart = (other: Output): boolean => partOf(other) !== "patch" && other.block?.name === block?.name;
    const replayed = this.outputs.get(destination)?.find(isSamePart);
    return replayed?.content === undefined ? undefined : replayed;
  }
}

function wholeTextOf({ content = "", block }: Output): Content {
  return block && typeof content === "string" ? withLineEnd(content) : content;
}

/** The text of each scalar in the value. */
export function textsIn(value: Value | undefined): string[] {
  return secretTexts(conceal(value ?? null, "secret"));
}

/** The inputs that stand on their default, or on a secret that this run would generate. */
export function inputsNotGiven({ manifests, loading }: RenderedOrigin): Input[] {
  const generated = new Set(loading.generated.values());
  return manifests.flatMap(({ inputs, layers }) =>
    inputs.filter(({ name, schema }) => {
      const provider = providerOf(name, layers.over);
      if (!provider) return true;
      return schema.generate !== undefined && textsIn(provider.values.get(name)).some((text) => generated.has(text));
    }),
  );
}

export function textOnDisk(output: Output): string | undefined {
  return unlessFailing(() => new Destinations().look(output.path).existing?.read()?.toString());
}
