// Finds the program that `--exec` names, and tells from its first bytes whether the system can start it.
import fs from "node:fs";
import path from "node:path";
import { statOf } from "../system/files.js";

export interface Program {
  file: string;
  /**
   * - `startable`: a binary for this machine, or a script whose `#!` line leads to one.
   * - `shell-script`: text with no `#!` line, which by custom is given to `sh`.
   * - `doubtful`: all else. Only trying tells, since an emulator may run another machine's binary.
   */
  kind: "startable" | "shell-script" | "doubtful";
}

/** Enough for a `#!` line, and for the table of segments in an ELF file. */
const HEAD_BYTES = 4096;
/** Linux follows no longer a chain of `#!` lines. */
const MOST_INTERPRETERS = 4;
const MACH_O = /^(\xcf\xfa\xed\xfe|\xca\xfe\xba\xbe)/;

/** Offsets and constants of a 64-bit ELF file, as in elf(5). */
const ELF = { type: 16, machine: 18, segmentTable: 32, segmentSize: 54, segmentCount: 56, headerSize: 64 };
const SEGMENT = { offset: 8, size: 56, loaderType: 3 };
const ELF_64_LITTLE_ENDIAN = "\x7fELF\x02\x01";
const PROGRAM_TYPES = [2, 3];

/** Looks along the PATH, as a shell does. Gives nothing if there is no such file that may be executed. */
export function findProgram(name: string): Program | undefined {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const candidates = name.includes("/") ? [name] : folders.map((folder) => path.join(folder, name));
  const file = candidates.map((candidate) => path.resolve(candidate)).find(isExecutable);
  if (file === undefined) return undefined;
  if (isStartable(file, MOST_INTERPRETERS)) return { file, kind: "startable" };
  return { file, kind: isShellScript(file) ? "shell-script" : "doubtful" };
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return statOf(file)?.isFile() ?? false;
  } catch {
    return false;
  }
}

function isStartable(file: string, interpretersLeft: number): boolean {
  const head = isExecutable(file) ? headOf(file) : undefined;
  if (!head) return false;
  const interpreter = interpreterOf(head);
  if (interpreter !== undefined) return interpretersLeft > 0 && isStartable(interpreter, interpretersLeft - 1);
  return process.platform === "darwin" ? MACH_O.test(head.toString("latin1")) : isNativeElf(file, head);
}

/** Shells too take a NUL in the first line for the mark of a binary. */
function isShellScript(file: string): boolean {
  const head = headOf(file);
  if (!head || interpreterOf(head) !== undefined) return false;
  const [firstLine = ""] = head.toString("latin1").split("\n");
  return !firstLine.includes("\0") && !firstLine.startsWith("\x7fELF");
}

function interpreterOf(head: Buffer): string | undefined {
  return /^#![ \t]*([^ \t\n]+)/.exec(head.toString())?.[1];
}

/** Built for the same processor as the runtime, and with its loader present: Alpine has no loader for glibc. */
function isNativeElf(file: string, head: Buffer): boolean {
  if (head.length < ELF.headerSize || !head.toString("latin1").startsWith(ELF_64_LITTLE_ENDIAN)) return false;
  if (!PROGRAM_TYPES.includes(head.readUInt16LE(ELF.type))) return false;
  if (head.readUInt16LE(ELF.machine) !== headOf(process.execPath)?.readUInt16LE(ELF.machine)) return false;

  const tableStart = Number(head.readBigUInt64LE(ELF.segmentTable));
  const tableEnd = tableStart + head.readUInt16LE(ELF.segmentCount) * SEGMENT.size;
  const hasTable = head.readUInt16LE(ELF.segmentSize) === SEGMENT.size && tableEnd > tableStart;
  if (!hasTable || tableEnd > head.length) return false;
  for (let segment = tableStart; segment < tableEnd; segment += SEGMENT.size) {
    if (head.readUInt32LE(segment) !== SEGMENT.loaderType) continue;
    const start = Number(head.readBigUInt64LE(segment + SEGMENT.offset));
    const [loader = ""] = headOf(file, start)?.toString().split("\0") ?? [];
    return isExecutable(loader);
  }
  return true;
}

/** The first bytes from `start` on. Gives nothing for a program that may be executed but not read. */
function headOf(file: string, start = 0): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, "r");
    const head = Buffer.alloc(HEAD_BYTES);
    return head.subarray(0, fs.readSync(descriptor, head, 0, HEAD_BYTES, start));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
