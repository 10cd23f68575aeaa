// Plans the patches of a file.
import { passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import { formatByPath, formatByTemplate, formatNamed } from "../escape/registry.js";
import { shownPath } from "../paths.js";
import type { Output } from "../render/output.js";
import { asText, type Content } from "../text/lines.js";
import { editInto, mergedWith, Mismatch, PARSERS, type Patch } from "../text/patch/index.js";
import { type Parsed, type Parser, SyntaxFault, type Tree } from "../text/patch/tree.js";
import { type Change, partOf } from "./change.js";
import type { Verdict } from "./decide.js";
import { PATCH } from "./lock/format.js";
import type { Planning } from "./planning.js";

const BOM = /^\ufeff/;

/** `before` with the change's patches merged into it. */
export function withPatches(
  before: Content | undefined,
  change: Change,
  verdicts: Verdict[],
  planning: Planning,
): Content | undefined {
  const { history, keepsDeletions } = planning;
  const outputs = change.outputs.filter((output) => partOf(output) === "patch");
  const first = outputs[0]!;
  if (before === undefined && keepsDeletions && (verdicts.length > 0 || history?.recall(change.destination, PATCH))) {
    verdicts.push({ kind: "skip", output: first, content: undefined });
    return undefined;
  }
  for (const output of outputs)
    if (output.manifest.track) history?.recordPatch(output, outputs.length < change.outputs.length);

  const name = shownPath(first.path);
  const parse = parserFor(first);
  const textOf = (content: Content | undefined, subject: string): string =>
    asText(content ?? "") ?? reject(first, `${subject} is not UTF-8 text`, "save it as UTF-8");
  const patches = outputs.flatMap((output): (Patch & { text: string })[] => {
    const text = textOf(output.content, `the patch for ${name}`).replace(BOM, "");
    const { tree, keys } = read(text, parse, output, true);
    return tree === undefined ? [] : [{ tree, keys, text, addsToLists: output.entry.lists === "add" }];
  });
  const whole = textOf(before, name);
  const old = whole.replace(BOM, "");
  const { tree } = read(old, parse, first, false);
  const kinds = new Set([tree, ...patches.map((patch) => patch.tree)].filter((one) => one !== undefined).map(kindOf));
  if (patches.length > 0 && (kinds.size > 1 || kinds.has("one value"))) {
    reject(
      first,
      `${name} and its patch must both be maps, or both lists; found ${[...kinds].join(" and ")}`,
      "a patch has the file's own shape",
    );
  }
  const wanted = mergedWith(tree, patches);
  const isNew = old.trim() === "";
  if (patches.length === 0 || (isNew && wanted instanceof Map && wanted.size === 0)) return before;
  try {
    // A new file starts as the patch, with its comments.
    return whole.slice(0, whole.length - old.length) + editInto(isNew ? patches[0]!.text : old, parse, wanted, patches);
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    const where = change.outputs.some(({ sensitive }) => sensitive) ? "a value" : `'${error.path.join(".")}'`;
    const hasAliases = /(?<!\S)&\S/.test(old) && /\*\S/.test(old);
    const cause = hasAliases ? ", since it shares its value through a YAML alias" : "";
    const hint = hasAliases
      ? "patch the place that uses the alias, not its anchor; or edit the file by hand"
      : "make this change by hand";
    return reject(first, `${name} cannot be patched: ${where} would not be what the merge gives${cause}`, hint);
  }
}

function parserFor(output: Output): Parser {
  const { path, settings, template, content } = output;
  if (content === undefined) reject(output, "a patch cannot remove its file", "set exists: overwrite on this entry");
  const named = formatNamed(settings.escape);
  const formats = [named?.dialectOf ? named : undefined, formatByPath(path), named, formatByTemplate(template ?? "")];
  const parser = formats.map((format) => format && PARSERS[format.name]).find(Boolean);
  const hint = "if it is one of these, say which with escape:; for any other file, use block:";
  return (
    parser ??
    reject(output, `only JSON, YAML, TOML and dotenv can be patched, and ${shownPath(path)} is not named as one`, hint)
  );
}

/** People's files may hold secrets, so no line of one is shown. */
function read(text: string, parse: Parser, output: Output, isPatch: boolean): Parsed {
  const name = shownPath(output.path);
  try {
    return parse(text, isPatch);
  } catch (error) {
    if (error instanceof RangeError)
      passLimit("depth", isPatch ? `the patch for ${name}` : name, output.entry.location);
    if (!(error instanceof SyntaxFault)) throw error;
    const at = { source: { name, text, secret: !isPatch || output.sensitive }, offset: error.offset };
    const message = `${isPatch ? "the patch for this file is not valid" : "this file cannot be patched"}: ${error.message}`;
    const hint =
      error.hint ?? (isPatch ? "the position is in the rendered patch; fix the template" : "mend it, and run again");
    fail({ code: "bad-patch", message, at, via: output.entry.location, hint, safe: true });
  }
}

function kindOf(tree: Tree): string {
  return tree instanceof Map ? "a map" : Array.isArray(tree) ? "a list" : "one value";
}

function reject({ entry }: Output, message: string, hint: string): never {
  fail({ code: "bad-patch", message, at: entry.location.at("destination"), hint, safe: true });
}
