// The `each`, `with` and `when` of an entry or a header, which select the scopes in which it makes files.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, isRecoverable } from "../diagnostics/problem.js";
import type { Header, Located } from "../load/manifest/fields.js";
import type { InlineSyntax } from "../load/manifest/syntax.js";
import type { Expression } from "../template/expression.js";
import { evaluate, lookUpName, testCondition, withComputed } from "../template/index.js";
import { missingName } from "../template/missing.js";
import { contextsOf, keyOfPair, type Scope } from "../template/scope.js";
import type { Surroundings } from "../template/surroundings.js";
import { requireSecretArrived } from "../values/secrets.js";
import { entriesOf, isDict, isLazy, kindOf, Secret, secretShapeOf, type Value } from "../values/value.js";

export type SelectionFields = Located<Pick<Header, "each" | "as" | "when"> & { with?: string }>;

/** One list of an `each`. There are several in `each: {host: hosts, stage: stages}`. */
interface EachList {
  /** The name for its item. Without one, the item is the innermost context. */
  as: string | undefined;
  items: Expression | Value[];
}

interface ParsedSelection {
  fields: SelectionFields;
  lists: EachList[];
  /** The expression under `with`. */
  focus: Expression | undefined;
  /** The expression under `when`, unless that is simply true or false. */
  condition: Expression | undefined;
}

/** The items of a list, or the values of a map with their keys. */
interface Items {
  values: Value[];
  keys?: Value[];
}

/** How many combinations `when` may be given to choose from, per file that a run may make. */
const TRIES_PER_FILE = 4;

export function parseSelection(fields: SelectionFields, syntax: InlineSyntax): ParsedSelection {
  const { each = {}, as, when, location } = fields;
  const parseItems = (items: string | Value[], key?: string): EachList["items"] =>
    typeof items === "string" ? syntax.expression(items, location, "each", key) : items;
  const lists =
    typeof each === "string" || Array.isArray(each)
      ? [{ as, items: parseItems(each) }]
      : Object.entries(each).map(([name, items]) => ({ as: name, items: parseItems(items, name) }));
  const focus = fields.with === undefined ? undefined : syntax.expression(fields.with, location, "with");
  const condition = typeof when === "string" ? syntax.expression(when, location, "when") : undefined;
  return { fields, lists, focus, condition };
}

export class Selection {
  /** `when` was false for want of a name that looks misspelt. */
  isDoubtful = false;

  constructor(
    private readonly parsed: ParsedSelection,
    private readonly surroundings: Surroundings,
    /** It is asked again for each narrower scope, since the path of a file may depend on the item. */
    private readonly addValueFiles = (scope: Scope): Scope => scope,
  ) {}

  /** A fault with one item is reported, and the others go on. */
  forEachScope(given: Scope, visit: (scope: Scope) => void): void {
    const { surroundings, addValueFiles } = this;
    const { fields, lists, focus } = this.parsed;
    if (fields.when === false) return;
    const outer = addValueFiles(given);
    const firstList = lists[0]?.items;
    // `with` applies to each item, unless the list itself is to be found only inside it.
    const focusesFirst = focus && firstList && !Array.isArray(firstList) && !this.hasValue(firstList, outer);
    const start = focusesFirst ? this.focused(focus, outer) : outer;
    if (!start) return;
    for (const item of this.combinations(start)) {
      surroundings.report.attempt(() => {
        const focused = focus && !focusesFirst ? this.focused(focus, addValueFiles(item)) : item;
        const scope = focused && addValueFiles(focused);
        if (scope && this.passes(scope)) visit(scope);
      }, surroundings.via);
    }
  }

  /**
   * In `each: {host: hosts, stage: stages}`, `hosts` was looked up before there was a stage. This looks each list up
   * again beside the other lists' items, so that one which a command made for another stage is refused.
   */
  revisitLists(scope: Scope): void {
    const { lists } = this.parsed;
    if (lists.length < 2) return;
    const itemContexts = [...contextsOf(scope)]
      .filter(({ loop }) => loop)
      .slice(0, lists.length)
      .reverse();
    for (const [index, { items }] of lists.slice(0, -1).entries()) {
      if (Array.isArray(items)) continue;
      const others = itemContexts.filter((_, other) => other !== index);
      const beside = others.reduce<Scope>((parent, item) => ({ ...item, parent }), itemContexts[0]!.parent!);
      try {
        const value = lookUpName(items, beside, this.surroundings);
        // A map counts as read only once it is gone through.
        if (value !== undefined && isLazy(value)) entriesOf(value);
      } catch (error) {
        // Any other fault is of this second look alone.
        if (!isRecoverable(error) || error.problem.code === "command-mismatch") throw error;
      }
    }
  }

  /** A scope for each combination of the lists' items. With no list, that is `outer` alone. */
  private combinations(outer: Scope): Scope[] {
    const { fields, lists } = this.parsed;
    if (lists.length > LIMITS.depth) passLimit("depth", "this each", fields.location.at("each"));
    let scopes = [outer];
    for (const list of lists) scopes = this.itemScopes(list, scopes);
    return scopes;
  }

  /** The list is evaluated in each of `parents`, and `@index` counts through the items of them all. */
  private itemScopes({ as, items }: EachList, parents: readonly Scope[]): Scope[] {
    const { fields, condition } = this.parsed;
    const most = LIMITS.files * (condition ? TRIES_PER_FILE : 1);
    // The items are counted first, so that too many are refused before their scopes take memory.
    let count = 0;
    const itemsByParent = parents.map((parent) => {
      const found = this.itemsOf(items, this.addValueFiles(parent));
      count += found.values.length;
      if (count > most) passLimit("files", "this each", fields.location.at("each"));
      return found;
    });
    const scopes: Scope[] = [];
    itemsByParent.forEach(({ values, keys }, i) => {
      values.forEach((item, j) => {
        const index = scopes.length;
        const loop = { index, last: index === count - 1, key: keys?.[j] ?? keyOfPair(item) };
        const value = as === undefined ? item : new Map([[as, item]]);
        scopes.push({ value, parent: parents[i], loop });
      });
    });
    return scopes;
  }

  private itemsOf(items: EachList["items"], scope: Scope): Items {
    if (Array.isArray(items)) return { values: items };
    const value = this.required(items, scope) ?? [];
    if (Array.isArray(value)) return { values: value };
    if (isDict(value)) {
      const level = secretShapeOf(value);
      const keys = Array.from(value.keys(), (key) => (level ? new Secret(key, level) : key));
      return { values: entriesOf(value).map(([, item]) => item), keys };
    }
    requireSecretArrived(value);
    const message = `each needs a list or a map, found ${kindOf(value)}`;
    const hint = '| split "," makes a list of text';
    fail({ code: "invalid-data", message, at: items.at, hint, quotesNothing: true });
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
    const { surroundings } = this;
    const { condition } = this.parsed;
    const { name, at } = expression;
    const value = evaluate(expression, scope, surroundings);
    if (value !== undefined) return value;
    const needsNoItem = condition && (condition.name.keys[0] === name.keys[0] || this.hasValue(condition, scope));
    if (needsNoItem && !this.passes(scope)) return undefined;
    const advice = `give it a value, or add when: ${name.text}`;
    fail(missingName(name, withComputed(scope, surroundings), at, advice));
  }

  /** Whether the name that the expression starts with has a value. */
  private hasValue(expression: Expression, scope: Scope): boolean {
    return lookUpName(expression, scope, this.surroundings) !== undefined;
  }

  private passes(scope: Scope): boolean {
    const { condition } = this.parsed;
    if (!condition) return true;
    const verdict = testCondition(condition, scope, this.surroundings);
    if (verdict === "doubtful") this.isDoubtful = true;
    return verdict === true;
  }
}
