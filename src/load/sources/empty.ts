// A file or a command that gives no bytes is not taken for an empty list. A failed export or pipe leaves just that, and
// must not make the run remove its former outputs.
import path from "node:path";
import { type DataFormatName, formatOfName } from "../../data/index.js";
import { verdictOn } from "../../diagnostics/doubts.js";
import { fail } from "../../diagnostics/problem.js";
import type { Report } from "../../diagnostics/report.js";
import type { Place, Source } from "../../diagnostics/source.js";
import { memberAt } from "../../template/scope.js";
import { listOf } from "../../values/list-of.js";
import { fromPlain } from "../../values/plain.js";
import type { Disk } from "../disk.js";
import { type Declaration, marksSecret } from "../inputs/schema.js";
import type { InputSchema } from "../manifest/fields.js";

/** What a file or a command is read for. */
export interface Purpose {
  at?: Place | undefined;
  format?: DataFormatName | undefined;
  isCommand?: boolean;
  /** The manifest says `secret: true` of it. */
  isSecret?: boolean | undefined;
  /** The one value that it gives, as `["db", "password"]`. Absent for a file that is to hold many. */
  keys?: readonly string[];
}

/** A file that says that its folder may be empty. */
const PLACEHOLDERS = [".gitkeep", ".keep"];

/** How each format says "no data" on purpose. */
const EMPTY_SPELLINGS: Record<DataFormatName, string> = {
  yaml: "[], {} or a # comment",
  json: "[] or {}",
  jsonl: "[], with format: json",
  toml: "a # comment",
  csv: "the header row",
  tsv: "the header row",
  xlsx: "the header row",
  markdown: "two lines of ---",
  dotenv: "a # comment",
  ini: "a # comment",
  properties: "a # comment",
  text: '"", with format: json',
};

export function isBlank(text: string): boolean {
  return !/\S/.test(text);
}

/** Warns of each source of values that gives nothing, and remembers that there was one. */
export class EmptySources {
  /** The run may lack outputs that are still wanted, so it removes none. */
  wereFound = false;
  private readonly emptinessByName = new Map<string, string>();

  constructor(
    private readonly declared: readonly Declaration[],
    private readonly report: Report,
  ) {}

  /** `"no value"` says that the source is empty and was to give a required secret, so the caller must leave it out. */
  check(source: Pick<Source, "name" | "text">, purpose: Purpose): "usable" | "no value" {
    const { at, format, isCommand, keys = [] } = purpose;
    if (!isBlank(source.text)) return "usable";
    const [name, ...inner] = keys;
    const schemas = this.declared.filter((input) => input.name === name).map(({ schema }) => schema);
    const emptiness = `${source.name} ${isCommand ? "printed nothing" : "is empty"}`;
    if (name !== undefined && inner.length === 0) this.emptinessByName.set(name, emptiness);
    if (schemas.some((schema) => mayBeEmpty(schema, inner))) return "usable";

    const isSecret = schemas.some((schema) => marksSecret(schema, inner));
    if (isSecret && schemas.every((schema) => isRequired(schema, inner))) {
      // Whether `when` holds is not known yet. If it does, the input's own check refuses the empty text.
      if (inner.length === 0 && schemas.some(({ when }) => when !== undefined)) return "usable";
      const isGenerated = schemas.some(({ generate }) => generate !== undefined);
      const otherwise = isGenerated ? "for a new one, delete it" : `if there may be none, ${declareEmpty(keys)}`;
      this.warn(emptiness, at, `give it the secret; ${otherwise}`);
      return "no value";
    }
    const known = format ?? formatOfName(source.name);
    const spelling = known ? EMPTY_SPELLINGS[known] : "[] or {}";
    const remedy = known === "text" && name !== undefined ? declareEmpty(keys) : `let it hold ${spelling}`;
    const hint = `see that what writes it succeeds; if it is meant to be empty, ${remedy}`;
    // The run would go on to write empty passwords over good ones.
    if (purpose.isSecret)
      fail({
        code: "empty-source",
        message: `${emptiness}, so its secrets are missing`,
        at,
        hint,
        quotesNothing: true,
      });
    this.warn(emptiness, at, hint);
    return "usable";
  }

  /** Warns of a folder or a glob that gave no file, as a volume that is not mounted does. `emptiness` says which. */
  checkFolder(folder: string, emptiness: string, disk: Disk, at?: Place): void {
    if (PLACEHOLDERS.some((name) => disk.stat(path.join(folder, name)))) return;
    const placeholder = disk.nameOf(path.join(folder, PLACEHOLDERS[0]!));
    this.warn(emptiness, at, `check the path; if there is meant to be no file, create ${placeholder}`);
  }

  /** Says which file or command gave nothing for this name, if one did. */
  emptinessOf(name: string): string | undefined {
    return this.emptinessByName.get(name);
  }

  private warn(emptiness: string, at: Place | undefined, hint: string): void {
    this.wereFound = true;
    const goesOn = verdictOn("empty-source", this.report.safe) !== "error";
    const message = goesOn ? `${emptiness}, so this run removes no former output` : emptiness;
    this.report.warn({ code: "empty-source", message, at, hint, quotesNothing: true });
  }
}

/** An empty default says that a text may be empty. `[]` does not, since outputs are made from lists. */
function mayBeEmpty(schema: InputSchema, keys: readonly string[]): boolean {
  const fallback = memberAt(fromPlain(schema) ?? null, ["default", ...keys]);
  return fallback === "" || (fallback === null && marksSecret(schema, keys));
}

/** Whether the part at these keys must be given: it has no default, and each map around it lists it as `required`. */
function isRequired(schema: InputSchema | undefined, [key, ...rest]: readonly string[]): boolean {
  if (schema?.default !== undefined) return false;
  return key === undefined || (listOf(schema?.required).includes(key) && isRequired(schema?.properties?.[key], rest));
}

/** The advice on how to declare that the value at these keys may be empty. */
function declareEmpty([name, ...inner]: readonly string[]): string {
  const fallback = inner.reduceRight((value, key) => `{${key}: ${value}}`, '""');
  return `give the input '${name}' default: ${fallback}`;
}
