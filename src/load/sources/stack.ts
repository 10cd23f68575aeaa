// A manifest's layers of values, some of which are still to be read.
//
// One source may need another's value: the command `vault read {{stage}}/db` needs the stage that a prompt asks for.
// Sources do not declare that. Each is simply called. If it looks up a name that another source has still to give, the
// lookup throws `NotReadYet`. The stack then reads that other source, and calls the first one again.
import type { Report } from "../../diagnostics/report.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { type Dict, LazyMap, merge } from "../../values/value.js";

/** What a source gives: a layer or nothing, at once or later. */
export type SourceResult = Layer | undefined | Promise<Layer | undefined>;

/** Anything that gives values: a file, a command, a variable, a prompt. */
export interface ValueSource {
  /** The one name that it gives a value to. Absent where it may give any, as a value file may. */
  name?: string;
  /** It may talk to a person, so it waits for all that is running, and runs alone. */
  isInteractive?: boolean;
  /**
   * Any lookup in `values` may stop this call, which is then made again later. So it must do all its lookups before it
   * does anything that must not happen twice, and before its first `await`.
   */
  read(values: Dict, stack: LayerStack): SourceResult;
}

/** A place in the stack holds a layer that is known from the start, or a source that will give one. */
export type Slot = Layer | ValueSource;

function isSource(slot: Slot): slot is ValueSource {
  return "read" in slot;
}

/** Thrown out of a `read` that looked up a name which `source` has still to give. */
class NotReadYet {
  constructor(readonly source: ValueSource) {}
}

/** An empty map that lies on top of the known values. It sees each lookup first, and stops one that comes too early. */
class EarlyLookupGuard extends LazyMap {
  constructor(private readonly unreadSourceOf: (name: string) => ValueSource | undefined) {
    super();
  }

  get(name: string): undefined {
    const source = this.unreadSourceOf(name);
    if (source) throw new NotReadYet(source);
    return undefined;
  }

  keys(): string[] {
    return [];
  }
}

export class LayerStack {
  /** What each slot gave. A source that is done and gave nothing has `undefined`. */
  private readonly results = new Map<Slot, Layer | undefined>();
  /** The sources that gave a promise, as a command does. Each is done once its promise has settled. */
  private readonly started = new Map<ValueSource, Promise<void>>();
  /** The sources that were stopped and are to be called again. Each waits for the next. */
  private readonly waiting: ValueSource[] = [];
  /** The sources that are not done, in the order in which to read them. */
  private unfinished: ValueSource[];

  constructor(
    /** Each list has the weakest first. An entry's own values will go between the two. */
    private readonly slots: { under: readonly Slot[]; over: readonly Slot[] },
    /** Is applied to each layer before any source can see it, to give its values their declared types and secrecy. */
    private readonly conform: (layer: Layer) => Layer,
    private readonly report: Report,
  ) {
    const sources: ValueSource[] = [];
    for (const slot of [...slots.under, ...slots.over]) {
      if (isSource(slot)) sources.push(slot);
      else this.results.set(slot, conform(slot));
    }
    const unattended = sources.filter((source) => !source.isInteractive);
    const interactive = sources.filter((source) => source.isInteractive);
    this.unfinished = [...unattended, ...interactive];
  }

  /** The layers so far that come from the manifest: its defaults, files and values. */
  under(): Layer[] {
    return this.layersOf(this.slots.under);
  }

  /** The layers so far that were given to the run, as by a flag, a variable or an answer. */
  over(): Layer[] {
    return this.layersOf(this.slots.over);
  }

  /** All layers so far, the weakest first. */
  layers(): Layer[] {
    return [...this.under(), ...this.over()];
  }

  /** Reads every source. Commands that need nothing of each other run side by side. */
  async readAll(): Promise<void> {
    const sources = this.unfinished;
    const unattended = sources.filter((source) => !source.isInteractive);
    // First start all that can start at once, so that no command waits for one that it does not need.
    for (const source of unattended) this.tryToStart(source);
    // Then start the rest, each as soon as it has what it needs.
    for (const source of unattended) await this.start(source);
    // Then wait for them all, and ask the questions that are left.
    for (const source of sources) await this.finish(source);
  }

  private layersOf(slots: readonly Slot[]): Layer[] {
    return slots.flatMap((slot) => this.results.get(slot) ?? []);
  }

  /** Returns when the source is done. */
  private async finish(source: ValueSource): Promise<void> {
    if (source.isInteractive) await Promise.all(this.started.values());
    await this.start(source);
    await this.started.get(source);
  }

  /** Reads all that the source needs. Returns when the source itself is done, or is running. */
  private async start(source: ValueSource): Promise<void> {
    let needed = this.tryToStart(source);
    while (needed) {
      this.waiting.push(source);
      await this.finish(needed);
      this.waiting.pop();
      needed = this.tryToStart(source);
    }
  }

  /** Calls the source, unless it is done or running. If a lookup stops it, this gives the source to read first. */
  private tryToStart(source: ValueSource): ValueSource | undefined {
    if (this.results.has(source) || this.started.has(source)) return undefined;
    try {
      const result = this.report.attempt(() => source.read(this.valuesFor(source), this));
      if (result instanceof Promise) this.recordLater(source, result);
      else this.record(source, result);
      return undefined;
    } catch (error) {
      if (error instanceof NotReadYet) return error.source;
      throw error;
    }
  }

  private valuesFor(asker: ValueSource): Dict {
    const guard = new EarlyLookupGuard((name) => this.unreadSourceOf(name, asker));
    return merge(mergeLayers(this.layers()), guard);
  }

  /**
   * The source that must be read before `asker` can look the name up: the next that may give any name, or else the next
   * that gives this one. Nobody waits for itself or for one that waits for it, so a circle ends as a missing value.
   */
  private unreadSourceOf(name: string, asker: ValueSource): ValueSource | undefined {
    const ofAnyName = this.unfinished.find((source) => source.name === undefined);
    const ofThisName = this.unfinished.find((source) => source.name === name);
    return [ofAnyName, ofThisName].find((source) => source && source !== asker && !this.waiting.includes(source));
  }

  private record(source: ValueSource, layer: Layer | undefined): void {
    this.results.set(source, layer && this.conform(layer));
    this.unfinished = this.unfinished.filter((other) => other !== source);
  }

  private recordLater(source: ValueSource, result: Promise<Layer | undefined>): void {
    const done = this.report.attemptAsync(() => result).then((layer) => this.record(source, layer));
    // It is awaited only later, and meanwhile its failure must not count as unhandled.
    done.catch(() => {});
    this.started.set(source, done);
  }
}
