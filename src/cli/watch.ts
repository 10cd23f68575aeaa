import path from "node:path";
import { watch as watchFolders } from "chokidar";
import { parseGitSource } from "../load/origin/git-source.js";
import { isOutOfDate } from "../plan/change.js";
import { preview } from "../run/prepare.js";
import type { Run } from "../run/run.js";
import type { Session } from "../session/session.js";
import { reject } from "./arguments.js";
import { Dependencies } from "./dependencies.js";
import { startBeside } from "./exec.js";
import { generate } from "./generate.js";
import { EXIT, type Invocation } from "./invocation.js";

/** An editor's save is several events. */
const SETTLE_MS = 60;
/** Up to this many overtaken runs in a row, the pause is one second. Then it doubles with each. */
const SHORT_PAUSES_UNTIL = 10;
const LONGEST_PAUSE_SECONDS = 3600;

/** Why a wait ended. */
type Ending = "changed" | "timed-out" | "interrupted";

interface LastRun {
  dependencies: Dependencies;
  /** The commands of its hooks, if it got as far as a plan. */
  commands: string | undefined;
  overtakenRuns: number;
}

export async function watch(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  if (parseGitSource(flags.argument)) reject("--watch cannot follow a git source", "clone it, and watch the clone");
  const { exec } = flags;
  let command: Promise<number> | undefined;
  const status = await runOnEachChange(invocation, () => {
    if (exec && !invocation.isPreview) command ??= startBeside(exec, invocation).finally(() => invocation.interrupt());
  });
  return command ?? status;
}

async function runOnEachChange(invocation: Invocation, onSuccess: () => void): Promise<number> {
  const { session } = invocation;
  const signal = session.signal!;
  /** How many runs in a row have had an input change under them. */
  let overtakenRuns = 0;
  while (!signal.aborted) {
    const dependencies = observe(session);
    let commands: string | undefined;
    const status = await invocation.reporting(() =>
      generate(invocation, (run) => {
        dependencies.ignore(run.changes.files);
        commands = hookCommandsOf(run);
      }),
    );
    if (status === EXIT.done && !signal.aborted) onSuccess();
    // No edit can mend bad usage, or a folder that is not there to watch.
    if (signal.aborted || status === EXIT.usage || dependencies.extent.folders.length === 0) return status;
    dependencies.acceptEqualRewrites();
    overtakenRuns = dependencies.haveChanged() ? overtakenRuns + 1 : 0;
    if (overtakenRuns < 2) {
      await nextChange(dependencies, invocation);
    } else {
      const ending = await holdBack({ dependencies, commands, overtakenRuns }, invocation);
      // No hook runs during the wait, so a change then is somebody else's.
      if (ending === "changed") overtakenRuns = 0;
    }
  }
  return EXIT.done;
}

/**
 * An input changes during every run. That is a person who saves during slow hooks, or a hook that writes the input, and
 * nothing tells which. So the next run is left out only if it would do nothing new, and else is put off.
 */
async function holdBack({ dependencies, commands, overtakenRuns }: LastRun, invocation: Invocation): Promise<Ending> {
  const { session, log } = invocation;
  const current = await dependenciesIfNothingIsNew(session, commands);
  if (current) {
    log.info("an input changed during the run, but that changes no file and no hook");
    return nextChange(current, invocation);
  }
  const seconds = Math.min(2 ** Math.max(overtakenRuns - SHORT_PAUSES_UNTIL, 0), LONGEST_PAUSE_SECONDS);
  log.info(
    `an input changed during ${overtakenRuns} runs in a row, as if a hook wrote it; running again in ${seconds} s`,
  );
  dependencies.accept();
  return nextChange(dependencies, invocation, seconds);
}

/** Plans the next run without applying it. Gives what it read, if it would only repeat the last run's hooks. */
async function dependenciesIfNothingIsNew(
  session: Session,
  lastCommands: string | undefined,
): Promise<Dependencies | undefined> {
  const dependencies = observe(session);
  // The real run reports the failure.
  const run = await preview(session).catch(() => undefined);
  // What a `before` hook would make of the changed input cannot be planned.
  if (!run || run.hooks.has("before") || hookCommandsOf(run) !== lastCommands) return undefined;
  const { files, lock } = run.changes;
  if (files.some(isOutOfDate) || (lock && isOutOfDate(lock))) return undefined;
  dependencies.ignore(files);
  dependencies.acceptEqualRewrites();
  return dependencies.haveChanged() ? undefined : dependencies;
}

/** Starts a new record of what the session reads. */
function observe(session: Session): Dependencies {
  const dependencies = new Dependencies();
  session.host.observer = dependencies;
  return dependencies;
}

function hookCommandsOf({ renderedOrigins }: Run): string {
  return JSON.stringify(renderedOrigins.flatMap(({ hooks }) => hooks).map(({ kind, command }) => [kind, command]));
}

function nextChange(dependencies: Dependencies, invocation: Invocation, timeoutSeconds?: number): Promise<Ending> {
  return invocation.shielded(() => waitForChange(dependencies, invocation, timeoutSeconds));
}

async function waitForChange(
  dependencies: Dependencies,
  { session, log }: Invocation,
  timeoutSeconds: number | undefined,
): Promise<Ending> {
  const signal = session.signal!;
  if (signal.aborted) return "interrupted";
  const { folders, matters } = dependencies.extent;
  const watcher = watchFolders(folders, { ignoreInitial: true, ignored: (file) => !matters(path.resolve(file)) });
  let timer: NodeJS.Timeout | undefined;
  let timeout: NodeJS.Timeout | undefined;
  let stop = (): void => {};
  const ending = await new Promise<Ending>((resolve) => {
    const look = (): void => {
      timer ??= setTimeout(() => {
        timer = undefined;
        if (dependencies.haveChanged()) setTimeout(resolve, SETTLE_MS, "changed");
      }, SETTLE_MS);
    };
    if (timeoutSeconds) timeout = setTimeout(resolve, timeoutSeconds * 1000, "timed-out");
    stop = () => resolve("interrupted");
    signal.addEventListener("abort", stop);
    watcher.on("all", look).on("raw", look);
    watcher.on("error", (error) => log.info(`some changes may go unseen: ${(error as Error).message}`));
    // Also looks for what changed during the run, before there was a watcher.
    watcher.on("ready", look).once("ready", () => log.info("watching for changes; stop with Ctrl-C"));
  });
  clearTimeout(timer);
  clearTimeout(timeout);
  signal.removeEventListener("abort", stop);
  await watcher.close();
  return ending;
}
