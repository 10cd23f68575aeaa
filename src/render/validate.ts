import { fail, type Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { isValidatedByDefault } from "../escape/modes.js";
import { shownPath } from "../system/paths.js";
import { formatOf } from "./format.js";
import type { Output } from "./output.js";

/** Parses `text`, the whole of the output's file, if its settings ask for that. A mere doubt goes to `report`. */
export function validate(output: Output, text: string, sensitive: boolean, report?: Report): void {
  const { settings, template, path, entry } = output;
  if (!(settings.validate ?? isValidatedByDefault(settings))) return;
  const fault = formatOf(output, text)?.validate?.(text, path);
  if (!fault) return;
  const { templates } = output.manifest;
  const maker = template === null ? "the inline content" : templates.fileNameOf(template);
  const verdict = fault.isDoubt ? "may give" : "gives";
  const problem: Problem = {
    code: "invalid-output",
    message: `${maker} ${verdict} invalid ${fault.language}${sensitive ? "" : `: ${fault.message}`}`,
    at: { source: { name: shownPath(path), text, secret: sensitive }, offset: fault.offset },
    via: entry.location,
    hint: "the position is in the rendered text; fix the template, or set validate: false",
    quotesNothing: true,
  };
  if (fault.isDoubt && report) report.warn(problem);
  else fail(problem);
}
