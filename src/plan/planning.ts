import type { Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { Output } from "../render/output.js";
import type { Change } from "./change.js";
import type { DiskTraits } from "./disk-traits.js";
import { keyOf } from "./lock/format.js";
import type { History } from "./lock/history.js";
import type { Owners } from "./owner.js";
import type { Replay } from "./replay.js";

/** A person's answer about a file, or a block, that would be refused. */
export type Choice = "overwrite" | "skip";

/** The keys come from `choiceKeyOf`. */
export type Choices = ReadonlyMap<string, Choice>;

/** Why a plan cannot be applied without `--force` or a choice. */
export interface Refusal {
  problem: Problem;
  output: Output;
  /** What overwriting would do. */
  change: Change;
}

/** What the planning of all files shares. */
export interface Planning {
  history: History | undefined;
  force: boolean;
  choices: Choices;
  isUpdate: boolean;
  /** By git source, where an update needed one. */
  replays: ReadonlyMap<string, Replay>;
  report: Report;
  traits: DiskTraits;
  owners: Owners;
  refusals: Refusal[];
  /** Merges that a person must finish. */
  conflicts: Problem[];
}

export function choiceKeyOf({ destination, block }: Output): string {
  return keyOf(destination, block?.name);
}
