import type { Stats } from "node:fs";
import type { Options } from "../api.js";
import { fail } from "../diagnostics/problem.js";
import type { Search } from "../system/search.js";
import type { Value } from "../values/value.js";
import { resolveOptions, type RunOptions } from "./options.js";

export interface Question {
  name: string;
  schema: Readonly<Record<string, unknown>>;
  /** The default, which an empty answer takes. */
  offer?: Value;
  /** Why the answer will not do, if it will not. */
  faultOf(answer: Value): string | undefined;
}

/** Told of each path and search that a run depends on, with what was there. */
export interface Observer {
  probed(file: string, stats: Stats | undefined): void;
  searched(search: Search, found: readonly string[]): void;
}

/** What a run may ask of the program around it. The library on its own offers none of it. */
export interface Host {
  ask?(question: Question): Promise<Value>;
  /** A line of the log that is neither a warning nor about one file. */
  info?(message: string): void;
  debug?(message: string): void;
  /** An empty stage clears it. */
  progress?(stage: string, done: number, total: number): void;
  /** Turns signals into an orderly stop during `work`. */
  shielded?<T>(work: () => Promise<T>): Promise<T>;
  observer?: Observer;
  /** The file descriptor for what hooks print. */
  hookOutput?: number;
}

const YIELD_EVERY_MS = 25;

/** What lasts from one run to the next within a call or a watch: the options, and all that can be had only once. */
export class Session {
  readonly answers = new Map<string, Value>();
  private lastYield = Date.now();
  private resolved: RunOptions | undefined;

  constructor(
    private readonly given: Options,
    readonly host: Host = {},
    /** What each pipe gave, by its path, since a pipe cannot be read again. */
    readonly piped = new Map<string, Uint8Array>(),
    /** What each command printed, by folder and command. A run that loads again, as after a `before` hook, reuses it. */
    readonly commandOutputs = new Map<string, Promise<Uint8Array>>(),
  ) {}

  /** Bad options fail at the first use, which is inside the run, so they are reported as any other fault is. */
  get options(): RunOptions {
    this.resolved ??= resolveOptions(this.given);
    return this.resolved;
  }

  /** Interrupts the run. */
  get signal(): AbortSignal | undefined {
    return this.given.signal;
  }

  /** A session for another source within the same call. */
  with(options: Options): Session {
    return new Session({ ...this.given, ...options }, this.host, this.piped);
  }

  /** A session for work that must neither ask nor print, nor run a command again. */
  unattended(options: Options): Session {
    const host = { ...this.host, ask: undefined, hookOutput: undefined };
    return new Session({ ...this.given, ...options }, host, this.piped, this.commandOutputs);
  }

  /** A long loop asks this for each file, and calls `yieldToEventLoop` when it is true. */
  get shouldYield(): boolean {
    return Date.now() - this.lastYield >= YIELD_EVERY_MS;
  }

  /** Lets signals and timers be heard, and stops the run if it was interrupted. */
  async yieldToEventLoop(stage: string, done = 0, total = 0): Promise<void> {
    this.host.progress?.(stage, done, total);
    await new Promise((resolve) => setImmediate(resolve));
    this.lastYield = Date.now();
    this.stopIfInterrupted();
  }

  /** Gives up waiting for `work`, as for a plugin that hangs. Only for work that leaves nothing to undo. */
  async unlessInterrupted<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    let stop = (): void => {};
    const stopped = new Promise<void>((resolve) => {
      stop = () => resolve();
    });
    signal?.addEventListener("abort", stop);
    await Promise.race([work, stopped]).finally(() => signal?.removeEventListener("abort", stop));
    this.stopIfInterrupted();
    return work;
  }

  shielded<T>(work: () => Promise<T>): Promise<T> {
    return this.host.shielded?.(work) ?? work();
  }

  stopIfInterrupted(): void {
    if (this.signal?.aborted) fail({ code: "interrupted", message: "the run was interrupted" });
  }
}
