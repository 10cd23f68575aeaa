// The `mode` setting, and what happens where a disk will not set it.
import type { Problem } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { shownPath } from "../system/paths.js";
import type { Change } from "./change.js";
import type { Planning } from "./planning.js";

/** The setting is spelt as `640`, `0640` or `0o640`. */
export function modeOf({ settings: { mode } }: Output): number | undefined {
  return mode === undefined ? undefined : parseInt(mode.replace("o", ""), 8);
}

/** Gives up a mode that cannot be set, for which the file would be out of date for ever. */
export function settleMode(change: Change, { traits, report }: Planning): void {
  const { existing, mode, target } = change;
  if (!existing || mode === undefined || mode === (existing.mode & 0o7777)) return;
  const obstacle = traits.obstacleToMode(target);
  if (!obstacle) return;
  change.mode = undefined;
  const exposure = exposureOf(change, mode, existing.mode);
  if (exposure) {
    report.warn(exposure);
  } else if (obstacle === "denied") {
    const message = `${shownPath(target)} keeps its mode, because you may not change it to ${mode.toString(8)}`;
    report.warn({ code: "mode-not-set", message });
  }
}

/** The warning for a file that has the mode `actual` and not `wanted`, if that leaves a secret open to others. */
export function exposureOf({ sensitive, target }: Change, wanted: number, actual: number): Problem | undefined {
  const letsMorePeopleIn = (actual & ~wanted & 0o066) !== 0;
  const isMeantToBePublic = (wanted & 0o004) !== 0;
  if (!sensitive || !letsMorePeopleIn || isMeantToBePublic) return undefined;
  if (process.platform === "win32") {
    const message = `${shownPath(target)} holds a secret, and Windows lets anyone read it who may read its folder`;
    const hint = "keep others out of the folder; then mode: 644 on the entry ends this warning";
    return { code: "mode-not-set", message, hint };
  }
  const message = `${shownPath(target)} holds a secret and stays open to other users, with mode ${(actual & 0o777).toString(8)}`;
  const hint =
    "the disk ignores modes, or does not let you set this one; keep others out of the folder, or write it elsewhere";
  return { code: "mode-not-set", message, hint };
}
