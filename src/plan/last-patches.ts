// What a git source's patches said in its last run. An update compares with that, and so leaves alone the keys that the
// template has not changed. The lock has digests of the claims, since a value may be confidential without being
// declared a secret. For patches with a secret, only the state folder has them.
import type { Output } from "../render/output.js";
import { asText } from "../text/lines.js";
import { claimsOf, type Patch, type PatchFormat, readPatch } from "../text/patch/index.js";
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

/**
 * It counts hexadecimal digits. A lock has a few digests for each patched key, and only one file's are ever compared.
 */
const DIGEST_LENGTH = 16;

/** `outputs` are the patches of one file. */
export function lastPatchesOf(outputs: readonly Output[], format: PatchFormat, planning: Planning): LastPatches {
  const { history, replays } = planning;
  const known = new Set<string>();
  let holdsNewSecret: SecretTest | undefined;
  for (const [owner, [first]] of byOwner(outputs)) {
    const destination = first?.destination ?? "";
    const recalled = history?.recallPatches(owner, destination);
    const replay = recalled ? undefined : replays.get(owner);
    const replayed = replay?.patchesOf(destination) ?? [];
    if (replayed.some(({ sensitive }) => sensitive)) holdsNewSecret ??= replay?.holdsChangeableSecret;
    for (const each of recalled ?? digestsOf(readReplayed(replayed, format))) known.add(each);
  }
  return { wasClaimed: (claim) => known.has(digestOfClaim(claim)), holdsNewSecret };
}

/** `patches` has each of one file's patch outputs, with what it holds, if anything. */
export function recordPatches(patches: ReadonlyMap<Output, Patch | undefined>, history: History): void {
  const ofGitSources = [...patches.keys()].filter(({ manifest }) => manifest.track && manifest.isFetched);
  for (const [owner, own] of byOwner(ofGitSources)) {
    const digests = digestsOf(own.flatMap((output) => patches.get(output) ?? []));
    const sensitive = own.some((output) => output.sensitive);
    history.recordPatches(owner, own[0]?.destination ?? "", digests, { sensitive });
  }
}

function digestsOf(patches: readonly Patch[]): string[] {
  return claimsOf(patches).map(digestOfClaim);
}

function digestOfClaim(claim: string): string {
  return digest(claim).slice(0, DIGEST_LENGTH);
}

/** A text that cannot be read claims nothing. */
function readReplayed(outputs: readonly Output[], format: PatchFormat): Patch[] {
  return outputs.flatMap(({ content = "", entry }) => {
    const text = asText(content)?.replace(/^\ufeff/, "") ?? "";
    try {
      return readPatch({ text, addsToLists: entry.lists === "add" }, format) ?? [];
    } catch (error) {
      if (error instanceof SyntaxFault || error instanceof Mismatch || error instanceof RangeError) return [];
      throw error;
    }
  });
}

function byOwner(outputs: readonly Output[]): Map<string, Output[]> {
  const groups = new Map<string, Output[]>();
  for (const output of outputs) {
    const group = groups.get(output.manifest.owner) ?? [];
    group.push(output);
    groups.set(output.manifest.owner, group);
  }
  return groups;
}
