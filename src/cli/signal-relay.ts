// Passes signals on to the command of `--exec`, except those that it got itself.
//
// A terminal sends Ctrl-C, Ctrl-\ and a resize to the whole process group, which holds the command too. `kill PID` and
// `docker stop` reach only this process. Node does not say who sent a signal, so an idle shell stands in the group as a
// witness: what it also got was sent to the group. A group of its own would cut the command off from the terminal.
import type { ChildProcess } from "node:child_process";
import { library } from "../system/libraries.js";
import { statusOf } from "../system/processes.js";

const RELAYED = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGWINCH"] as const;

/** Prints the name of each signal that it gets, and answers each line with `done`. A signal may cut `read` short. */
const WITNESS_SCRIPT = `
for name in ${RELAYED.join(" ")}; do trap "echo $name; signalled=1" "\${name#SIG}"; done
while signalled=; do
  if read -r line; then echo done; elif [ -z "$signalled" ]; then exit; fi
done`;

/** Signals are not counted, since the system merges those that come fast. The witness's word holds for this long. */
const SAME_SIGNAL_MS = 100;

export class SignalRelay {
  private readonly witness = process.platform === "win32" ? undefined : new Witness();
  private command: ChildProcess | undefined;

  /** Make it just before the command starts, so that no signal falls between the two. */
  constructor() {
    // Windows gives Ctrl-C to every process of the console, and takes any other signal for an order to kill.
    if (process.platform === "win32") process.on("SIGINT", () => {});
    else for (const signal of RELAYED) process.on(signal, () => this.relay(signal));
  }

  sendTo(command: ChildProcess): void {
    this.command = command;
  }

  close(): void {
    this.witness?.dismiss();
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    const wasSentToGroup = await this.witness?.alsoGot(signal);
    const { command } = this;
    if (command?.pid === undefined) return;
    // Some commands, such as `timeout`, move to a group of their own.
    const hasArrived = wasSentToGroup && groupOf(command.pid) === groupOf(process.pid);
    if (!hasArrived) command.kill(signal);
  }
}

/** Where there is no shell, or it has been killed, it has seen nothing, so that every signal is passed on. */
class Witness {
  private shell: ChildProcess | undefined;
  private readonly lastSeen = new Map<string, number>();
  private readonly awaitingAnswer: (() => void)[] = [];
  private unfinishedLine = "";

  constructor() {
    try {
      const { spawn } = library("node:child_process");
      this.shell = spawn("/bin/sh", ["-c", WITNESS_SCRIPT], { cwd: "/", env: {}, stdio: ["pipe", "pipe", "ignore"] });
    } catch {
      return;
    }
    const dismiss = (): void => this.dismiss();
    this.shell.on("error", dismiss).on("close", dismiss);
    this.shell.stdin?.on("error", dismiss);
    this.shell.stdout?.setEncoding("utf8").on("data", (text: string) => this.hear(text));
  }

  async alsoGot(signal: NodeJS.Signals): Promise<boolean> {
    const since = performance.now() - SAME_SIGNAL_MS;
    const input = this.shell?.stdin;
    if (input) {
      // The shell reports its signals before it answers, however late it gets to run.
      const answer = new Promise<void>((resolve) => this.awaitingAnswer.push(resolve));
      input.write("\n");
      await answer;
    }
    return (this.lastSeen.get(signal) ?? -Infinity) >= since;
  }

  dismiss(): void {
    this.shell?.kill("SIGKILL");
    this.shell = undefined;
    for (const resolve of this.awaitingAnswer.splice(0)) resolve();
  }

  private hear(text: string): void {
    const lines = (this.unfinishedLine + text).split("\n");
    this.unfinishedLine = lines.pop() ?? "";
    for (const line of lines) {
      if (line === "done") this.awaitingAnswer.shift()?.();
      else this.lastSeen.set(line, performance.now());
    }
  }
}

/** From /proc, or else from `ps`. */
function groupOf(pid: number): string {
  const { group } = statusOf(pid);
  if (group) return group;
  return String(library("node:child_process").spawnSync("ps", ["-o", "pgid=", "-p", String(pid)]).stdout).trim();
}
