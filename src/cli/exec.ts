// `--exec`: the command that follows a run.
import type { ChildProcess } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { getSystemErrorMap } from "node:util";
import { keepOutputBlocking } from "../session/shell.js";
import { codeOf, fromProc } from "../system/errors.js";
import { library } from "../system/libraries.js";
import type { Invocation } from "./invocation.js";
import { findProgram, type Program } from "./program.js";
import { SignalRelay } from "./signal-relay.js";

type Execve = (file: string, args: readonly string[], env: NodeJS.ProcessEnv) => never;

/** As a shell has them. */
const STATUS = { cannotStart: 126, notFound: 127, signalled: 128 };

/** Replaces this process where the runtime can, and else stands in for the command until that ends. */
export function become(command: readonly string[], invocation: Invocation): Promise<number> {
  const { execve } = process as { execve?: Execve };
  const program = execve && programOf(command);
  // Only one that is sure to start, since some releases of Node abort if `execve` fails.
  if (execve && program?.kind === "startable") {
    // Node ignores these two, and a program inherits that. A handler, unlike ignoring, ends with the process.
    for (const signal of ["SIGPIPE", "SIGXFSZ"]) process.on(signal, () => {});
    makeStreamsBlocking();
    try {
      execve.call(process, program.file, command, process.env);
    } catch {
      // The attempt below meets the same failure, and reports it. That `execve` is experimental is no help then.
      process.removeAllListeners("warning");
    }
  }
  return startBeside(command, invocation);
}

/** From now on, signals are the command's to act on. Gives its exit status. */
export async function startBeside(command: readonly string[], invocation: Invocation): Promise<number> {
  invocation.leaveSignalsAlone();
  keepOutputBlocking();
  const program = programOf(command);
  const relay = new SignalRelay();
  try {
    const child = start(command, program);
    relay.sendTo(child);
    return await exitStatusOf(child);
  } catch (error) {
    const [name = ""] = command;
    const { status, reason, hint } = explain(codeOf(error), name, program);
    // Not the arguments, which may hold secrets.
    const message = `cannot start ${name.split(" ")[0]}: ${reason}`;
    invocation.log.diagnostics([{ severity: "error", code: "exec", message, hint }]);
    return status;
  } finally {
    relay.close();
  }
}

function programOf([name = ""]: readonly string[]): Program | undefined {
  return process.platform === "win32" ? undefined : findProgram(name);
}

/**
 * Node leaves the standard streams that it has used non-blocking, and most programs lose data on such a stream. It has
 * no call to mend one that it has read to the end. But it mends all three for a child, which shares them with us, even
 * if that child then fails to start, as a folder does.
 */
function makeStreamsBlocking(): void {
  library("node:child_process").spawnSync("/", { stdio: "inherit" });
}

/** Some failures are thrown, and others come as the child's `error` event. */
function start([name = "", ...args]: readonly string[], program: Program | undefined): ChildProcess {
  const { spawn } = library("node:child_process");
  let child: ChildProcess;
  try {
    child = spawn(name, args, { stdio: "inherit" });
  } catch (error) {
    // Only glibc turns to `sh` by itself.
    if (codeOf(error) !== "ENOEXEC" || program?.kind !== "shell-script") throw error;
    return spawn("/bin/sh", [program.file, ...args], { stdio: "inherit" });
  }
  if (program?.kind === "doubtful" && wasGivenToShell(child, program)) {
    child.kill("SIGKILL");
    throw Object.assign(new Error("exec format error"), { code: "ENOEXEC" });
  }
  return child;
}

/** glibc hides that the system refused a file's format: it has `sh` read the file, even a binary. */
function wasGivenToShell({ pid }: ChildProcess, { file }: Program): boolean {
  const processName = fromProc(() => fs.readFileSync(`/proc/${pid}/comm`, "latin1")).trim();
  return processName === "sh" && path.basename(file) !== "sh";
}

function exitStatusOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on("error", (error) => {
      // With a pid it has started, and has only refused a signal, as under sudo.
      if (child.pid === undefined) reject(error);
    });
    child.on("exit", (status, signal) => {
      resolve(signal ? STATUS.signalled + library("node:os").constants.signals[signal] : (status ?? 0));
    });
  });
}

interface StartFailure {
  status: number;
  reason: string;
  hint?: string;
}

function explain(code: string | undefined, name: string, program: Program | undefined): StartFailure {
  if (code === "ENOENT" && program) {
    const hint = "check a script's #! line, which must not end in CRLF; a binary may be built for another C library";
    return { status: STATUS.notFound, reason: "its interpreter was not found", hint };
  }
  if (code === "ENOENT") {
    const hint = name.includes(" ")
      ? "--exec uses no shell: leave out the quotes, or write --exec sh -c '…'"
      : undefined;
    return { status: STATUS.notFound, reason: "it was not found", hint };
  }
  if (code === "ENOEXEC") {
    const hint = "check that it, or its interpreter, is whole and built for this system and processor";
    return { status: STATUS.cannotStart, reason: "it is not a program for this machine", hint };
  }
  // By name, since the runtimes number their errors differently.
  const [, reason = "the system refused it"] =
    [...getSystemErrorMap().values()].find(([known]) => known === code) ?? [];
  const hint =
    code === "EACCES" ? "it and its interpreter must be files that you may execute; see chmod +x" : undefined;
  return { status: STATUS.cannotStart, reason, hint };
}
