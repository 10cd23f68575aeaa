// `--set NAME=VALUE`
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { fail } from "../../diagnostics/problem.js";
import { Assignments, type Dict, guessType, UnusableSecret, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { damageToAssignment } from "./environment.js";

/**
 * A name is keys with dots between them. A key that holds a dot stands in double quotes: `labels."app.io/name"=web`.
 */
const ASSIGNMENT = /^((?:"[^"]*"|[^.="]+)(?:\.(?:"[^"]*"|[^.="]+))*)=(.*)$/s;

/** All assignments as one map. A later one wins. */
export function readAssignments(texts: readonly string[], { report, secrecy }: LoadContext): Dict {
  const top = new Assignments();
  for (const text of texts) {
    const { name, keys, value } = parseAssignment(text);
    const damage = damageToAssignment(name, value);
    if (damage && secrecy.isSecretAt(keys)) {
      assign(top, keys, new UnusableSecret(damage));
      continue;
    }
    if (damage) report.warn(damage);
    assign(top, keys, guessType(value));
  }
  return top;
}

function parseAssignment(text: string): { name: string; keys: string[]; value: string } {
  const [, name, value = ""] = ASSIGNMENT.exec(text) ?? [];
  // The text is not repeated, since it may be a secret that has lost its name.
  if (name === undefined) fail({ code: "usage", message: "--set needs NAME=VALUE", hint: "as in --set db.port=5432" });
  if (/\[\d+\]/.test(name.replace(/"[^"]*"/g, ""))) {
    const hint = `write --set ${name.replace(/\[(\d+)\]/g, ".$1")}=VALUE`;
    fail({ code: "usage", message: "--set takes a list's index after a dot", hint });
  }
  const keys = name.match(/"[^"]*"|[^.]+/g)!.map((key) => key.replaceAll('"', ""));
  if (keys.length > LIMITS.depth) passLimit("depth", "a name in --set");
  return { name, keys, value };
}

function assign(top: Assignments, keys: readonly string[], value: Value): void {
  let map = top;
  for (const key of keys.slice(0, -1)) {
    if (!(map.get(key) instanceof Map)) map.set(key, new Assignments());
    map = map.get(key) as Assignments;
  }
  map.set(keys.at(-1)!, value);
}
