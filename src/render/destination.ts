import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import { relativePath } from "../system/paths.js";
import { indexOfTag } from "../template/tag-patterns.js";
import type { Destination } from "./output.js";

const FAULTS = [
  { name: "a control character", pattern: /[\0-\x1f\x7f-\x9f]/ },
  { name: "a .. part", pattern: /(^|[\\/])\.\.([\\/]|$)/ },
  { name: "an empty part or a leading /", pattern: /(^|[\\/])([\\/]|$)/ },
];
/** An empty, `.` or `..` part, or a backslash. */
const NEEDS_RESOLVING = /(^|\/)\.{0,2}(\/|$)|\\/;

/**
 * Checks what a path's tags made of it. The folders before the first tag are the author's own, and may climb; from
 * there on, values may only add names.
 */
export function checkRenderedPath(template: string, rendered: string, at: Place): void {
  const fixedLength = template.lastIndexOf("/", indexOfTag(template)) + 1;
  const fromValues = rendered.slice(fixedLength);
  const fault = FAULTS.find(({ pattern }) => pattern.test(fromValues))?.name;
  if (fault === undefined) return;
  // The path is not shown: it is no file's name, and may hold a secret.
  const hint = "values may add folders and names, and nothing else; to leave a file out, use when:";
  fail({
    code: "bad-destination",
    message: `the values give this destination ${fault}`,
    at,
    hint,
    quotesNothing: true,
  });
}

export function withoutLeadingSlash(text: string, at: Place, report: Report): string {
  if (!text.startsWith("/")) return text;
  const message = "this destination starts with /, and is taken as relative to the output root";
  report.warn({
    code: "absolute-destination",
    message,
    at,
    hint: "remove the /, and use --out to move the root",
    quotesNothing: true,
  });
  return text.replace(/^\/+/, "");
}

export function resolveDestination(root: string, text: string, at: Place): Destination {
  if (text.startsWith("./")) text = text.slice(2);
  if (text.includes("\0"))
    fail({ code: "bad-destination", message: "a path cannot hold NUL", at, quotesNothing: true });
  // Most paths need no work, and `path.join` on each is a tenth of a large run.
  if (path.sep === "/" && root !== "/" && !NEEDS_RESOLVING.test(text))
    return { path: `${root}/${text}`, destination: text };
  if (/(^|\/)\.{0,2}$/.test(text)) {
    const hint = "end it with the file's name";
    fail({
      code: "bad-destination",
      message: "this destination names a folder, not a file",
      at,
      hint,
      quotesNothing: true,
    });
  }
  const absolute = path.join(root, text);
  return { path: absolute, destination: relativePath(root, absolute) };
}
