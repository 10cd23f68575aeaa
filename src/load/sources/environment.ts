// Node reads variables and arguments as UTF-8, and puts U+FFFD for each byte that is not, without a word.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import type { Problem } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";

const REPLACEMENT = "\uFFFD";

/** What is wrong with the variable, if its value did not arrive as it was set. */
export function damageToVariable(name: string, at?: Place): Problem | undefined {
  if (!process.env[name]?.includes(REPLACEMENT)) return undefined;
  const wasDamaged = hasDamagedEntry("environ", (entry) => entry.startsWith(`${name}=`));
  return wasDamaged ? notUtf8(`the variable ${name}`, at) : undefined;
}

/** What is wrong with `--set name=value`, if the value did not arrive as it was typed. */
export function damageToAssignment(name: string, value: string): Problem | undefined {
  if (!value.includes(REPLACEMENT)) return undefined;
  const wasDamaged = hasDamagedEntry("cmdline", (entry) => entry.replace(/^--set=/, "").startsWith(`${name}=`));
  return wasDamaged ? notUtf8(`the value of --set ${name}`) : undefined;
}

/** Whether the process was given a matching entry that is not UTF-8. Only Linux tells that from a real U+FFFD. */
function hasDamagedEntry(list: "environ" | "cmdline", matches: (entry: string) => boolean): boolean {
  // Windows hands over text, not bytes.
  if (process.platform === "win32") return false;
  let bytes: string;
  try {
    bytes = fs.readFileSync(`/proc/self/${list}`, "latin1");
  } catch {
    return true;
  }
  const entries = bytes.split("\0").map((entry) => Buffer.from(entry, "latin1"));
  return entries.some((entry) => !isUtf8(entry) && matches(entry.toString()));
}

function notUtf8(subject: string, at?: Place): Problem {
  const message = `${subject} is not UTF-8, so some of its bytes are lost`;
  const hint = "convert it, as with iconv -f latin1 -t utf-8; pass bytes that are not text as base64";
  return { code: "encoding", message, at, hint, quotesNothing: true };
}
