// What an expression could give, whichever branches a run takes and whatever its inputs are.
import { ANYTHING } from "../load/inputs/stand-ins.js";
import { type Call, Expression, Name, PartialValue, type Term } from "../template/expression.js";
import { member } from "../template/scope.js";
import { peek } from "../values/secrets.js";
import { entriesOf, isDict, Typed, type Value } from "../values/value.js";

/** Every value that something could be. Empty where nothing could supply it. */
export type Shape = readonly Value[];

/** The contexts around a tag, innermost first. */
export interface ShapeScope {
  shape: Shape;
  parent?: ShapeScope;
  /** A condition decides whether a run comes here, and may be what keeps values of the wrong kind out. */
  isConditional?: boolean;
}

/** A visitor is told of each part of an expression as its shape is worked out. */
export interface TermVisitor {
  name(name: Name, expression: Expression, scope: ShapeScope, isSupplied: boolean): void;
  call(call: Call, expression: Expression, scope: ShapeScope, input: Shape): void;
  partial(partial: PartialValue, scope: ShapeScope, hasFallback: boolean): void;
}

/** Stands for a text of which nothing is known. */
export const SOME_TEXT = "\0";

/** A whole shape in the place of one value, as a computed value needs. `distinct` unpacks it. */
export class OneOf extends Map<string, Value> {
  constructor(readonly options: Shape) {
    super();
  }
}

/** A map that has its one value under every key. */
class AnyKey extends Map<string, Value> {
  override get(): Value | undefined {
    return super.get("");
  }
}

const BUILT_INS = new Map<string, Value>([
  ["@env", ANYTHING],
  ["@first", true],
  ["@last", true],
  ["@index", 0],
  ...["@key", "@now", "@template", "@destination"].map((name) => [name, SOME_TEXT] as const),
]);

export function changeRoot(scope: ShapeScope, change: (shape: Shape) => Shape): ShapeScope {
  return scope.parent
    ? { ...scope, parent: changeRoot(scope.parent, change) }
    : { ...scope, shape: change(scope.shape) };
}

/** `scope`, where the outermost context could also be `value`. */
export function addToRoot(scope: ShapeScope, value: Value): ShapeScope {
  return changeRoot(scope, (shape) => [...shape, value]);
}

export function inside(parent: ShapeScope, shape: Shape): ShapeScope {
  return { shape, parent, isConditional: parent.isConditional };
}

/** The scope where `condition` holds. A name that it tests with `defined` is there, wherever it came from. */
export function assuming(condition: Term, scope: ShapeScope): ShapeScope {
  if (!(condition instanceof Expression)) return scope;
  const { head, calls } = condition;
  const parts = [head, ...calls.flatMap(({ filter, args }) => (filter.isTest ? args : []))];
  const inner = parts.reduce<ShapeScope>((outer, part) => assuming(part, outer), { ...scope, isConditional: true });
  const { isTest, missingInput } = calls[0]?.filter ?? {};
  if (!isTest || missingInput !== "expected" || !(head instanceof Name) || lookUp(head, inner).length > 0) return inner;
  const supplied = head.keys.reduceRight((value, key) => new Map([[key, value]]), ANYTHING);
  return { ...inner, shape: [...inner.shape, supplied] };
}

/** The scope inside a section on a value of this shape. */
export function entering(shape: Shape, scope: ShapeScope): ShapeScope {
  // A section on `true` leaves the context as it is, and null may be waiting for a `true`.
  const keepsContext = shape.some((value) => value === null || isBoolean(value));
  const inner = inside(scope, [...itemsOf(shape), ...(keepsContext ? scope.shape : [])]);
  const isSure = (value: Value): boolean => (Array.isArray(value) ? value.length > 0 : isDict(value));
  return shape.every(isSure) && !shape.includes(ANYTHING) ? inner : { ...inner, isConditional: true };
}

function isBoolean(value: Value): boolean {
  const opened = peek(value);
  return typeof (opened instanceof Typed ? opened.value : opened) === "boolean";
}

function lookUp({ keys, local }: Name, scope: ShapeScope): Shape {
  const [first, ...rest] = keys;
  if (first === undefined) return scope.shape;
  const shape = local ? members(scope.shape, first) : outward(first, scope);
  const hasLength = (value: Value): boolean => value !== ANYTHING && !isDict(value);
  return rest.reduce((found, key) => (key === "length" && found.some(hasLength) ? [0] : members(found, key)), shape);
}

/** An item that lacks the key lets the lookup go on outward. */
function outward(key: string, { shape, parent }: ShapeScope): Shape {
  const found = members(shape, key);
  if (!parent) {
    if (found.length > 0) return found;
    return key === "@root" ? shape : members([BUILT_INS], key);
  }
  const allHaveIt = shape.length > 0 && shape.every((value) => value === ANYTHING || member(value, key) !== undefined);
  return allHaveIt ? found : [...found, ...outward(key, parent)];
}

export function shapeOf(expression: Expression, scope: ShapeScope, visitor?: TermVisitor): Shape {
  return shapeOfExpression(expression, scope, { visitor, hasFallback: false });
}

interface ShapeOptions {
  visitor: TermVisitor | undefined;
  /** A filter further on, such as `default`, expects that this part may be missing. */
  hasFallback: boolean;
}

function shapeOfExpression(expression: Expression, scope: ShapeScope, { visitor, hasFallback }: ShapeOptions): Shape {
  const ofHead = { visitor, hasFallback: hasFallback || expression.hasFallback };
  let shape = shapeOfTerm(expression.head, expression, scope, ofHead);
  for (const call of expression.calls) {
    const { filter } = call;
    visitor?.call(call, expression, scope, shape);
    // A filter such as `then` evaluates an argument only under a condition.
    const around = filter.needs ? assuming(expression, scope) : scope;
    const ofArguments = { visitor, hasFallback: call.hasFallback && filter.optionalArguments === true };
    const args = call.args.map((arg) => shapeOfTerm(arg, expression, around, ofArguments));
    if (shape.length > 0 || filter.missingInput) shape = afterFilter(call, shape, args.flat());
  }
  return shape;
}

function shapeOfTerm(term: Term, expression: Expression, scope: ShapeScope, options: ShapeOptions): Shape {
  const { visitor, hasFallback } = options;
  if (term instanceof Name) {
    const found = lookUp(term, scope);
    visitor?.name(term, expression, scope, hasFallback || found.length > 0);
    return found;
  }
  if (!(term instanceof Expression || term instanceof PartialValue)) return [term];
  if (term.ownKey && lookUp(term.ownKey, scope).some((value) => value !== ANYTHING))
    return shapeOfTerm(term.ownKey, expression, scope, options);
  if (term instanceof Expression) return shapeOfExpression(term, scope, options);
  visitor?.partial(term, scope, hasFallback);
  return [SOME_TEXT];
}

/** What a section makes the innermost context: the items of a list, or else the value itself. */
function itemsOf(shape: Shape): Shape {
  return orAnything(shape.flat());
}

/** What `each` makes the innermost context. Unlike a section, it goes through the values of a map. */
export function itemsOrValuesOf(shape: Shape): Shape {
  const items = shape.flatMap((value) => {
    if (value !== ANYTHING && isDict(value)) return entriesOf(value).map(([, item]) => item);
    return Array.isArray(value) ? value : [value];
  });
  return orAnything(items);
}

/** An empty list says nothing of the items that it may have in another run. */
function orAnything(items: Shape): Shape {
  return items.length > 0 ? distinct(items) : [ANYTHING];
}

function afterFilter({ filter, args: [key] }: Call, input: Shape, args: Shape): Shape {
  switch (filter.gives ?? "anything") {
    case "text":
      return [SOME_TEXT];
    case "number":
      return [0];
    case "boolean":
      return [true];
    case "texts":
      return [[SOME_TEXT]];
    case "input":
      return input;
    case "item":
      return itemsOf(input);
    case "argument":
      return args;
    case "operand":
      return [...input, ...args];
    case "joined":
      return input.map((value) => {
        if (Array.isArray(value)) return [...itemsOf([value, ...args])];
        return value === ANYTHING || value === null ? ANYTHING : SOME_TEXT;
      });
    case "fields":
      return [typeof key === "string" ? [...members(itemsOf(input), key), ...args.slice(1)] : []];
    case "pairs":
      return [itemsOrValuesOf(input).map((value) => new Map(Object.entries({ key: SOME_TEXT, value })))];
    case "groups":
      return [new AnyKey([["", [...itemsOf(input)]]])];
    case "anything":
      return [ANYTHING];
  }
}

function members(shape: Shape, key: string): Value[] {
  const found = shape.map((value) => (value === ANYTHING ? value : member(value, key)));
  return distinct(found.filter((value) => value !== undefined));
}

function distinct(values: Shape): Value[] {
  return [...new Set(values.flatMap((value) => (value instanceof OneOf ? value.options : [value])))];
}
