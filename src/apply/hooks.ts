// Runs a run's hooks. Which of `verify` and `changed` are due is for schedule.ts to say.
import fs from "node:fs";
import path from "node:path";
import { fail, type Problem } from "../diagnostics/problem.js";
import { type Change, hasEffect } from "../plan/change.js";
import type { Changes } from "../plan/plan.js";
import type { RenderedOrigin } from "../plan/rendered-origin.js";
import { anyFileMayBeSecret, secretTestFor, whySecret } from "../plan/withholding.js";
import type { Hook } from "../render/hooks.js";
import type { Session } from "../session/session.js";
import { missingShell, runShell } from "../session/shell.js";
import { library } from "../system/libraries.js";
import { isWithin, shownPath } from "../system/paths.js";
import { digestOfCommand, DueRecord } from "./due.js";
import type { Journal } from "./journal/journal.js";
import { variablesUnder } from "./journal/others.js";
import { type DueCommand, Schedule } from "./schedule.js";

const WITHHELD = "what it printed is withheld, because a file may hold a secret; TMPLTR_DEBUG=1 shows it";
const AFTER_FAILURE: Partial<Record<Hook["kind"], string>> = {
  check: "no file was changed",
  verify: "this run's changes are taken back",
  changed: "it stays due: the next run tries it again",
};
const DUE_KINDS = ["verify", "changed"] as const;

type Due = readonly DueRecord[];

interface Command {
  hook: Hook;
  /** Ends the message about its failure, as " for nginx.conf" does. */
  subject?: string;
  /** What it prints is not shown, since that may quote a secret. */
  withholds?: boolean;
  onSuccess?(): void;
}

/** Runs a run's hooks, each kind at its moment. The first that fails stops the rest. */
export class HookRunner {
  private readonly hooks: Hook[];
  private readonly schedule: Schedule;
  private readonly checks = new Map<string, Hook[]>();
  /** The top manifests that have something to run after a change. */
  private readonly owners = new Set<string>();

  constructor(
    private readonly renderedOrigins: readonly RenderedOrigin[],
    private readonly root: string,
    private readonly session: Session,
  ) {
    const hooks = renderedOrigins.flatMap((renderedOrigin) => renderedOrigin.hooks);
    this.hooks = hooks;
    const outputs = hooks.length > 0 ? renderedOrigins.flatMap((renderedOrigin) => renderedOrigin.outputs) : [];
    const isPartial = renderedOrigins.some(({ loading }) => loading.session.options.subset.isPartial);
    this.schedule = new Schedule(hooks, outputs, { isPartial });
    for (const hook of hooks) {
      const { kind, output, manifest } = hook;
      if (kind === "verify" || kind === "changed") this.owners.add(manifest.owner);
      if (kind === "check" && output) this.checks.set(output.path, [...(this.checks.get(output.path) ?? []), hook]);
    }
  }

  /** Fails before anything is written, if there are hooks and no shell to run them. */
  checkShell(): void {
    const [hook] = this.hooks;
    const fault = hook && missingShell();
    if (fault) fail({ code: "hook", message: `this '${hook.kind}' hook ${fault}`, at: hook.at, quotesNothing: true });
  }

  has(kind: Hook["kind"]): boolean {
    return this.hooks.some((hook) => hook.kind === kind);
  }

  /** The hooks of this run that the records call for. */
  overdue(due: Due): Hook[] {
    return DUE_KINDS.flatMap((kind) => this.schedule.commandsFor(due, kind)).map(({ hook }) => hook);
  }

  isDue(kind: "verify" | "changed", due: Due): boolean {
    return this.schedule.commandsFor(due, kind).length > 0;
  }

  /** What becomes due when the changes are made. */
  dueFor(changes: Changes): DueRecord[] {
    if (this.owners.size === 0) return [];
    const files = changedIn(changes);
    if (files.length === 0) return [];
    const records = Array.from(this.owners, (owner) => new DueRecord(owner, files));
    return records.filter((record) => this.overdue([record]).length > 0);
  }

  /** Copies of the records, in which `verify` has succeeded. */
  asVerified(due: Due): DueRecord[] {
    const copies = due.map(({ manifest, files, done }) => new DueRecord(manifest, files, new Set(done)));
    for (const { id, records } of this.schedule.commandsFor(copies, "verify")) {
      for (const record of records) record.done.add(digestOfCommand(id));
    }
    return copies;
  }

  /** What is left for a later run. A file that this run has `changed` is one whose entry it has seen. */
  stillDue(due: Due, changes: Changes): DueRecord[] {
    if (due.length === 0) return [];
    const changed = new Set(changedIn(changes));
    return due.flatMap((record) => {
      if (!this.owners.has(record.manifest) || this.overdue([record]).length > 0) return record;
      const unseen = this.schedule.unseen(record.files).filter((file) => !changed.has(file));
      return unseen.length > 0 ? new DueRecord(record.manifest, unseen, record.done) : [];
    });
  }

  /** The `check` hooks of a file that is written. Blocks of one file may repeat a command, which then runs once. */
  checksOf({ effect, outputs }: Change): Hook[] {
    if (this.checks.size === 0 || effect !== "write") return [];
    const hooks = outputs.flatMap((output) => this.checks.get(output.path) ?? []);
    return [...new Map(hooks.map((hook) => [hook.command, hook])).values()];
  }

  async runBefore(changes: Changes, due: Due): Promise<void> {
    await this.run(this.ofKind("before"), changes, due);
  }

  async runChecks(stagedCopies: ReadonlyMap<Change, string>, changes: Changes, journal: Journal): Promise<void> {
    if (stagedCopies.size === 0) return;
    const holdsSecret = secretTestFor(this.renderedOrigins);
    const commands = [...stagedCopies].flatMap(([change, file]) =>
      this.checksOf(change).map((hook) => ({
        hook: { ...hook, command: hook.commandFor?.(file) ?? hook.command },
        subject: ` for ${shownPath(change.target)}`,
        withholds: whySecret(change, holdsSecret) !== undefined,
      })),
    );
    await this.run(commands, changes, journal.record.due, journal);
  }

  async runVerify(changes: Changes, due: Due, journal: Journal): Promise<void> {
    const wanted = this.schedule.commandsFor(due, "verify");
    const withholds = wanted.length > 0 && anyFileMayBeSecret(this.renderedOrigins, changes);
    const commands = wanted.map(({ hook }) => ({ hook, withholds }));
    await this.run(commands, changes, due, journal);
  }

  /** Without a journal, nothing is due. */
  async runAfter(changes: Changes, journal: Journal | undefined): Promise<void> {
    const due = journal?.record.due ?? [];
    const markDone = ({ id, records }: DueCommand): void => {
      const positions = Array.from(records, (record) => due.indexOf(record));
      journal?.writeIfPossible({ done: { digest: digestOfCommand(id), positions } });
    };
    const reloads = this.schedule.commandsFor(due, "changed");
    const changed = reloads.map((command) => ({ hook: command.hook, onSuccess: () => markDone(command) }));
    await this.run([...this.ofKind("after"), ...changed], changes, due, journal);
  }

  /**
   * Gives warnings in place of `runAfter`: committing or deploying a file with conflict markers in it would do harm.
   */
  skipAfter(due: Due): Problem[] {
    return [...this.ofKind("after"), ...this.schedule.commandsFor(due, "changed")].map(({ hook: { kind, at } }) => {
      const message = `this '${kind}' hook was not run, because a merge left conflicts`;
      return { code: "hook", message, at, hint: "resolve them, and run again", quotesNothing: true };
    });
  }

  private ofKind(kind: "before" | "after"): Command[] {
    return this.hooks.filter((hook) => hook.kind === kind).map((hook) => ({ hook }));
  }

  /** The list for TMPLTR_CHANGED_FILES. A record may have come with the project, so it cannot name just any file. */
  private changedFiles(changes: Changes, due: Due): string[] {
    const known = new Set(changes.files.map(({ destination }) => destination));
    const isInRoot = (file: string): boolean =>
      !file.includes("\n") && isWithin(this.root, path.resolve(this.root, file));
    const earlier = due.filter(({ manifest }) => this.owners.has(manifest)).flatMap(({ files }) => files);
    return [...new Set([...earlier.filter((file) => known.has(file) || isInRoot(file)), ...changedIn(changes)])];
  }

  private async run(commands: readonly Command[], changes: Changes, due: Due, journal?: Journal): Promise<void> {
    if (commands.length === 0) return;
    const { session } = this;
    const lines = this.changedFiles(changes, due).map((file) => `${file}\n`);
    const list = writeTemporary(lines.join(""));
    const env = { TMPLTR_CHANGED_FILES: list ?? "", ...variablesUnder(journal) };
    try {
      for (const { hook, subject = "", withholds, onSuccess } of commands) {
        const { kind, command, at } = hook;
        session.host.debug?.(`running a hook: ${kind}${subject}`);
        const isWithheld = withholds && !process.env.TMPLTR_DEBUG;
        const output = isWithheld ? "ignore" : (session.host.hookOutput ?? "ignore");
        const { failure } = await runShell(command, { cwd: this.root, env, stdout: output, stderr: output }, session);
        const hint = [AFTER_FAILURE[kind], isWithheld && WITHHELD].filter(Boolean).join("; ") || undefined;
        if (failure)
          fail({ code: "hook", message: `this '${kind}' hook ${failure}${subject}`, at, hint, quotesNothing: true });
        onSuccess?.();
      }
    } finally {
      if (list) fs.rmSync(list, { force: true });
    }
  }
}

function changedIn({ files }: Changes): string[] {
  return files.filter(hasEffect).map(({ destination }) => destination);
}

/** Gives the file's path. A read-only container may have no place for it, which must not stop hooks that do without. */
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
