import { pathToFileURL } from "node:url";
import type { Plugin, PluginFilter } from "../../api.js";
import { fail, Failure } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { importModule } from "../../system/import-module.js";
import { BUILT_IN_FILTERS, type Filter, type Filters } from "../../template/filters/index.js";
import { FilterFault } from "../../template/filters/operands.js";
import { fromPlain, PlainView } from "../../values/plain.js";
import type { Disk } from "../disk.js";

export interface NamedPlugin {
  name: string;
  plugin: Plugin;
  at?: Place;
}

export type Engine = NonNullable<Plugin["engines"]>[string];

const PARTS = { filters: "object", engines: "object", values: "function", transform: "function", after: "function" };
const WITHHELD = "its message is not shown, because it had read a secret";

export async function importPlugin(file: string, disk: Disk, at: Place): Promise<NamedPlugin> {
  // Node reads the file itself. This is to check that the run may, and to count it among the inputs.
  disk.bytes(file, { at });
  // Node caches modules by URL, and a watch must see the edited one.
  const url = `${pathToFileURL(file).href}?${disk.stat(file)!.mtimeMs}`;
  const named = { name: disk.nameOf(file), plugin: {}, at };
  const exports = await callPlugin(named, "to load", undefined, () => importModule(url));
  return checkPlugin(exports.default, named.name, at);
}

export function checkPlugin(plugin: unknown, name: string, at?: Place): NamedPlugin {
  const reject = (fault: string, hint = `it may have: ${Object.keys(PARTS).join(", ")}`): never =>
    fail({ code: "plugin", message: `plugin ${name} ${fault}`, at, hint, quotesNothing: true });
  if (typeof plugin !== "object" || plugin === null || Array.isArray(plugin))
    return reject(at ? "must have an object as its default export" : "must be an object");
  for (const [key, part] of Object.entries(plugin).filter(([, part]) => part !== undefined)) {
    const type = Object.hasOwn(PARTS, key) ? PARTS[key as keyof typeof PARTS] : undefined;
    const slip = type ? undefined : didYouMean(key, Object.keys(PARTS));
    if (slip) reject(`has an unknown key '${key}'`, slip);
    if (type && (typeof part !== type || part === null)) reject(`needs a JavaScript ${type} as '${key}'`);
    if (type === "object" && Object.values(part).some((item) => typeof item !== "function")) {
      reject(`needs only functions in '${key}'`);
    }
  }
  return { name, plugin, at };
}

/** What a plugin throws may quote what it was given, so its message is shown only if `tracker` saw no secret. */
export async function callPlugin<T>(
  { name, at }: NamedPlugin,
  doing: string,
  tracker: { reads: number } | undefined,
  call: () => T | Promise<T>,
): Promise<T> {
  try {
    return await call();
  } catch (error) {
    if (error instanceof Failure) throw error;
    const reason = tracker?.reads ? WITHHELD : messageOf(error);
    fail({ code: "plugin", message: `plugin ${name} failed ${doing}: ${reason}`, at, quotesNothing: true });
  }
}

function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split(/\n\s+at /, 1)[0]!;
}

export function filtersWith(plugins: readonly NamedPlugin[]): Filters {
  const added = plugins.flatMap(({ plugin }) => Object.entries(plugin.filters ?? {}));
  return new Map([...BUILT_IN_FILTERS, ...added.map(([name, filter]) => [name, adaptFilter(filter)] as const)]);
}

function adaptFilter(filter: PluginFilter): Filter {
  return {
    apply({ tracker }, input, ...args) {
      const view = new PlainView({ tracker });
      const { reads } = tracker;
      let result: unknown;
      try {
        result = filter(view.of(input), ...args.map((arg) => view.of(arg)));
        if (!(result instanceof Promise)) return fromPlain(result);
      } catch (error) {
        if (error instanceof Failure && error.problem.code === "null-secret") throw error;
        throw new FilterFault(tracker.reads > reads ? WITHHELD : messageOf(error));
      }
      // Nobody awaits the promise, and its failure must not count as unhandled.
      result.catch(() => {});
      throw new FilterFault("a filter cannot be async", "do the slow work in the plugin's values()");
    },
  };
}

/** The engine that a plugin has for the file's extension. A later plugin wins. */
export function engineFor(
  file: string,
  plugins: readonly NamedPlugin[],
): (NamedPlugin & { engine: Engine; extension: string }) | undefined {
  for (const named of plugins.toReversed()) {
    for (const [key, engine] of Object.entries(named.plugin.engines ?? {})) {
      const extension = key.startsWith(".") ? key : `.${key}`;
      if (file.endsWith(extension)) return { ...named, engine, extension };
    }
  }
  return undefined;
}
