import type { Plan, PlannedFile } from "../api.js";
import type { Diagnostic } from "../diagnostics/error.js";
import { type Report, toDiagnostic } from "../diagnostics/report.js";
import { listOf } from "../values/list-of.js";
import type { Change } from "./change.js";
import type { Changes } from "./plan.js";

/** The plan as the library and `--json` give it. */
export function publicPlan(changes: Changes, report: Report): Plan {
  return { files: changes.files.map(publicFile), diagnostics: diagnosticsOf(changes, report) };
}

export function diagnosticsOf({ refusals, conflicts }: Changes, report: Report): Diagnostic[] {
  return [
    ...report.diagnostics(),
    ...conflicts.map((problem) => toDiagnostic("warning", problem)),
    ...refusals.map(({ problem }) => toDiagnostic("error", problem)),
  ];
}

function publicFile({ destination, action, content, sensitive, outputs }: Change): PlannedFile {
  const tags =
    outputs.length === 1
      ? listOf(outputs[0]?.entry.tags)
      : [...new Set(outputs.flatMap(({ entry }) => listOf(entry.tags)))];
  return { destination, action, content, template: outputs[0]?.template ?? null, tags, sensitive };
}
