// A command runs once, with the top-level values. If `cat store/{{stage}}` ran for dev, a file whose own `stage` is
// prod must not get the result. So the command is filled in again with each reader's values, and the texts compared.
import { fail, isRecoverable, type Problem, unlessFailing } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { toJson } from "../escape/serialize.js";
import { lineageOf, type Manifest } from "../load/manifest/index.js";
import { ScopedMap } from "../template/binding.js";
import { type Scope, ScopeView } from "../template/scope.js";
import { type Layer, mergeLayers, type Recipe } from "../values/layer.js";
import { SecretTracker } from "../values/secrets.js";
import { type Dict, entriesOf, isDict, LazyMap, merge, type Value } from "../values/value.js";

/**
 * The layers, with a check laid just over each that has a recipe. A check holds no values, and a lookup reaches it only
 * if no stronger layer has the name.
 */
export function withRecipeChecks(layers: readonly Layer[], manifest: Manifest): Layer[] {
  return layers.flatMap((layer) => {
    if (!layer.recipe) return layer;
    const comparison = new Comparison(layer.recipe, ownerOf(layer.recipe, manifest));
    return [layer, { origin: layer.origin, values: new RecipeCheck(layer.values, comparison) }];
  });
}

export function hasRecipes({ layers }: Manifest): boolean {
  return [...layers.under, ...layers.over].some(({ recipe }) => recipe);
}

/** The manifest that the recipe stands in. Those that it includes inherit the layer. */
function ownerOf(recipe: Recipe, manifest: Manifest): Manifest {
  const hasRecipe = ({ layers }: Manifest): boolean =>
    [...layers.under, ...layers.over].some((layer) => layer.recipe === recipe);
  return lineageOf(manifest).findLast(hasRecipe) ?? manifest;
}

/** Who reads: a file's content, a destination, a condition or a hook. */
interface Reader {
  scope(): Scope;
  report: Report;
}

/** Lies over a source's result, and compares when a reader first looks up one of its names. */
class RecipeCheck extends ScopedMap {
  private verdict: Mismatch | "fits" | undefined;

  constructor(
    private readonly result: Dict,
    private readonly comparison: Comparison,
    private readonly reader?: Reader,
  ) {
    super();
  }

  boundTo(scope: () => Scope, report: Report): RecipeCheck {
    return new RecipeCheck(this.result, this.comparison, { scope, report });
  }

  get(key: string): Value | undefined {
    const { result, comparison, reader } = this;
    // A recipe may use a name that its own result gives.
    if (!reader || comparison.isRunning || result.get(key) === undefined) return undefined;
    this.verdict ??= comparison.mismatchIn(reader.scope()) ?? "fits";
    return this.verdict === "fits" ? undefined : new MismatchAlarm(result, this.verdict, reader.report).get(key);
  }

  keys(): string[] {
    return [];
  }
}

interface Mismatch {
  problem: Problem;
  /** A path only warns: a file such as `env/{{stage}}.yml` may well hold values that suit every stage. */
  isError: boolean;
}

/** Lies over a result that does not fit its reader. It follows maps down, as an entry may replace single keys. */
class MismatchAlarm extends LazyMap {
  constructor(
    private readonly result: Dict,
    private readonly mismatch: Mismatch,
    private readonly report: Report,
  ) {
    super();
  }

  get(key: string): Value | undefined {
    const value = this.result.get(key);
    if (isDict(value)) return new MismatchAlarm(value, this.mismatch, this.report);
    // A key that this result lacks may be in the one that the reader should have had.
    this.raise();
    return undefined;
  }

  /** A loop over a map of maps may read nothing but their keys. */
  keys(): string[] {
    if (entriesOf(this.result).every(([, value]) => isDict(value))) this.raise();
    return [];
  }

  private raise(): void {
    const { problem, isError } = this.mismatch;
    if (isError) fail(problem);
    this.report.addOnce(problem, "warning", () => problem);
  }
}

/** Compares a recipe as it was used with what a reader's values make of it. */
class Comparison {
  isRunning = false;
  /** It is described once, since thousands of files may meet it. */
  private mismatch: Mismatch | undefined;

  constructor(
    private readonly recipe: Recipe,
    private readonly owner: Manifest,
  ) {}

  mismatchIn(scope: Scope): Mismatch | undefined {
    const values = new ScopeView(scope);
    this.isRunning = true;
    try {
      if (this.fits(this.recipe.textWith(values))) return undefined;
      return this.described(values);
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      // The recipe uses the result of another command, which does not fit.
      if (error.problem.code === "command-mismatch") return { problem: error.problem, isError: true };
      // The reader's value is worked out from the result itself.
      if (error.problem.code === "computed-cycle") return undefined;
      return this.described(values);
    } finally {
      this.isRunning = false;
    }
  }

  private described(values: Dict): Mismatch {
    this.mismatch ??= describe(this.recipe, this.differingName(values));
    return this.mismatch;
  }

  /** A plugin or the result itself may have changed the top-level values since. That is not the reader's doing. */
  private fits(text: string): boolean {
    const { recipe } = this;
    return text === recipe.text || text === unlessFailing(() => recipe.textWith(this.topValues()));
  }

  /** Of the names that differ, the one that the recipe looks up last. That is the plain name behind a computed one. */
  private differingName(values: Dict): string | undefined {
    const lookups = new LookupRecorder();
    unlessFailing(() => this.recipe.textWith(merge(this.topValues(), lookups)));
    const top = this.owner.inline.bound(this.topValues());
    return lookups.names.findLast((name) => jsonAt(top, name) !== jsonAt(values, name));
  }

  private topValues(): Dict {
    const { under, over } = this.owner.layers;
    return mergeLayers([...under, ...over]);
  }
}

function describe({ kind, subject, at }: Recipe, name = "NAME"): Mismatch {
  const use = kind === "command" ? "runs" : "is read";
  const message =
    `the ${kind} for ${subject} ${use} once, with the top-level '${name}', ` +
    `but a reader of its result has another '${name}'`;
  const includes = ["FIRST", "SECOND"].map((value) => `{manifest: part.yml, values: {${name}: ${value}}}`);
  const hint =
    `move it and the entries that read it to part.yml, and include that once for each '${name}': ` +
    `include: [${includes.join(", ")}]`;
  return { problem: { code: "command-mismatch", message, at, hint, quotesNothing: true }, isError: kind === "command" };
}

/** For comparing what two readers get for a name. Undefined if that cannot be worked out. */
export function jsonAt(values: Dict, name: string): string | undefined {
  return unlessFailing(() => toJson(new SecretTracker().reveal(values.get(name) ?? null)));
}

/** Lies over other values, and lists the names that are looked up in them. */
class LookupRecorder extends LazyMap {
  readonly names: string[] = [];

  get(name: string): undefined {
    this.names.push(name);
  }

  keys(): string[] {
    return [];
  }
}
