// Which `verify` and `changed` commands a set of changed files calls for, and in which order.
import type { Hook } from "../render/hooks.js";
import type { Output } from "../render/output.js";
import type { DueRecord } from "./due.js";

export interface DueCommand {
  hook: Hook;
  /** Equal commands share it, except that a manifest's own list may repeat one. */
  id: string;
  /** Those that call for it. */
  records: Set<DueRecord>;
}

export class Schedule {
  private readonly ofManifests: { hook: Hook; id: string }[] = [];
  private readonly byDestination = new Map<string, Hook[]>();
  private readonly ofFormerOutputs: Hook[];
  private made: Set<string> | undefined;

  constructor(
    hooks: readonly Hook[],
    private readonly outputs: readonly Output[],
    /** Under `--tag` or `--shard`, a file that the run does not make may still be some entry's. */
    private readonly isPartial: boolean,
  ) {
    const counts = new Map<string, number>();
    for (const hook of hooks) {
      const { kind, output, formerOutputs } = hook;
      if ((kind !== "changed" && kind !== "verify") || formerOutputs) continue;
      if (output) {
        if (!this.byDestination.get(output.destination)?.push(hook)) this.byDestination.set(output.destination, [hook]);
        continue;
      }
      const earlier = kind === "verify" ? 0 : (counts.get(idOf(hook)) ?? 0);
      counts.set(idOf(hook), earlier + 1);
      this.ofManifests.push({ hook, id: idOf(hook, earlier) });
    }
    this.ofFormerOutputs = isPartial ? [] : hooks.filter(({ formerOutputs }) => formerOutputs);
  }

  /** The entries' commands come before the manifests'. Each list's order is kept. */
  commandsFor(records: readonly DueRecord[], kind: "verify" | "changed"): DueCommand[] {
    const order: DueCommand[] = [];
    const byId = new Map<string, DueCommand>();
    const merge = (list: readonly { hook: Hook; id: string }[], record: DueRecord): void => {
      const due = list.filter(
        ({ hook, id }) => hook.kind === kind && hook.manifest.owner === record.manifest && !record.isDone(id),
      );
      for (const [i, { hook, id }] of due.entries()) {
        if (byId.get(id)?.records.add(record)) continue;
        const command = { hook, id, records: new Set([record]) };
        const next = due
          .slice(i + 1)
          .map((later) => byId.get(later.id))
          .find(Boolean);
        order.splice(next ? order.lastIndexOf(next) : order.length, 0, command);
        byId.set(id, command);
      }
    };
    for (const record of kind === "changed" ? records : []) {
      for (const file of record.files)
        merge(
          this.hooksOf(file).map((hook) => ({ hook, id: idOf(hook) })),
          record,
        );
    }
    const entriesEnd = order.length;
    for (const record of records) merge(this.ofManifests, record);
    if (entriesEnd === 0) return order;
    // One that an entry shares with a manifest has the manifest's place.
    const last = new Set(this.ofManifests.flatMap(({ id }) => byId.get(id) ?? []));
    return [...order.filter((command) => !last.has(command)), ...last];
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
    return (this.made ??= new Set(this.outputs.map(({ destination }) => destination))).has(file);
  }
}

function idOf({ kind, command }: Hook, repeat = 0): string {
  return `${kind} ${repeat} ${command}`;
}
