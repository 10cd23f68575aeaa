// A manifest's layers of values, some of which are still to be read. One source may need another's value, as a command
// needs the stage that a prompt asks for, so each is read when it is first needed.
import type { Report } from "../../diagnostics/report.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { type Dict, LazyMap, merge } from "../../values/value.js";

type Eventually<T> = T | Promise<T>;

/** Anything that gives values: a file, a command, a variable, a prompt. */
export interface ValueSource {
  /** The one name that it gives a value to. Absent where it may give any. */
  name?: string;
  /** It may talk to a person, so it waits for all that is running, and runs alone. */
  isInteractive?: boolean;
  /** It may be called again if a value that it looks up is not known yet, so it must look before it acts. */
  read(values: Dict, stack: Stack): Eventually<Layer | undefined>;
}

/** Thrown out of a `read` that looked up a name which `source` has still to give. */
class Waiting {
  constructor(readonly source: ValueSource) {}
}

class Gate extends LazyMap {
  constructor(private readonly blockerOf: (name: string) => ValueSource | undefined) {
    super();
  }

  get(name: string): undefined {
    const source = this.blockerOf(name);
    if (source) throw new Waiting(source);
  }

  keys(): string[] {
    return [];
  }
}

export class Stack {
  private readonly results = new Map<Layer | ValueSource, Layer | undefined>();
  private readonly running = new Map<ValueSource, Promise<unknown>>();
  /** Each waits for the next. */
  private readonly chain: ValueSource[] = [];
  private unfinished: ValueSource[];

  constructor(
    /** Weakest first. */
    private readonly slots: readonly (Layer | ValueSource)[],
    /** Has the last word on each layer. */
    private readonly adopt: (layer: Layer) => Layer,
    private readonly report: Report,
  ) {
    for (const slot of slots) if (!("read" in slot)) this.results.set(slot, adopt(slot));
    const sources = slots.filter((slot) => "read" in slot);
    this.unfinished = sources.sort((a, b) => Number(a.isInteractive ?? false) - Number(b.isInteractive ?? false));
  }

  /** What these slots have given so far. */
  layers(slots = this.slots): Layer[] {
    return slots.flatMap((slot) => this.results.get(slot) ?? []);
  }

  /** Those that need nothing of each other run side by side. */
  async readAll(): Promise<void> {
    const all = this.unfinished;
    const unattended = all.filter(({ isInteractive }) => !isInteractive);
    for (const source of unattended) this.tryToStart(source);
    for (const source of unattended) await this.start(source);
    for (const source of all) await this.finish(source);
  }

  private async finish(source: ValueSource): Promise<void> {
    if (source.isInteractive) await Promise.all(this.running.values());
    await this.start(source);
    await this.running.get(source);
  }

  private async start(source: ValueSource): Promise<void> {
    for (let needed; (needed = this.tryToStart(source)); this.chain.pop()) {
      this.chain.push(source);
      await this.finish(needed);
    }
  }

  /** Gives the source that must be read first, if there is one. */
  private tryToStart(source: ValueSource): ValueSource | undefined {
    if (this.results.has(source) || this.running.has(source)) return undefined;
    const gate = new Gate((name) => this.blockerOf(name, [...this.chain, source]));
    try {
      const result = this.report.attempt(() => source.read(merge(mergeLayers(this.layers()), gate), this));
      if (!(result instanceof Promise)) return this.put(source, result);
      const done = this.report.attemptAsync(() => result).then((layer) => this.put(source, layer));
      // It is awaited later, and must not count as unhandled meanwhile.
      done.catch(() => {});
      return void this.running.set(source, done);
    } catch (error) {
      if (error instanceof Waiting) return error.source;
      throw error;
    }
  }

  /** A source that is waiting already is taken to give nothing, so a circle ends as a missing value. */
  private blockerOf(name: string, waiting: readonly ValueSource[]): ValueSource | undefined {
    const next = [undefined, name].map((given) => this.unfinished.find((source) => source.name === given));
    return next.find((source) => source && !waiting.includes(source));
  }

  private put(source: ValueSource, layer: Layer | undefined): undefined {
    this.results.set(source, layer && this.adopt(layer));
    this.unfinished = this.unfinished.filter((other) => other !== source);
  }
}
