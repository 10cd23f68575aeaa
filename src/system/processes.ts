// What the system tells about other processes: all of it under /proc on Linux, and less elsewhere.
import fs from "node:fs";
import { codeOf, fromProc } from "./errors.js";
import { library } from "./libraries.js";

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
  // A killed process answers until its parent collects it.
  return statusOf(pid).state !== "Z";
}

/** Where a process id means something. */
export function thisMachine(): string {
  return `${library("node:os").hostname()} ${fromProc(() => fs.readlinkSync("/proc/self/ns/pid"))}`;
}

/** Whether this process descends from `pid`. Without /proc, only its parent is known. */
export function isAncestor(pid: number): boolean {
  for (let ancestor = process.ppid; ancestor > 0; ancestor = statusOf(ancestor).parent) {
    if (ancestor === pid) return true;
  }
  return false;
}

/** Tells a process from a later one with its id, where the system can. */
export function startTimeOf(pid: number): string {
  return statusOf(pid).startTime;
}

/** Those of `pids` that run, and their descendants. One whose parent has gone is known by the `variable` it inherited. */
export function familyOf(pids: Iterable<number>, variable: string): Set<number> {
  const parents = parentsByPid();
  const inherits = (pid: number): boolean =>
    fromProc(() => fs.readFileSync(`/proc/${pid}/environ`, "latin1")).includes(variable);
  const family = new Set([...pids, ...[...parents.keys()].filter(inherits)].filter(isRunning));
  for (const member of family) {
    for (const [pid, parent] of parents) if (parent === member && isRunning(pid)) family.add(pid);
  }
  return family;
}

function parentsByPid(): Map<number, number> {
  if (fs.existsSync("/proc/self/stat")) {
    const pids = fs.readdirSync("/proc").map(Number).filter(Number.isInteger);
    return new Map(pids.map((pid) => [pid, statusOf(pid).parent]));
  }
  const { stdout } = library("node:child_process").spawnSync("ps", ["-A", "-o", "pid=", "-o", "ppid="]);
  return new Map(
    Array.from(String(stdout).matchAll(/(\d+) +(\d+)/g), ([, pid, parent]) => [Number(pid), Number(parent)]),
  );
}

/** The fields are those of proc_pid_stat(5), after the command's name. */
export function statusOf(pid: number): { state: string; parent: number; group: string; startTime: string } {
  const line = fromProc(() => fs.readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  return { state: fields[0] ?? "", parent: Number(fields[1]), group: fields[2] ?? "", startTime: fields[19] ?? "" };
}
