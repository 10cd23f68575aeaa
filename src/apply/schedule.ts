// Which `verify` and `changed` commands a set of changed files calls for, and in which order.
import type { Hook } from "../render/hooks.js";
import type { Output } from "../render/output.js";
import type { DueRecord } from "./due.js";

export interface DueCommand {
  hook: Hook;
  /** Equal commands share it, except that a manifest's own list may repeat one. */
  id: string;
  /** The records that call for it. */
  records: Set<DueRecord>;
}

/** A hook, with the id that it has in its list. */
type Listed = Pick<DueCommand, "hook" | "id">;

export class Schedule {
  private readonly ofManifests: Listed[] = [];
  private readonly byDestination = new Map<string, Hook[]>();
  private readonly ofFormerOutputs: Hook[];
  /** Under `--tag` or `--shard`, a file that the run does not make may still be some entry's. */
  private readonly isPartial: boolean;
  private made: Set<string> | undefined;

  constructor(
    hooks: readonly Hook[],
    private readonly outputs: readonly Output[],
    { isPartial }: { isPartial: boolean },
  ) {
    this.isPartial = isPartial;
    const counts = new Map<string, number>();
    for (const hook of hooks) {
      const { kind, output, formerOutputs } = hook;
      if ((kind !== "changed" && kind !== "verify") || formerOutputs) continue;
      if (output) {
        const ofFile = this.byDestination.get(output.destination) ?? [];
        ofFile.push(hook);
        this.byDestination.set(output.destination, ofFile);
      } else {
        // A manifest may list a `changed` command twice, and it then runs twice. To verify once is enough.
        const repeat = kind === "verify" ? 0 : (counts.get(idOf(hook)) ?? 0);
        counts.set(idOf(hook), repeat + 1);
        this.ofManifests.push({ hook, id: idOf(hook, repeat) });
      }
    }
    this.ofFormerOutputs = isPartial ? [] : hooks.filter(({ formerOutputs }) => formerOutputs);
  }

  /** The entries' commands come before the manifests'. Each list's order is kept. */
  commandsFor(records: readonly DueRecord[], kind: "verify" | "changed"): DueCommand[] {
    const queue = new CommandQueue(kind);
    // Only a manifest has `verify` hooks.
    if (kind === "changed") {
      for (const record of records) {
        for (const file of record.files) {
          const list = this.hooksOf(file).map((hook) => ({ hook, id: idOf(hook) }));
          queue.add(list, record);
        }
      }
    }
    const hasEntryCommands = queue.order.length > 0;
    for (const record of records) queue.add(this.ofManifests, record);
    if (!hasEntryCommands) return queue.order;
    // A command that an entry shares with a manifest has the manifest's place.
    const last = new Set(this.ofManifests.flatMap(({ id }) => queue.byId.get(id) ?? []));
    return [...queue.order.filter((command) => !last.has(command)), ...last];
  }

  /** The files whose entries this run has not seen. */
  unseen(files: readonly string[]): string[] {
    return this.isPartial ? files.filter((file) => !this.makes(file)) : [];
  }

  private hooksOf(file: string): Hook[] {
    const own = this.byDestination.get(file) ?? [];
    if (this.ofFormerOutputs.length === 0 || this.makes(file)) return own;
    return this.ofFormerOutputs.filter(({ formerOutputs }) => formerOutputs?.test(file));
  }

  private makes(file: string): boolean {
    this.made ??= new Set(this.outputs.map(({ destination }) => destination));
    return this.made.has(file);
  }
}

/** Merges lists of commands, so that each command is there once. `[a, c]` and then `[b, c]` give `a, b, c`. */
class CommandQueue {
  readonly order: DueCommand[] = [];
  readonly byId = new Map<string, DueCommand>();

  constructor(private readonly kind: Hook["kind"]) {}

  /** Takes those of the list that are still due for the record. */
  add(list: readonly Listed[], record: DueRecord): void {
    const { order, byId, kind } = this;
    const due = list.filter(
      ({ hook, id }) => hook.kind === kind && hook.manifest.owner === record.manifest && !record.isDone(id),
    );
    for (const [i, { hook, id }] of due.entries()) {
      const known = byId.get(id);
      if (known) {
        known.records.add(record);
        continue;
      }
      const command = { hook, id, records: new Set([record]) };
      const later = due.slice(i + 1).map((each) => byId.get(each.id));
      const next = later.find((queued) => queued !== undefined);
      order.splice(next ? order.lastIndexOf(next) : order.length, 0, command);
      byId.set(id, command);
    }
  }
}

function idOf({ kind, command }: Hook, repeat = 0): string {
  return `${kind} ${repeat} ${command}`;
}
