// `computed:`, values that are templates, as they are parsed. They lie among the layers of values like any others.
// What they come to depends on who reads them: binding.ts gives them a scope, and index.ts works them out.
import { isOn, type SafeSetting } from "../diagnostics/doubts.js";
import { Failure, isRecoverable, type Problem } from "../diagnostics/problem.js";
import type { Place, Source } from "../diagnostics/source.js";
import { type EscapeSettings, type Escaping, escapingForText } from "../escape/modes.js";
import { type Dict, entriesOf, isDict, LazyMap, replaceLazyMaps, type Value } from "../values/value.js";
import type { Expression } from "./expression.js";
import { parseTemplate, type Syntax } from "./parse.js";
import type { Template } from "./render.js";

/** A place in a manifest, from which those below it can be reached. */
export interface TreePlace extends Place {
  at(step: string | number): TreePlace;
  embed(text: string): Source;
}

/** One text under `computed:`, such as `"{{name | kebab}}"`. */
export class Formula {
  /** Set where the text is one tag alone. Its value then keeps its type, so `"{{ports}}"` can be a list. */
  readonly onlyTag: Expression | undefined;
  /** By its own settings. It is kept, since every file that reads the value asks for it. */
  private readonly escaping: Escaping;

  constructor(
    /** With dots, as a tag would have it. */
    readonly name: string,
    readonly template: Template,
    readonly at: Place,
    private readonly settings: EscapeSettings,
  ) {
    const [first, second] = template.nodes;
    this.onlyTag = typeof first === "object" && first.kind === "print" && !second ? first.expression : undefined;
    this.escaping = escapingForText(settings, template.source.text);
  }

  /** A file that is safe gets a safe value, even from a manifest that is not. */
  escapingUnder(safeOfReader: SafeSetting | undefined): Escaping {
    const { settings, template } = this;
    const becomesSafe = isOn(safeOfReader) && !isOn(settings.safe);
    return becomesSafe ? escapingForText({ ...settings, safe: true }, template.source.text) : this.escaping;
  }
}

/** What stands under a name: a text, a list or a map of further definitions, or a scalar that is no text. */
export type Definition = Formula | Definition[] | Map<string, Definition> | { constant: Value };

/** Checks or converts the value that a top-level name came to, as the declaration of an input of that name does. */
type Finish = (name: string, value: Value, at: Place) => Value;

/** The map under one `computed:` key. It reads as empty, and is replaced by one with values when a scope is bound. */
export class Computed extends LazyMap {
  constructor(
    readonly definitions: ReadonlyMap<string, Definition>,
    readonly location: TreePlace,
    readonly finish?: Finish,
  ) {
    super();
  }

  /** A copy in which the values of these names also pass through `finish`. */
  finishing(names: ReadonlySet<string>, finish: Finish): Computed {
    const hasAnyName = [...this.definitions.keys()].some((name) => names.has(name));
    if (!hasAnyName) return this;
    return new Computed(this.definitions, this.location, (name, value, at) => {
      if (!names.has(name)) return value;
      const earlier = this.finish?.(name, value, at) ?? value;
      return finish(name, earlier, at);
    });
  }

  get(): undefined {
    return undefined;
  }

  keys(): string[] {
    return [];
  }
}

/** Parses every text in `tree`, and fails with the faults of all of them. */
export function compileComputed(
  tree: Dict,
  location: TreePlace,
  { filters, delimiters }: Syntax,
  settings: EscapeSettings,
): Computed {
  const faults: Problem[] = [];

  function compileMap(map: Dict, at: TreePlace, prefix: string): Map<string, Definition> {
    return new Map(entriesOf(map).map(([key, item]) => [key, compile(item, at.at(key), prefix + key)]));
  }

  function compile(value: Value, at: TreePlace, name: string): Definition {
    if (Array.isArray(value)) return value.map((item, i) => compile(item, at.at(i), `${name}.${i}`));
    if (isDict(value)) return compileMap(value, at, `${name}.`);
    if (typeof value !== "string") return { constant: value };
    // A text that has none of the manifest's own delimiters is read with the usual ones, as a destination is.
    const usedDelimiters = delimiters && value.includes(delimiters[0]) ? delimiters : undefined;
    try {
      const source = at.embed(value);
      const nodes = parseTemplate(source, { filters, formats: settings.formats, delimiters: usedDelimiters });
      return new Formula(name, { source, nodes }, at, settings);
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      faults.push(error.problem, ...error.others);
      return { constant: null };
    }
  }

  const definitions = compileMap(tree, location, "");
  if (faults[0]) throw new Failure(faults[0], faults.slice(1));
  return new Computed(definitions, location);
}

/** Whether a layer has a value for the name, without working one out. */
export function hasName(values: Dict, name: string): boolean {
  let isComputed = false;
  const plain = replaceLazyMaps(values, (map) => {
    isComputed ||= map instanceof Computed && map.definitions.has(name);
    return new Map();
  });
  return isComputed || plain.get(name) !== undefined;
}
