// `--exec`: the command that follows a run.
import fs from "node:fs";
import path from "node:path";
import { codeOf, reasonOf } from "../diagnostics/system.js";
import { library } from "../libraries.js";
import { statOf } from "../load/disk.js";
import type { Invocation } from "./invocation.js";

type Execve = (file: string, args: readonly string[], env: NodeJS.ProcessEnv) => never;

const FORWARDED = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGWINCH"] as const;
/** As a shell has them. */
const STATUS = { cannotStart: 126, notFound: 127, signalled: 128 };
/** ELF, and Mach-O in its thin and fat forms. */
const BINARY = /^(\x7fELF|\xcf\xfa\xed\xfe|\xca\xfe\xba\xbe)/;

/** Replaces this process where the runtime can, and else stands in for the command until that ends. */
export function become(command: readonly string[], invocation: Invocation): Promise<number> {
  const { execve } = process as { execve?: Execve };
  const file = execve && process.platform !== "win32" ? findProgram(command[0] ?? "") : undefined;
  if (execve && file) {
    // Node ignores these two, and a program inherits that. A handler, unlike ignoring, ends with the process.
    for (const signal of ["SIGPIPE", "SIGXFSZ"]) process.on(signal, () => {});
    execve.call(process, file, command, process.env);
  }
  return startBeside(command, invocation);
}

/** From now on, signals are the command's to act on. Gives its exit status. */
export function startBeside([program = "", ...args]: readonly string[], invocation: Invocation): Promise<number> {
  invocation.leaveSignalsAlone();
  return new Promise((resolve) => {
    const report = (error: unknown): void => {
      const isMissing = codeOf(error) === "ENOENT";
      // Not the arguments, which may hold secrets.
      const message = `cannot start ${program.split(" ")[0]}: ${isMissing ? "it was not found" : reasonOf(error)}`;
      const hint = program.includes(" ")
        ? "--exec uses no shell: leave out the quotes, or write --exec sh -c '…'"
        : undefined;
      invocation.log.diagnostics([{ severity: "error", code: "exec", message, hint }]);
      resolve(isMissing ? STATUS.notFound : STATUS.cannotStart);
    };
    // Windows gives Ctrl-C to every process of the console, and takes any other signal for an order to kill.
    const forward = (signal: NodeJS.Signals): unknown => process.platform === "win32" || child.kill(signal);
    for (const signal of process.platform === "win32" ? ["SIGINT"] : FORWARDED) process.on(signal, forward);
    const child = library("node:child_process").spawn(program, args, { stdio: "inherit" });
    child.on("error", report).on("exit", (status, signal) => {
      resolve(signal ? STATUS.signalled + library("node:os").constants.signals[signal] : (status ?? 0));
    });
  });
}

/** Only one that is sure to start, since Node aborts if `execve` fails. */
function findProgram(name: string): string | undefined {
  const folders = name.includes("/") ? [""] : (process.env.PATH ?? "").split(path.delimiter);
  const file = folders.map((folder) => path.resolve(folder, name)).find(isExecutable);
  const head = file === undefined ? "" : headOf(file);
  const interpreter = /^#![ \t]*([^ \t\n]+)/.exec(head)?.[1];
  return BINARY.test(head) || (interpreter && isExecutable(interpreter)) ? file : undefined;
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.R_OK | fs.constants.X_OK);
    return statOf(file)?.isFile() ?? false;
  } catch {
    return false;
  }
}

function headOf(file: string): string {
  const descriptor = fs.openSync(file, "r");
  const head = Buffer.alloc(256);
  fs.readSync(descriptor, head);
  fs.closeSync(descriptor);
  return head.toString("latin1");
}
