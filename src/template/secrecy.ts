// What an expression makes from a secret. That can be a list or a map, whose length and keys then tell of the secret.
import { conceal, type SecretTracker } from "../values/secrets.js";
import { entriesOf, isDict, markSecretShape, type SecrecyLevel, secretShapeOf, type Value } from "../values/value.js";
import { makeRoomForSecretList } from "./budget.js";
import { Pair } from "./scope.js";

/** `value` with its scalars made secret, and the shapes of its lists and maps too. */
export function concealWhole(value: Value, level: SecrecyLevel, copies = new Map<Value, Value>()): Value {
  if (!Array.isArray(value) && !isDict(value)) return conceal(value, level);
  const known = copies.get(value);
  if (known !== undefined) return known;
  const inner = (item: Value): Value => concealWhole(item, level, copies);
  let copy: Value[] | Map<string, Value>;
  if (Array.isArray(value)) {
    makeRoomForSecretList(value.length);
    copy = value.map(inner);
  } else {
    const entries = entriesOf(value).map(([key, item]) => [key, inner(item)] as const);
    copy = value instanceof Pair ? new Pair(entries) : new Map(entries);
  }
  markSecretShape(copy, secretShapeOf(value) === "secret" ? "secret" : level);
  copies.set(value, copy);
  return copy;
}

/** To look at such a list or map at all is to read the secret. */
export function noteShape(value: Value | undefined, tracker: SecretTracker): void {
  const level = secretShapeOf(value);
  if (level) tracker.saw(level);
}
