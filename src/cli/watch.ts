import path from "node:path";
import { watch as watchFolders } from "chokidar";
import { parseGitSource } from "../load/origin/git.js";
import { reject } from "./arguments.js";
import { Dependencies } from "./dependencies.js";
import { startBeside } from "./exec.js";
import { isPreview } from "./flags.js";
import { generate } from "./generate.js";
import { EXIT, type Invocation } from "./invocation.js";

/** An editor's save is several events. */
const SETTLE_MS = 60;

export async function watch(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  if (parseGitSource(flags.argument)) reject("--watch cannot follow a git source", "clone it, and watch the clone");
  const { exec } = flags;
  let command: Promise<number> | undefined;
  const status = await runOnEachChange(invocation, () => {
    if (exec && !isPreview(flags)) command ??= startBeside(exec, invocation).finally(() => invocation.interrupt());
  });
  return command ?? status;
}

async function runOnEachChange(invocation: Invocation, onSuccess: () => void): Promise<number> {
  const { session, log } = invocation;
  const signal = session.options.signal!;
  let unsettledRuns = 0;
  while (!signal.aborted) {
    const dependencies = (session.host.observer = new Dependencies());
    let hasHooks = false;
    const status = await invocation.reporting(() =>
      generate(invocation, (files) => {
        // A generated secret is an input from now on.
        const made = files.filter(({ isExclusive }) => !isExclusive);
        dependencies.ignore(made.flatMap(({ target, outputs }) => [target, outputs[0]?.path ?? target]));
        hasHooks = files.some(({ outputs }) => outputs[0]?.manifest.hooks ?? outputs[0]?.entry.hooks);
      }),
    );
    if (status === EXIT.done && !signal.aborted) onSuccess();
    // No edit can mend bad usage, or a folder that is not there to watch.
    if (signal.aborted || status === EXIT.usage || dependencies.extent.folders.length === 0) return status;
    // Once may be a person saving during the run. Twice in a row is a hook, which would go on for ever.
    unsettledRuns = hasHooks && dependencies.haveChanged() ? unsettledRuns + 1 : 0;
    if (unsettledRuns === 2) {
      log.info("an input changed during two runs in a row, as if a hook wrote it; waiting for the next change");
      dependencies.accept();
      unsettledRuns = 0;
    }
    await invocation.shielded(() => nextChange(dependencies, invocation));
  }
  return EXIT.done;
}

/** Resolves on an interruption too. */
async function nextChange(dependencies: Dependencies, { session, log }: Invocation): Promise<void> {
  const signal = session.options.signal!;
  if (signal.aborted) return;
  const { folders, matters } = dependencies.extent;
  const watcher = watchFolders(folders, { ignoreInitial: true, ignored: (file) => !matters(path.resolve(file)) });
  let timer: NodeJS.Timeout | undefined;
  let stop = (): void => {};
  await new Promise<void>((resolve) => {
    const look = (): void => {
      timer ??= setTimeout(() => {
        timer = undefined;
        if (dependencies.haveChanged()) setTimeout(resolve, SETTLE_MS);
      }, SETTLE_MS);
    };
    signal.addEventListener("abort", (stop = () => resolve()));
    watcher.on("all", look).on("raw", look);
    watcher.on("error", (error) => log.info(`some changes may go unseen: ${(error as Error).message}`));
    // Also looks for what changed during the run, before there was a watcher.
    watcher.on("ready", look).once("ready", () => log.info("watching for changes; stop with Ctrl-C"));
  });
  clearTimeout(timer);
  signal.removeEventListener("abort", stop);
  await watcher.close();
}
