// What a git source's patches said in its last run. An update compares with that, and so leaves alone the keys that the
// template has not changed. The lock has the texts; for patches with a secret, the state folder has digests of the claims.
import type { Output } from "../render/output.js";
import { asText } from "../text/lines.js";
import { claimsOf, type PatchFormat, type PatchText, readPatch } from "../text/patch/index.js";
import type { WasClaimed } from "../text/patch/three-way.js";
import { Mismatch, SyntaxFault } from "../text/patch/tree.js";
import { digest } from "./lock/format.js";
import type { History } from "./lock/history.js";
import type { Planning } from "./planning.js";
import type { SecretTest } from "./withholding.js";

export interface LastPatches {
  wasClaimed: WasClaimed;
  /** Set if the claims are a replay's, and so hold today's secrets, which this finds. The file may hold older ones. */
  holdsNewSecret?: SecretTest;
}

/** `outputs` are the patches of one file. */
export function lastPatchesOf(outputs: readonly Output[], format: PatchFormat, planning: Planning): LastPatches {
  const { history, replays } = planning;
  const claims = new Set<string>();
  const digests = new Set<string>();
  let holdsNewSecret: SecretTest | undefined;
  for (const [owner, [first]] of byOwner(outputs)) {
    const destination = first?.destination ?? "";
    const recalled = history?.recallPatches(owner, destination);
    const replay = recalled ? undefined : replays.get(owner);
    const replayed = replay?.patchesOf(destination) ?? [];
    if (replayed.some(({ sensitive }) => sensitive)) holdsNewSecret ??= replay?.holdsGivenSecret;
    for (const claim of claimsOfTexts(recalled?.texts ?? replayed.map(textOf), format)) claims.add(claim);
    for (const known of recalled?.digests ?? []) digests.add(known);
  }
  const wasClaimed: WasClaimed = (claim) => claims.has(claim) || (digests.size > 0 && digests.has(digest(claim)));
  return { wasClaimed, holdsNewSecret };
}

export function recordPatches(outputs: readonly Output[], format: PatchFormat, history: History): void {
  const ofGitSources = outputs.filter(({ manifest }) => manifest.track && manifest.isFetched);
  for (const [owner, own] of byOwner(ofGitSources)) {
    const texts = own.map(textOf);
    const isSensitive = own.some(({ sensitive }) => sensitive);
    const said = isSensitive ? { digests: claimsOfTexts(texts, format).map(digest) } : { texts };
    history.recordPatches(owner, own[0]?.destination ?? "", said);
  }
}

/** A text that cannot be read claims nothing. */
function claimsOfTexts(texts: readonly PatchText[], format: PatchFormat): string[] {
  const patches = texts.flatMap((text) => {
    try {
      return readPatch(text, format) ?? [];
    } catch (error) {
      if (error instanceof SyntaxFault || error instanceof Mismatch || error instanceof RangeError) return [];
      throw error;
    }
  });
  return claimsOf(patches);
}

function textOf({ content = "", entry }: Output): PatchText {
  return { text: asText(content)?.replace(/^\ufeff/, "") ?? "", addsToLists: entry.lists === "add" };
}

function byOwner(outputs: readonly Output[]): Map<string, Output[]> {
  const groups = new Map<string, Output[]>();
  for (const output of outputs) {
    const group = groups.get(output.manifest.owner) ?? [];
    groups.set(output.manifest.owner, group);
    group.push(output);
  }
  return groups;
}
