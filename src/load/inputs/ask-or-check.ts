// The last step for each input, once every other source of its value has been read.
//
// | the input has                            | a person can be asked    | nobody can be asked |
// | ---------------------------------------- | ------------------------ | ------------------- |
// | a value                                  | check it                 | check it            |
// | only a default, and `ask: true`          | ask, offering that value | check it            |
// | no value, but every entry brings its own | nothing                  | nothing             |
// | no value                                 | ask                      | fail                |
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import { nearest } from "../../diagnostics/suggest.js";
import { Computed } from "../../template/computed.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { peek } from "../../values/secrets.js";
import type { Dict, Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { isBlank } from "../sources/empty.js";
import type { SourceReader } from "../sources/reader.js";
import type { LayerStack, SourceResult, ValueSource } from "../sources/stack.js";
import { faultOfAnswer, validatorFor } from "./check.js";
import { emptyInput, missingInput, problemWith } from "./problems.js";
import { secretsGivenTo } from "./remembered-sources.js";
import { type Input, providerOf } from "./schema.js";

/** What this step needs to know of the input's manifest. */
interface InputOwner {
  inputs: readonly Input[];
  reader: SourceReader;
  isLeftToEntries(name: string): boolean;
}

/** It is a source of values because a prompt gives one, which a command or a path may be waiting for. */
export class AskOrCheck implements ValueSource {
  readonly name: string;
  readonly isInteractive = true;
  private readonly loading: LoadContext;

  constructor(
    private readonly input: Input,
    private readonly manifest: InputOwner,
  ) {
    this.name = input.name;
    this.loading = manifest.reader.loading;
  }

  read(values: Dict, stack: LayerStack): SourceResult {
    const { name, schema, location } = this.input;
    // This fails for an unsound schema, which is an error even where no value is needed.
    validatorFor(this.input);
    if (!this.loading.mode.needsValues) return undefined;
    if (this.manifest.reader.inline.holds(schema.when, values, location) !== true) return undefined;

    // The lookup comes first, since it waits for every source that could give the name a value.
    const value = values.get(name);
    const provider = providerOf(name, stack.layers());
    if (!provider) return this.withoutValue(values, stack);

    if (schema.ask && !this.isDecided(stack) && this.canAsk()) {
      const offer = this.offerFrom(values);
      // A default that needs the item of an `each` cannot be offered, and one answer would stand for all items.
      if (offer !== undefined) return this.ask(offer);
    }
    this.check(value, provider);
    return undefined;
  }

  private withoutValue(values: Dict, stack: LayerStack): SourceResult {
    const { input, loading } = this;
    if (this.manifest.isLeftToEntries(input.name)) return undefined;
    if (this.canAsk()) return this.ask(this.offerFrom(values));

    // Its command may have failed, or a secret of the last run be missing. Either has an error of its own.
    const mayHaveOwnError = input.schema.command !== undefined || secretsGivenTo(input, loading.remembered).length > 0;
    if (mayHaveOwnError && loading.report.failed) return undefined;
    const emptiness = loading.emptySources.emptinessOf(input.name);
    fail(emptiness ? emptyInput(input, emptiness) : missingInput(input, this.mistakenName(stack)));
  }

  private check(value: Value | undefined, provider: Layer): void {
    const { input } = this;
    const emptiness = this.loading.emptySources.emptinessOf(input.name);
    const text = peek(value);
    const isRequiredSecret = input.schema.secret && input.default === undefined;
    if (emptiness && isRequiredSecret && typeof text === "string" && isBlank(text)) fail(emptyInput(input, emptiness));
    // A computed value is checked when it is worked out.
    if (provider.values instanceof Computed) return;
    const problem = problemWith(input, value ?? null, provider.origin);
    if (problem) fail(problem);
  }

  /** Whether this run was given the value, or the last run took the default. */
  private isDecided(stack: LayerStack): boolean {
    if (providerOf(this.name, stack.over())) return true;
    return this.loading.remembered?.defaults.get(this.name) !== undefined;
  }

  /** Nobody is asked once the run is bound to fail. */
  private canAsk(): boolean {
    return this.loading.session.host.ask !== undefined && !this.loading.report.failed;
  }

  /** What an empty answer will take. A computed default is worked out for it. */
  private offerFrom(values: Dict): Value | undefined {
    return unlessFailing(() => this.manifest.reader.inline.bound(values).get(this.name));
  }

  /** The session keeps the answer, for other manifests with this input and for a run that loads again. */
  private async ask(offer: Value | undefined): Promise<Layer> {
    const { name, schema } = this.input;
    const { answers, host } = this.loading.session;
    if (!answers.has(name)) {
      const answer = await host.ask!({ name, schema, offer, faultOf: (typed) => faultOfAnswer(this.input, typed) });
      answers.set(name, answer);
    }
    return { origin: "a prompt", values: new Map([[name, answers.get(name)!]]), textual: true };
  }

  /** A name that was given and is no input, but may be meant for this one: its variable's name, or a misspelling. */
  private mistakenName(stack: LayerStack): string | undefined {
    const givenNames = [...mergeLayers(stack.over()).keys()];
    const unknown = givenNames.filter((name) => !this.manifest.inputs.some((input) => input.name === name));
    return unknown.find((name) => name === this.input.schema.env) ?? nearest(this.name, unknown);
  }
}
