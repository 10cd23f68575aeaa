// How a comment is written in a file, for the markers of a block.
import path from "node:path";
import type { CommentSigns } from "./core/format.js";
import { formatByPath } from "./registry.js";

/**
 * Comment signs by the last part of a file's name, as in `main.go`, `go.mod` and `Jenkinsfile`. Most of these languages
 * have no format. Where a format claims such a file too, as for `app.ini` or `Dockerfile.md`, this table wins.
 */
const OTHER_LANGUAGES: [endings: RegExp, signs: CommentSigns][] = [
  [/^(json5|c|h|cc|[ch]pp|cs|java|kts?|go|rs|swift|scala|dart|groovy|gradle|proto|s[ac]ss|less|zig)$/, ["//"]],
  [/^(mod|work|jenkinsfile|prisma|jsonnet|libsonnet|cue|bicep)$/, ["//"]],
  [/^(md|markdown|vue|svelte|\w+proj)$/, ["<!--", "-->"]],
  [/^css$/, ["/*", "*/"]],
  [/^(lua|hs|elm)$/, ["--"]],
  [/^(ini|el|clj|lisp|zone)$/, [";"]],
  [/^(tex|erl)$/, ["%"]],
  [/^(bat|cmd)$/, ["REM"]],
  [/^(vim|vimrc)$/, ['"']],
];

export function commentSignsFor(file: string): CommentSigns {
  const ending = path.basename(file).replace(/^.*\./, "").toLowerCase();
  return OTHER_LANGUAGES.find(([endings]) => endings.test(ending))?.[1] ?? formatByPath(file)?.comment ?? ["#"];
}
