// The file of `docker run --env-file` (pkg/kvfile in docker/cli) and of kustomize's `envs`. It has no quotes and no
// escapes: a value is all that follows the first `=`.
import { byLines, each, refusing } from "../core/lines.js";
import { commented, NO_NUL, NOT_A_NAME, SEVERAL_LINES, unless } from "../core/rules.js";
import { PLAIN_STRING } from "../core/strings.js";

export const envFile = byLines(
  [
    [/\ufeff?[ \t]*(#[^\n]*)/y, each(commented("#"))],
    [
      /([^=\n]*)(?:=([^\n]*))?/y,
      refusing(/[\s=#]/, NOT_A_NAME),
      (value) => value.noteString(PLAIN_STRING).escape(unless(/[\r\n]/, SEVERAL_LINES)),
    ],
  ],
  NO_NUL,
);
