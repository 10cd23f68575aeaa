import type { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import type { Value } from "../values/value.js";
import type { Budget } from "./budget.js";
import type { Strictness } from "./faults.js";
import type { Inclusion } from "./parse.js";
import type { Template } from "./render.js";
import type { Scope } from "./scope.js";

/** What tags can reach besides the values in their scope. The caller supplies it, so this folder reads no files. */
export interface Surroundings {
  readonly report: Report;
  /** The manifest entry at work, which diagnostics name beside the tag. */
  readonly via?: Place | undefined;
  /** Words for a hint on how to name the text's format. Without this, that is by `escape` on its entry. */
  readonly howToName?: ((format: string) => string) | undefined;
  /** The value of `@env`, `@now`, `@template`, `@destination` or `@file`. */
  builtIn(name: string, at: Place): Value | undefined;
  /** Finds the partial for `{{> name}}`. Without this there are no partials. */
  partial?(name: string, tag: Inclusion): Template | undefined;
  /** For `{{> name | filter}}`: the text of the file that the partial would make, as a `Secret` if that read one. */
  partialAsValue?(request: PartialRequest): Value | undefined;
}

/** A tag asks for a partial as a value. The partial is rendered on its own, but as a part of the same work. */
export interface PartialRequest {
  name: string;
  tag: Inclusion;
  scope: Scope;
  strictness: Strictness;
  budget: Budget;
}
