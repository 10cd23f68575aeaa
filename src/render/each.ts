import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, isRecoverable } from "../diagnostics/problem.js";
import { testCondition } from "../load/manifest/conditions.js";
import type { Header, Located } from "../load/manifest/fields.js";
import type { InlineSyntax } from "../load/manifest/syntax.js";
import { bindComputed } from "../template/computed.js";
import { Evaluator, type EvaluatorOptions } from "../template/evaluate.js";
import type { Expression } from "../template/expression.js";
import { missingName } from "../template/missing.js";
import { contextsOf, keyOfPair, type Scope } from "../template/scope.js";
import { refuseUnusable } from "../values/secrets.js";
import { entriesOf, isDict, isLazy, kindOf, Secret, secretShapeOf, type Value } from "../values/value.js";

export type Controls = Located<Header & { with?: string }>;

export interface Dimension {
  as: string | undefined;
  items: Expression | Value[];
}

/** How many combinations `when` may be given to choose from, per file that a run may make. */
const TRIES_PER_FILE = 4;

/** The `each`, `with` and `when` of an entry or a header. */
export class Selection {
  readonly dimensions: Dimension[];
  readonly focus: Expression | undefined;
  readonly condition: Expression | undefined;
  /** `when` was false for want of a name that looks misspelt. */
  isDoubtful = false;

  constructor(
    private readonly controls: Controls,
    syntax: InlineSyntax,
    private readonly options: EvaluatorOptions,
  ) {
    const { each = {}, as, when, location } = controls;
    const dimension = (name: string | undefined, items: string | Value[], key?: string): Dimension => ({
      as: name,
      items: typeof items === "string" ? syntax.expression(items, location, "each", key) : items,
    });
    this.dimensions =
      typeof each === "string" || Array.isArray(each)
        ? [dimension(as, each)]
        : Object.entries(each).map(([name, items]) => dimension(name, items, name));
    this.focus = controls.with === undefined ? undefined : syntax.expression(controls.with, location, "with");
    this.condition = typeof when === "string" ? syntax.expression(when, location, "when") : undefined;
  }

  /** `with` applies to each item, unless the list itself is to be found only inside it. `enrich` adds to a scope. */
  forEachScope(given: Scope, visit: (scope: Scope) => void, enrich = (scope: Scope): Scope => scope): void {
    const { focus, options } = this;
    if (this.controls.when === false) return;
    const outer = enrich(given);
    const list = this.dimensions[0]?.items;
    const focusFirst = focus && list && !Array.isArray(list) && !this.resolves(list, outer);
    const start = focusFirst ? this.focused(focus, outer) : outer;
    for (const item of start ? this.combinations(start, enrich) : []) {
      options.report.attempt(() => {
        const scope = focus && !focusFirst ? this.focused(focus, enrich(item)) : item;
        const enriched = scope && enrich(scope);
        if (enriched && this.passes(enriched)) visit(enriched);
      }, options.via);
    }
  }

  /**
   * In `each: {host: hosts, stage: stages}`, `hosts` was looked up before there was a stage. This looks each list up
   * again beside the other lists' items, so that one which a command made for another stage is refused.
   */
  revisitLists(scope: Scope): void {
    if (this.dimensions.length < 2) return;
    const itemContexts = [...contextsOf(scope)]
      .filter(({ loop }) => loop)
      .slice(0, this.dimensions.length)
      .reverse();
    for (const [index, { items }] of this.dimensions.slice(0, -1).entries()) {
      if (Array.isArray(items)) continue;
      const others = itemContexts.filter((_, other) => other !== index);
      const beside = others.reduce<Scope>((parent, item) => ({ ...item, parent }), itemContexts[0]!.parent!);
      try {
        const value = new Evaluator(this.options).lookUp(items.name, this.bound(beside), items.at);
        // A map counts as read only once it is gone through.
        if (value !== undefined && isLazy(value)) entriesOf(value);
      } catch (error) {
        // Any other fault is of this second look alone.
        if (!isRecoverable(error) || error.problem.code === "command-mismatch") throw error;
      }
    }
  }

  private combinations(outer: Scope, enrich: (scope: Scope) => Scope): Scope[] {
    const at = this.controls.location.at("each");
    if (this.dimensions.length > LIMITS.depth) passLimit("depth", "this each", at);
    const most = LIMITS.files * (this.condition ? TRIES_PER_FILE : 1);
    let scopes = [outer];
    for (const { as, items } of this.dimensions) {
      // Counted first, so that too many are refused before they take memory.
      let count = 0;
      const lists = scopes.map((parent) => {
        const list = this.itemsOf(items, enrich(parent));
        return (count += list.values.length) > most ? passLimit("files", "this each", at) : list;
      });
      const next: Scope[] = [];
      lists.forEach(({ values, keys }, i) =>
        values.forEach((item, j) => {
          const key = keys?.[j] ?? keyOfPair(item);
          const value = as === undefined ? item : new Map([[as, item]]);
          next.push({ value, parent: scopes[i], loop: { index: next.length, last: false, key } });
        }),
      );
      if (next.length > 0) next.at(-1)!.loop!.last = true;
      scopes = next;
    }
    return scopes;
  }

  private itemsOf(items: Dimension["items"], scope: Scope): { values: Value[]; keys?: Value[] } {
    const value = Array.isArray(items) ? items : (this.required(items, scope) ?? []);
    if (Array.isArray(value)) return { values: value };
    if (isDict(value)) {
      const shape = secretShapeOf(value);
      const keys = Array.from(value.keys(), (key) => (shape ? new Secret(key, shape) : key));
      return { values: entriesOf(value).map(([, item]) => item), keys };
    }
    refuseUnusable(value);
    const message = `each needs a list or a map, found ${kindOf(value)}`;
    const hint = '| split "," makes a list of text';
    fail({ code: "invalid-data", message, at: (items as Expression).at, hint, safe: true });
  }

  private focused(focus: Expression, scope: Scope): Scope | undefined {
    const value = this.required(focus, scope);
    return value === undefined ? undefined : { value, parent: scope };
  }

  /**
   * A misspelt list must not pass for an empty one, or the run would remove its files. So it may be missing only where
   * `when` is false on its own account, and not just for want of the item.
   */
  private required(expression: Expression, scope: Scope): Value | undefined {
    const value = new Evaluator(this.options).evaluate(expression, this.bound(scope));
    if (value !== undefined) return value;
    const { condition } = this;
    const guards = condition && (condition.name.keys[0] === expression.name.keys[0] || this.resolves(condition, scope));
    if (guards && !this.passes(scope)) return undefined;
    const advice = `give it a value, or add when: ${expression.name.text}`;
    fail(missingName(expression.name, this.bound(scope), expression.at, advice));
  }

  private resolves({ name, at }: Expression, scope: Scope): boolean {
    return new Evaluator(this.options).lookUp(name, this.bound(scope), at) !== undefined;
  }

  private bound(scope: Scope): Scope {
    return bindComputed(scope, () => this.options);
  }

  private passes(scope: Scope): boolean {
    if (!this.condition) return true;
    const verdict = testCondition(this.condition, scope, this.options);
    this.isDoubtful ||= verdict === "doubtful";
    return verdict === true;
  }
}
