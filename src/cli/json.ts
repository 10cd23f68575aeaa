import type { Diagnostic } from "../diagnostics/error.js";
import type { Streams } from "./streams.js";

/** Every `--json` document has a version, files and diagnostics, each diagnostic with all of its position's keys. */
export function printJson(streams: Streams, diagnostics: readonly Diagnostic[], members: object = {}): void {
  const listed = diagnostics.map(
    ({ severity, code, message, file = null, line = null, column = null, hint, entry, making }) => {
      return { severity, code, message, file, line, column, hint, entry, making };
    },
  );
  streams.out(`${JSON.stringify({ version: 1, files: [], ...members, diagnostics: listed }, null, 2)}\n`);
}
