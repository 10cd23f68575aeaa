// What an expression makes from a secret. That can be a list or a map, whose length and keys then tell of the secret.
import { needHeap } from "../diagnostics/heap.js";
import { conceal, type SecretTracker } from "../values/secrets.js";
import { entriesOf, isDict, markSecretShape, type SecrecyLevel, secretShapeOf, type Value } from "../values/value.js";
import { Pair } from "./scope.js";

/** `value` with its scalars made secret, and the shapes of its lists and maps too. */
export function concealWhole(value: Value, level: SecrecyLevel, done = new Map<Value, Value>()): Value {
  if (!Array.isArray(value) && !isDict(value)) return conceal(value, level);
  const known = done.get(value);
  if (known !== undefined) return known;
  if (Array.isArray(value)) needHeap(value.length * 48, "a list made from a secret");
  const inner = (item: Value): Value => concealWhole(item, level, done);
  const copy = Array.isArray(value)
    ? value.map(inner)
    : new (value instanceof Pair ? Pair : Map)(entriesOf(value).map(([key, item]) => [key, inner(item)] as const));
  markSecretShape(copy, secretShapeOf(value) === "secret" ? "secret" : level);
  done.set(value, copy);
  return copy;
}

/** To look at such a list or map at all is to read the secret. */
export function noteShape(value: Value | undefined, tracker: SecretTracker): boolean {
  const shape = secretShapeOf(value);
  if (shape) tracker.saw(shape);
  return shape !== undefined;
}
