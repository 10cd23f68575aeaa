import fs from "node:fs";
import path from "node:path";
import { fail, type Problem } from "../diagnostics/problem.js";
import { library } from "../libraries.js";
import { shownPath } from "../paths.js";
import type { Change } from "../plan/change.js";
import type { Changes, Job } from "../plan/plan.js";
import type { Hook } from "../render/hooks.js";
import { listOf, type Session } from "../session.js";
import { missingShell, runShell } from "../shell.js";
import { DueRecord } from "./due.js";
import { type DueCommand, Schedule } from "./schedule.js";

const WITHHELD = "what it printed is withheld, because a file may hold a secret; TMPLTR_DEBUG=1 shows it";
const AFTER_FAILURE: Partial<Record<Hook["kind"], string>> = {
  check: "no file was changed",
  verify: "this run's changes are taken back",
  changed: "it stays due: the next run tries it again",
};

/** Runs a run's hooks, each kind at its moment. The first that fails stops the rest. */
export class HookRunner {
  private readonly hooks: Hook[];
  private readonly schedule: Schedule;
  private readonly checks = new Map<string, Hook[]>();
  /** The top manifests that have something to run after a change. */
  private readonly owners = new Set<string>();
  /** Of earlier runs. */
  private inherited: DueRecord[];
  private own: DueRecord[] = [];
  private changedFiles: string[] = [];

  constructor(
    jobs: readonly Job[],
    private readonly root: string,
    private readonly session: Session,
  ) {
    const { tag, shard } = session.options;
    const hooks = (this.hooks = jobs.flatMap((job) => job.hooks));
    const outputs = hooks.length > 0 ? jobs.flatMap((job) => job.outputs) : [];
    this.schedule = new Schedule(hooks, outputs, listOf(tag).length > 0 || shard !== undefined);
    for (const hook of hooks) {
      const { kind, output, manifest } = hook;
      if (kind === "verify" || kind === "changed") this.owners.add(manifest.owner);
      if (kind === "check" && output) this.checks.set(output.path, [...(this.checks.get(output.path) ?? []), hook]);
    }
    this.inherited = this.readRecords();
  }

  checkShell(): void {
    const [hook] = this.hooks;
    const fault = hook && missingShell();
    if (fault) fail({ code: "hook", message: `this '${hook.kind}' hook ${fault}`, at: hook.at, safe: true });
  }

  has(kind: Hook["kind"]): boolean {
    return this.hooks.some((hook) => hook.kind === kind);
  }

  /** What earlier runs have left due. */
  get overdue(): Hook[] {
    const kinds = ["verify", "changed"] as const;
    return kinds.flatMap((kind) => this.schedule.commandsFor(this.inherited, kind)).map(({ hook }) => hook);
  }

  isDue(kind: "verify" | "changed"): boolean {
    return this.due(kind).length > 0;
  }

  async runBefore(changes: Changes): Promise<void> {
    this.noteChangedFiles(changes);
    await this.run(this.ofKind("before"));
  }

  checksOf({ effect, outputs }: Change): Hook[] {
    if (this.checks.size === 0 || effect !== "write") return [];
    const hooks = outputs.flatMap((output) => this.checks.get(output.path) ?? []);
    return [...new Map(hooks.map((hook) => [hook.command, hook])).values()];
  }

  /** Called once no other run is writing, and before any file is replaced. */
  begin(changes: Changes): void {
    const files = changedIn(changes);
    this.inherited = this.readRecords();
    const records = files.length > 0 ? Array.from(this.owners, (owner) => new DueRecord(this.root, owner, files)) : [];
    this.own = records.filter((record) => this.isPending(record));
    for (const record of this.own) record.store("running");
    this.noteChangedFiles(changes);
  }

  async runChecks(stagedCopies: ReadonlyMap<Change, string>): Promise<void> {
    const steps = [...stagedCopies].flatMap(([change, file]) =>
      this.checksOf(change).map((hook) => ({
        hook: { ...hook, command: hook.commandFor?.(file) ?? hook.command },
        subject: ` for ${shownPath(change.target)}`,
        withholds: change.sensitive,
      })),
    );
    await this.run(steps);
  }

  async runVerify({ holdsSecrets = false }: Changes): Promise<void> {
    await this.run(this.due("verify").map(({ hook }) => ({ hook, withholds: holdsSecrets })));
  }

  /** The files are in place for good. */
  committed(): void {
    for (const command of this.due("verify")) markDone(command);
  }

  rolledBack(): void {
    for (const record of this.own.splice(0)) record.remove();
  }

  async runAfter(changes: Changes): Promise<void> {
    this.noteChangedFiles(changes);
    const changed = this.due("changed").map((command) => ({ hook: command.hook, onSuccess: () => markDone(command) }));
    const steps = [...this.ofKind("after"), ...changed];
    if (steps.length > 0) for (const record of this.records) record.store("aside");
    await this.run(steps);
  }

  /** In place of `runAfter`: committing or deploying a file with conflict markers in it would do harm. */
  skipAfter(): Problem[] {
    return [...this.ofKind("after"), ...this.due("changed")].map(({ hook: { kind, at } }) => {
      const message = `this '${kind}' hook was not run, because a merge left conflicts`;
      return { code: "hook", message, at, hint: "resolve them, and run again", safe: true };
    });
  }

  /** However the run ended. What is still due is left for the next. */
  close(hasWritten: boolean): void {
    for (const record of hasWritten ? this.records : this.own) {
      if (!this.isPending(record))
        record.files = this.inherited.includes(record) ? this.schedule.unseen(record.files) : [];
      if (record.files.length > 0) record.store("waiting");
      else record.remove();
    }
  }

  private get records(): DueRecord[] {
    return [...this.inherited, ...this.own];
  }

  private readRecords(): DueRecord[] {
    return this.owners.size > 0 ? DueRecord.readAll(this.root).filter(({ manifest }) => this.owners.has(manifest)) : [];
  }

  private due(kind: "verify" | "changed"): DueCommand[] {
    return this.schedule.commandsFor(this.records, kind);
  }

  private isPending(record: DueRecord): boolean {
    return (["verify", "changed"] as const).some((kind) => this.schedule.commandsFor([record], kind).length > 0);
  }

  private ofKind(kind: "before" | "after"): Step[] {
    return this.hooks.filter((hook) => hook.kind === kind).map((hook) => ({ hook }));
  }

  private noteChangedFiles(changes: Changes): void {
    if (this.hooks.length === 0) return;
    this.changedFiles = [...new Set([...this.inherited.flatMap(({ files }) => files), ...changedIn(changes)])];
  }

  private async run(steps: readonly Step[]): Promise<void> {
    if (steps.length === 0) return;
    const { session } = this;
    const list = writeTemporary(this.changedFiles.map((file) => `${file}\n`).join(""));
    try {
      for (const { hook, subject = "", withholds, onSuccess } of steps) {
        const { kind, command, at } = hook;
        session.host.debug?.(`running a hook: ${kind}${subject}`);
        const isWithheld = withholds && !process.env.TMPLTR_DEBUG;
        const output = isWithheld ? "ignore" : (session.host.hookOutput ?? "ignore");
        const env = { TMPLTR_CHANGED_FILES: list ?? "" };
        const { failure } = await runShell(command, { cwd: this.root, env, stdout: output, stderr: output }, session);
        const hint = [AFTER_FAILURE[kind], isWithheld && WITHHELD].filter(Boolean).join("; ") || undefined;
        if (failure) fail({ code: "hook", message: `this '${kind}' hook ${failure}${subject}`, at, hint, safe: true });
        onSuccess?.();
      }
    } finally {
      if (list) fs.rmSync(list, { force: true });
    }
  }
}

interface Step {
  hook: Hook;
  /** Ends the message about its failure. */
  subject?: string;
  /** What it prints may quote a secret. */
  withholds?: boolean;
  onSuccess?(): void;
}

function markDone({ id, records }: DueCommand): void {
  for (const record of records) record.markDone(id);
}

function changedIn({ files }: Changes): string[] {
  return files.filter(({ effect }) => effect !== "none").map(({ destination }) => destination);
}

/** A read-only container may have no place for it, which must not stop hooks that do not need it. */
function writeTemporary(text: string): string | undefined {
  for (const folder of [library("node:os").tmpdir(), "/dev/shm"]) {
    const file = path.resolve(folder, `tmpltr-changed-${process.pid}-${Math.random().toString(36).slice(2)}`);
    try {
      fs.writeFileSync(file, text, { flag: "wx", mode: 0o600 });
      return file;
    } catch {
      continue;
    }
  }
  return undefined;
}
