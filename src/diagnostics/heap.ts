// V8 ends a process that fills its heap, with no way to say why. So work that can take much memory asks here first.
import { library } from "../system/libraries.js";
import { fail } from "./problem.js";

const MIB = 1024 * 1024;
/** Small runs never look, and so never load `node:v8`. */
const LOOK_EVERY = 4 * MIB;
/** Past this share of the heap, V8 soon gives up if collecting garbage does not help. */
const USABLE = 0.75;

let sinceLastLook = 0;

/**
 * Call before taking about `bytes` of the heap at once, or now and then in a loop with what it has just taken.
 * `subject` may name files, and nothing else from the input.
 */
export function needHeap(bytes: number, subject: string): void {
  sinceLastLook += bytes;
  if (sinceLastLook < LOOK_EVERY) return;
  sinceLastLook = 0;
  if (hasRoomFor(bytes)) return;
  collectGarbage();
  if (hasRoomFor(bytes)) return;
  const hint = "raise it with NODE_OPTIONS=--max-old-space-size=MB, or split the run with --shard";
  const message = `${subject} passes the limit of Node's heap, ${Math.round(capacity() / MIB)} MiB`;
  fail({ code: "limit", message, hint, quotesNothing: true });
}

/** Whether `bytes` would fit. Unlike `needHeap` it never fails, so a caller can try a rough upper bound first. */
export function hasHeap(bytes: number): boolean {
  return bytes < LOOK_EVERY || hasRoomFor(bytes);
}

function hasRoomFor(bytes: number): boolean {
  // The executable's engine has no limit of its own, and takes long to count.
  if (process.versions.bun) return true;
  return library("node:v8").getHeapStatistics().used_heap_size + bytes < capacity() * USABLE;
}

/** V8's own figure includes the space for new objects, which is much of a small heap and holds nothing for long. */
function capacity(): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(" ")}`;
  const stated = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(stated) * MIB || library("node:v8").getHeapStatistics().heap_size_limit * 0.9;
}

/** What is in use includes garbage, which must not cause a refusal. */
function collectGarbage(): void {
  library("node:v8").setFlagsFromString("--expose-gc");
  (library("node:vm").runInNewContext("globalThis.gc") as (() => void) | undefined)?.();
}
