import { inspect } from "node:util";
import { type Diagnostic, TmpltrError } from "../diagnostics/error.js";
import { unlessFailing } from "../diagnostics/problem.js";
import { Report } from "../diagnostics/report.js";
import { isPreview } from "../session/options.js";
import { type Host, Session } from "../session/session.js";
import { optionsOf } from "./flag-options.js";
import type { Flags } from "./flags.js";
import { printJson } from "./json.js";
import { Log } from "./log.js";
import type { Streams } from "./streams.js";

export const EXIT = { done: 0, failed: 1, usage: 2, attention: 3, afterWriting: 4 } as const;

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const DEBUG_HINT = "TMPLTR_DEBUG=1 shows the details, which may hold secrets";

/** One use of the command: its flags, its streams and its session with the library. */
export class Invocation {
  readonly log: Log;
  readonly session: Session;
  /** A preview writes nothing, and runs no hook and no `--exec`. */
  readonly isPreview: boolean;
  hasWritten = false;
  private readonly interruption = new AbortController();
  private stopsOnSignals = true;

  constructor(
    readonly flags: Flags,
    readonly streams: Streams,
  ) {
    const log = new Log(streams, flags);
    this.log = log;
    const host: Host = {
      info: (message) => log.info(message),
      debug: flags.verbose ? (message) => log.debug(message) : undefined,
      progress: (stage, done, total) => log.progress(stage, done, total),
      hookOutput: 2,
      shielded: (work) => this.shielded(work),
    };
    if (streams.errIsTerminal && !flags["no-input"] && !flags.stdin && streams.inIsTerminal()) {
      host.ask = async (question) => (await import("./prompt.js")).ask(question, this.interruption.signal);
    }
    const options = optionsOf(flags);
    this.isPreview = isPreview(options);
    this.session = new Session({ ...options, signal: this.interruption.signal }, host);
  }

  /** Turns signals into an orderly stop during `work`. At other times there is nothing to undo, and they just kill. */
  async shielded<T>(work: () => Promise<T>): Promise<T> {
    const stop = (): void => {
      if (this.stopsOnSignals) this.interrupt();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
    try {
      return await work();
    } finally {
      // A signal that has come and is not yet heard would be lost with its listener. Two turns take in one poll.
      for (let turn = 0; turn < 2; turn++) await new Promise((resolve) => setImmediate(resolve));
      for (const signal of SIGNALS) process.off(signal, stop);
    }
  }

  interrupt(): void {
    this.interruption.abort();
  }

  /** From now on, signals are passed on to a command, which may take SIGHUP as an order to reload. */
  leaveSignalsAlone(): void {
    this.stopsOnSignals = false;
    this.session.host.ask = undefined;
  }

  /** Left to Node, an error that nothing awaits would end the process in mid-write, and print a message that may quote a secret. */
  catchStrayErrors(): void {
    const stop = (error: unknown): void => {
      const message = `an error was thrown outside the run's own calls, as by a plugin's timer or forgotten promise`;
      const hint = `a plugin must await what it starts; ${DEBUG_HINT}`;
      if (!process.exitCode) this.log.diagnostics([{ severity: "error", code: "plugin", message, hint }]);
      process.exitCode ||= this.hasWritten ? EXIT.afterWriting : EXIT.failed;
      this.interruption.abort();
      this.showIfDebugging(error);
    };
    // Node would turn an unhandled rejection into an uncaught exception, but Bun does not.
    process.on("uncaughtException", stop).on("unhandledRejection", stop);
  }

  /** Gives the exit status of `work`, having reported its failure if it failed. */
  async reporting(work: () => Promise<number>): Promise<number> {
    try {
      return await work();
    } catch (thrown) {
      const error = new Report().errorFor(thrown);
      const diagnostics = error instanceof TmpltrError ? error.diagnostics : [bugReport(error)];
      const has = (wanted: Diagnostic["code"]): boolean => diagnostics.some(({ code }) => code === wanted);
      this.log.diagnostics(diagnostics);
      if (!(error instanceof TmpltrError)) this.showIfDebugging(error);
      if (this.flags.json) unlessFailing(() => printJson(this.streams, diagnostics));
      return has("usage") ? EXIT.usage : EXIT.failed;
    }
  }

  private showIfDebugging(error: unknown): void {
    if (process.env.TMPLTR_DEBUG) this.streams.err(`${inspect(error)}\n`);
  }
}

/** An unforeseen error's message may quote a value, so only its kind is shown. */
function bugReport(error: unknown): Diagnostic {
  const kind = error instanceof Error ? ((error as NodeJS.ErrnoException).code ?? error.name) : "error";
  const hint = `please report it; ${DEBUG_HINT}`;
  return { severity: "error", code: "internal", message: `tmpltr met an unexpected ${kind}`, hint };
}
