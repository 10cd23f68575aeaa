// Runs a manifest's commands. Always with `sh`, because that is the shell that their values were quoted for.
import type { ChildProcess } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { LIMITS } from "../diagnostics/limits.js";
import { codeOf, reasonOf } from "../system/errors.js";
import { library } from "../system/libraries.js";
import { familyOf } from "../system/processes.js";
import type { Session } from "./session.js";

export interface ShellOptions {
  cwd: string;
  /** On top of this process's own. */
  env?: Record<string, string>;
  /** A file descriptor, or `pipe` to get the bytes back. */
  stdout: number | "ignore" | "pipe";
  stderr: number | "ignore";
  timeoutSeconds?: number;
}

export interface ShellResult {
  /** Completes "the command …", as in "failed with status 2". Absent if it succeeded. */
  failure?: string;
  stdout: Buffer;
}

/** How long a command's processes get between SIGTERM and SIGKILL. */
const GRACE_MS = 2000;
const POLL_MS = 20;
const NEEDS_GIT = "needs sh, which comes with Git for Windows";

/** An interruption fails the run. Like a timeout, it first ends the command and all that the command started. */
export async function runShell(command: string, options: ShellOptions, session: Session): Promise<ShellResult> {
  session.stopIfInterrupted();
  session.host.progress?.("", 0, 0);
  const result = await session.shielded(() => run(command, options, session.signal));
  session.stopIfInterrupted();
  return result;
}

async function run(command: string, options: ShellOptions, signal: AbortSignal | undefined): Promise<ShellResult> {
  const { cwd, env, stdout, stderr, timeoutSeconds } = options;
  // A process group of its own would cut the command off from the terminal, where sudo and ssh ask for passwords.
  const mark = `TMPLTR_COMMAND_${process.pid}_${Math.random().toString(36).slice(2)}`;
  if (stderr !== "ignore") keepOutputBlocking();
  let child: ChildProcess;
  try {
    child = library("node:child_process").spawn(shellPath(), ["-c", "--", command], {
      cwd,
      env: { ...process.env, ...env, [mark]: "1" },
      stdio: ["ignore", stdout, stderr],
    });
  } catch (error) {
    return { failure: startFailure(error, cwd), stdout: Buffer.alloc(0) };
  }

  const chunks: Buffer[] = [];
  let size = 0;
  let timer: NodeJS.Timeout | undefined;
  let interrupt = (): void => {};
  const { failure, isCutOff } = await new Promise<{ failure?: string; isCutOff?: boolean }>((resolve) => {
    const cutOff = (reason: string): void => resolve({ failure: reason, isCutOff: true });
    interrupt = () => cutOff("was interrupted");
    signal?.addEventListener("abort", interrupt);
    if (timeoutSeconds)
      timer = setTimeout(cutOff, timeoutSeconds * 1000, `gave no answer in ${timeoutSeconds} seconds`);
    child.stdout?.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > LIMITS.bytes) cutOff(`printed more than ${LIMITS.bytes / 2 ** 20} MiB`);
      else chunks.push(chunk);
    });
    child.on("error", (error) => resolve({ failure: startFailure(error, cwd) }));
    child.on("close", (status, endedBy) => {
      if (endedBy) cutOff(`was ended by ${endedBy}`);
      else resolve({ failure: status === 0 ? undefined : `failed with status ${status}` });
    });
  });
  clearTimeout(timer);
  signal?.removeEventListener("abort", interrupt);
  child.stdout?.destroy();
  if (isCutOff) await endFamily(child, mark);
  return { failure, stdout: Buffer.concat(chunks) };
}

/**
 * Call this before starting a program that shares our output. Node makes a pipe non-blocking when it first uses
 * `process.stdout` or `process.stderr`, as it does on closing any socket. A program that was running by then would
 * have its writes fail whenever the pipe is full. So that first use is made now, and undone.
 */
export function keepOutputBlocking(): void {
  if (process.platform === "win32") return;
  for (const stream of [process.stdout, process.stderr]) {
    const { _handle: handle } = stream as { _handle?: { setBlocking?(isBlocking: boolean): void } };
    handle?.setBlocking?.(true);
  }
}

async function endFamily({ pid, exitCode, signalCode }: ChildProcess, mark: string): Promise<void> {
  const shell = pid !== undefined && exitCode === null && signalCode === null ? [pid] : [];
  if (process.platform === "win32") {
    for (const id of shell) library("node:child_process").spawnSync("taskkill", ["/T", "/F", "/PID", String(id)]);
    return;
  }
  let family = familyOf(shell, mark);
  const kill = (): void => signalAll(familyOf(family, mark), "SIGKILL");
  // An interrupted run may exit without waiting for this.
  process.once("exit", kill);
  signalAll(family, "SIGTERM");
  for (const deadline = Date.now() + GRACE_MS; family.size > 0 && Date.now() < deadline;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    family = familyOf(family, mark);
  }
  process.off("exit", kill);
  kill();
}

function signalAll(pids: Iterable<number>, signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch {
      // It has ended since, or is another user's, as under sudo.
    }
  }
}

/** Completes "the command …" where Windows has no shell, so that a run can stop before it writes. */
export function missingShell(): string | undefined {
  return process.platform === "win32" && !fs.existsSync(shellPath()) ? NEEDS_GIT : undefined;
}

/** Git for Windows puts its `cmd` folder on the PATH, and keeps `sh` in `bin` beside it. */
function shellPath(): string {
  if (process.platform !== "win32") return "sh";
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const withGit = folders.filter((folder) => fs.existsSync(path.join(folder, "git.exe")));
  const usual = path.join(process.env.ProgramFiles ?? "C:\\Program Files", "Git", "bin");
  const candidates = [...folders, ...withGit.map((folder) => path.join(folder, "..", "bin")), usual];
  return candidates.map((folder) => path.join(folder, "sh.exe")).find(fs.existsSync) ?? path.join(usual, "sh.exe");
}

function startFailure(error: unknown, cwd: string): string {
  if (codeOf(error) === "ERR_INVALID_ARG_VALUE") return "could not start: it holds NUL";
  if (codeOf(error) !== "ENOENT" || !fs.existsSync(cwd)) return `could not start: ${reasonOf(error)}`;
  return missingShell() ?? "needs sh, which is not on the PATH";
}
