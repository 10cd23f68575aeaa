// Plans the patches of a file.
import { strictestOn } from "../diagnostics/doubts.js";
import { passLimit } from "../diagnostics/limits.js";
import { fail, type Problem } from "../diagnostics/problem.js";
import { formatByPath, formatByTemplate, formatNamed } from "../escape/registry.js";
import { formatOf as formatOfOutput } from "../render/format.js";
import { type Output, partOf } from "../render/output.js";
import { shownPath } from "../system/paths.js";
import { asText, type Content } from "../text/lines.js";
import { hasConflictMarkers, markDifferences } from "../text/merge.js";
import {
  applyPatches,
  type Patch,
  PATCH_FORMATS,
  type Patched,
  type PatchFormat,
  readPatch,
  ShapeFault,
  updatePatches,
} from "../text/patch/index.js";
import type { Drop } from "../text/patch/merge.js";
import type { WasClaimed } from "../text/patch/three-way.js";
import { Mismatch, type Path, SyntaxFault } from "../text/patch/tree.js";
import { type Change } from "./change.js";
import { type LastPatches, lastPatchesOf, recordPatches } from "./last-patches.js";
import { PATCH } from "./lock/format.js";
import { refuseTextReadAsNull } from "./patch-nulls.js";
import type { Planning } from "./planning.js";
import { conflictIn, notMadeHere } from "./problems.js";
import type { Verdict } from "./verdicts.js";

const BOM = /^\ufeff/;

/**
 * Gives `before` with the change's patches merged into it. It adds to `verdicts` if it skips them or meets a conflict.
 */
export function withPatches(
  before: Content | undefined,
  change: Change,
  verdicts: Verdict[],
  planning: Planning,
): Content | undefined {
  const { history, report } = planning;
  const outputs = change.outputs.filter((output) => partOf(output) === "patch");
  const first = outputs[0]!;
  if (before === undefined && staysDeleted(change, verdicts, planning)) {
    if (verdicts.length === 0) warnIfNeverMadeHere(first, change, planning);
    verdicts.push({ kind: "skip", output: first, content: undefined });
    return undefined;
  }
  const hasOtherParts = outputs.length < change.outputs.length;
  for (const output of outputs) {
    if (output.manifest.track) history?.recordPatchedFile(output, { hasOtherParts });
  }

  const file = patchedFileOf(change);
  const patchesByOutput = new Map(outputs.map((output) => [output, patchOf(output, file)]));
  const patches = [...patchesByOutput.values()].filter((patch) => patch !== undefined);
  const withBom = requireText(before, first, file.name);
  const old = withBom.replace(BOM, "");
  const bom = withBom.slice(0, withBom.length - old.length);
  if (hasConflictMarkers(old)) {
    verdicts.push(conflictOver(first, before));
    return before;
  }
  const { merged, contested, drops } = isThreeWay(change, before, verdicts, planning)
    ? update(old, patches, file, lastPatchesOf(outputs, file.format, planning), planning)
    : patchText(old, patches, file);
  if (history) recordPatches(patchesByOutput, history);
  const safe = strictestOn(
    "patch-drops",
    outputs.map(({ settings }) => settings.safe),
  );
  for (const drop of drops) report.warn(dropProblem(drop, file), safe);
  const text = contested === undefined ? merged : markDifferences(merged, contested);
  const content = text === old ? before : bom + text;
  if (text !== merged) verdicts.push(conflictOver(first, content));
  return content;
}

/** An update does not make a missing file again, if an earlier run patched it or its other outputs leave it missing. */
function staysDeleted({ destination }: Change, verdicts: readonly Verdict[], { history, isUpdate }: Planning): boolean {
  return isUpdate && (verdicts.length > 0 || history?.recall(destination, PATCH) !== undefined);
}

function warnIfNeverMadeHere(patch: Output, { destination }: Change, { history, report }: Planning): void {
  const wasMadeHere = history?.recallPatches(patch.manifest.owner, destination) !== undefined;
  if (patch.sensitive && !wasMadeHere) report.warn(notMadeHere(patch));
}

function conflictOver(output: Output, content: Content | undefined): Verdict {
  return { kind: "conflict", output, content, problem: conflictIn(output) };
}

/** A file that is new, or that this run renders afresh as a whole, has no hand edits and needs all of its patches. */
function isThreeWay(change: Change, before: Content | undefined, verdicts: Verdict[], planning: Planning): boolean {
  const isTracked = change.outputs.some((output) => partOf(output) === "patch" && output.manifest.track);
  if (!planning.isUpdate || !isTracked || !change.existing || before === undefined) return false;
  const isRenderedWhole = verdicts.some(({ kind, output }) => kind === "take" && partOf(output) === "whole");
  return !isRenderedWhole || change.existing.holds(before);
}

function update(text: string, patches: Patch[], file: PatchedFile, last: LastPatches, { report }: Planning): Patched {
  const { wasClaimed, holdsNewSecret } = last;
  const result = patchText(text, patches, file, wasClaimed);
  if (!holdsNewSecret) return result;
  // Nothing on this machine tells an older secret from a hand edit, so a secret that was given to this run wins.
  const forced = patchText(text, patches, file, (claim) => !holdsNewSecret(claim) && wasClaimed(claim));
  const withSecrets = forced.contested ?? forced.merged;
  if (result.contested !== undefined) return { ...result, contested: withSecrets };
  if (patchText(withSecrets, patches, file).merged !== withSecrets) {
    const message = `${file.name} keeps some values that differ from its patch, because they seem to be hand edits`;
    const hint = "if a secret has changed, see that the file has the new one";
    report.warn({ code: "kept", message, at: file.first.entry.location.at("destination"), hint, quotesNothing: true });
  }
  return { ...result, merged: withSecrets };
}

/** What the patches of one file share. */
interface PatchedFile {
  /** The first patch, at whose entry a problem of the whole file is shown. */
  first: Output;
  name: string;
  format: PatchFormat;
  /** Messages name none of its keys. */
  isSensitive: boolean;
}

function patchedFileOf({ outputs }: Change): PatchedFile {
  const patches = outputs.filter((output) => partOf(output) === "patch");
  const first = patches[0]!;
  // One entry that says `escape: compose` speaks for the file.
  const format = formatOf(patches.find(({ settings }) => settings.escape === "compose") ?? first);
  return { first, name: shownPath(first.path), format, isSensitive: outputs.some(({ sensitive }) => sensitive) };
}

/** With `wasClaimed`, this is a three-way merge against the last run's patches. Without, the patches win everywhere. */
function patchText(text: string, patches: Patch[], file: PatchedFile, wasClaimed?: WasClaimed): Patched {
  const { first, name, format } = file;
  try {
    return wasClaimed ? updatePatches(text, patches, format, wasClaimed) : applyPatches(text, patches, format);
  } catch (error) {
    if (error instanceof RangeError) passLimit("depth", name, first.entry.location);
    if (error instanceof Mismatch) rejectMismatch(error, first, file, text);
    if (error instanceof ShapeFault) {
      const message = `${name} and its patch must both be maps, or both lists; found ${error.kinds.join(" and ")}`;
      reject(first, message, "a patch has the file's own shape");
    }
    if (!(error instanceof SyntaxFault)) throw error;
    // People's files may hold secrets, so no line of one is shown.
    const at = { source: { name, text, secret: true }, offset: error.offset };
    const message = `this file cannot be patched: ${error.message}`;
    const hint = error.hint ?? "mend it, and run again";
    fail({ code: "bad-patch", message, at, via: first.entry.location, hint, quotesNothing: true });
  }
}

function patchOf(output: Output, file: PatchedFile): Patch | undefined {
  const { name, format } = file;
  const { content, entry, sensitive } = output;
  const text = requireText(content, output, `the patch for ${name}`).replace(BOM, "");
  try {
    const patch = readPatch({ text, addsToLists: entry.lists === "add" }, format);
    if (patch) refuseTextReadAsNull(output, patch.written, format.parse);
    return patch;
  } catch (error) {
    if (error instanceof RangeError) passLimit("depth", `the patch for ${name}`, entry.location);
    if (error instanceof Mismatch) rejectMismatch(error, output, file, text);
    if (!(error instanceof SyntaxFault)) throw error;
    const at = { source: { name, text, secret: sensitive }, offset: error.offset };
    const message = `the patch for this file is not valid: ${error.message}`;
    const hint = error.hint ?? "the position is in the rendered patch; fix the template";
    fail({ code: "bad-patch", message, at, via: entry.location, hint, quotesNothing: true });
  }
}

function formatOf(output: Output): PatchFormat {
  const { path, settings, template, content } = output;
  if (content === undefined) reject(output, "a patch cannot remove its file", "set exists: overwrite on this entry");
  const own = formatOfOutput(output, "")?.builtOn;
  const named = own ?? formatNamed(settings.escape);
  const formats = [named?.dialectOf ? named : undefined, formatByPath(path), named, formatByTemplate(template ?? "")];
  const found = formats.map((format) => format && PATCH_FORMATS[format.name]).find(Boolean);
  const hint = "if it is one of these, say which with escape:; for any other file, use block:";
  return (
    found ??
    reject(output, `only JSON, YAML, TOML and dotenv can be patched, and ${shownPath(path)} is not named as one`, hint)
  );
}

function requireText(content: Content | undefined, output: Output, subject: string): string {
  return asText(content ?? "") ?? reject(output, `${subject} is not UTF-8 text`, "save it as UTF-8");
}

function dropProblem({ path, from, to, count }: Drop, file: PatchedFile): Problem {
  const lost = `${count} ${from === "a map" ? "key" : "item"}${count === 1 ? "" : "s"}`;
  return {
    code: "patch-drops",
    message: `in ${file.name}, the patch turns ${shownKey(path, file)} from ${from} into ${to}, which drops ${lost}`,
    at: file.first.entry.location.at("destination"),
    hint: `to keep what is there, write ${from === "a map" ? "a map in the patch" : "a list in the patch and set lists: add"}`,
    quotesNothing: true,
  };
}

function rejectMismatch({ path, explanation }: Mismatch, output: Output, file: PatchedFile, text: string): never {
  const lead = `${file.name} cannot be patched: ${shownKey(path, file)}`;
  if (explanation) reject(output, `${lead} ${explanation.reason}`, explanation.hint);
  const message = `${lead} would not be what the merge gives`;
  const hasAliases = /(?<!\S)&\S/.test(text) && /\*\S/.test(text);
  if (!hasAliases) reject(output, message, "make this change by hand");
  const hint = "patch the place that uses the alias, not its anchor; or edit the file by hand";
  reject(output, `${message}, since it shares its value through a YAML alias`, hint);
}

function shownKey(path: Path, { isSensitive }: PatchedFile): string {
  return isSensitive ? "a value" : `'${path.join(".")}'`;
}

function reject({ entry }: Output, message: string, hint: string): never {
  fail({ code: "bad-patch", message, at: entry.location.at("destination"), hint, quotesNothing: true });
}
