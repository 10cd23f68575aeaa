import path from "node:path";
import { type Diagnostic, TmpltrError } from "../diagnostics/error.js";
import { toJson } from "../escape/serialize.js";
import { inspect, type Inspection } from "../inspect/inspect.js";
import { MASK, MISSING, UNKNOWN } from "../inspect/origins.js";
import { holdsSecret, type Input, providerOf } from "../load/inputs/schema.js";
import type { Manifest } from "../load/manifest/index.js";
import { generatorsFrom } from "../load/origin/generators.js";
import { parseGitSource } from "../load/origin/git-source.js";
import { shownPath } from "../system/paths.js";
import { Computed } from "../template/computed.js";
import { PlainView } from "../values/plain.js";
import { EXIT, type Invocation } from "./invocation.js";
import { printJson } from "./json.js";
import { printable } from "./log.js";

export async function showValues(invocation: Invocation): Promise<number> {
  const { values: rows, diagnostics } = await inspect(invocation.session, "values");
  const lines = rows.flatMap(({ manifest, entry, name, value, origin }, i) => {
    const opensGroup = rows[i - 1]?.manifest !== manifest || rows[i - 1]?.entry !== entry;
    const heading =
      opensGroup && manifest ? [entry === undefined ? `# ${manifest}` : `# ${manifest}, for ${entry}`] : [];
    return [
      ...heading,
      `${name} = ${value === MASK || value === MISSING || value === UNKNOWN ? value : toJson(value)}  # ${origin}`,
    ];
  });
  return finish(invocation, diagnostics, lines, {
    values: rows.map((row) => ({ ...row, value: new PlainView().of(row.value) })),
  });
}

export async function lint(invocation: Invocation): Promise<number> {
  const { diagnostics } = await inspect(invocation.session, "faults");
  const status = finish(invocation, diagnostics, [], {});
  if (status === EXIT.done) invocation.log.info("no faults found");
  return status;
}

export async function list(invocation: Invocation): Promise<number> {
  const { argument = ".", generator } = invocation.flags;
  // Local generators say nothing about a git source, or about the one that was named.
  const local = generator === undefined && !parseGitSource(argument) ? generatorsFrom(path.resolve(argument)) : [];
  const generators = [...local].map(([name, folder]) => ({ name, folder: shownPath(folder) }));
  const found = await inspect(invocation.session, "names").catch((error: unknown): Inspection => {
    // Generators are worth listing where there is no manifest.
    const lacksManifest = error instanceof TmpltrError && error.diagnostics.every(({ code }) => code === "no-manifest");
    if (lacksManifest && generators.length > 0)
      return { manifests: [], names: new Map(), formats: [], values: [], diagnostics: [] };
    throw error;
  });
  const manifests = [...new Set(found.manifests.map(({ file }) => file.source.name))].filter(Boolean);
  const uses = (name: string): string[] => [...(found.names.get(name) ?? [])];
  const templates = [...found.names.keys()].filter((name) => name !== "" && !manifests.includes(name));
  const withUses = (name: string): string => (uses(name).length > 0 ? `${name}: ${uses(name).join(", ")}` : name);
  const inputs = found.manifests.flatMap((manifest) => manifest.inputs.map((input) => describeInput(input, manifest)));
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : [];
  const lines = [
    ...section("manifests", manifests.map(withUses)),
    ...section(
      "generators",
      generators.map(({ name, folder }) => `${name}  (${folder})`),
    ),
    ...section("templates", templates.map(withUses)),
    ...section(
      "files",
      found.formats.map(({ destination, format }) => `${destination}  (escaped as ${format})`),
    ),
    ...section(
      "inputs",
      inputs.map(
        ({ name, traits, description }) => `${name} (${traits.join(", ")})${description ? `: ${description}` : ""}`,
      ),
    ),
  ];
  const described = (names: string[]): object[] => names.map((name) => ({ name, uses: uses(name) }));
  const members = {
    manifests: described(manifests),
    generators,
    templates: described(templates),
    formats: found.formats,
    inputs,
  };
  return finish(invocation, found.diagnostics, lines, members);
}

function describeInput(
  { name, schema }: Input,
  { file: { piped }, layers }: Manifest,
): { name: string; traits: string[]; description?: string } {
  const isComputed = providerOf(name, layers.under)?.values instanceof Computed;
  const isHidden = piped || holdsSecret(schema);
  const describeDefault = (): string => {
    if (isComputed) return "computed by default";
    if (!("default" in schema)) return "required";
    return isHidden ? "has a default" : `default ${JSON.stringify(schema.default)}`;
  };
  const traits = [
    [schema.type ?? []].flat().join(" or "),
    !isHidden && schema.enum && `one of ${schema.enum.join(" | ")}`,
    holdsSecret(schema) && "secret",
    describeDefault(),
    !piped && schema.when !== undefined && `when ${schema.when}`,
    !piped && schema.env && `from $${schema.env}`,
    !piped && schema.file && `from ${schema.file}`,
    schema.command && "from a command",
    schema.generate && "generated",
  ];
  return {
    name,
    traits: traits.filter((trait) => typeof trait === "string" && trait !== "") as string[],
    description: piped ? undefined : schema.description,
  };
}

/** Prints `lines`, or under `--json` a document with `members`, and gives the exit status. */
function finish(
  { flags, log, streams }: Invocation,
  diagnostics: Diagnostic[],
  lines: string[],
  members: object,
): number {
  log.diagnostics(diagnostics);
  if (flags.json) printJson(streams, diagnostics, members);
  else streams.out(lines.map((line) => `${printable(line)}\n`).join(""));
  return diagnostics.some(({ severity }) => severity === "error") ? EXIT.failed : EXIT.done;
}
