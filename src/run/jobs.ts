// Loads and renders one source. Under `--update` that may take a replay of the commit that the lock records.
import { TmpltrError } from "../diagnostics/error.js";
import { Failure } from "../diagnostics/problem.js";
import { Report } from "../diagnostics/report.js";
import { type LoadContext, withLoading } from "../load/context.js";
import type { Remembered } from "../load/inputs/remembered.js";
import { load } from "../load/load.js";
import { argumentFor } from "../load/origin/git-source.js";
import { withSourceHistory } from "../load/origin/versions.js";
import { givenSecretsOf, rememberedFrom } from "../plan/lock/answers.js";
import type { Fetched } from "../plan/lock/format.js";
import { lastRunOf } from "../plan/lock/sources.js";
import type { Job } from "../plan/plan.js";
import { needsReplay, Replay } from "../plan/replay.js";
import { completedRecord } from "../plan/version-1.js";
import { render } from "../render/render.js";
import type { Session } from "../session/session.js";

/** Hears which commit was fetched, before any of it runs. */
type OnFetched = (loading: LoadContext, lastRun: Fetched | undefined) => void;

export async function loadJob(session: Session, report: Report, onFetched?: OnFetched): Promise<Job> {
  const job = await loadAndRender(session, report, async (loading) => {
    const lastRun = await lastRunOf(loading);
    onFetched?.(loading, lastRun);
    return lastRun;
  });
  const { lastRun } = job;
  const replayed = lastRun && needsReplay(job) ? await replay(job, lastRun) : undefined;
  if (!lastRun || !replayed) return job;
  const completed = completedRecord(lastRun, replayed);
  if (!completed) return { ...job, replay: new Replay(replayed) };
  const again = await loadAndRender(session, report, async () => completed);
  // A secret may have been asked for only now.
  const withSecrets = completed.secrets?.length ? await replay(again, completed) : replayed;
  return { ...again, replay: withSecrets && new Replay(withSecrets) };
}

function loadAndRender(
  session: Session,
  report: Report,
  findLastRun: (loading: LoadContext) => Promise<Fetched | undefined>,
  rememberedOf = rememberedFor,
): Promise<Job> {
  const work = async (loading: LoadContext): Promise<Job> => {
    const lastRun = await findLastRun(loading);
    const manifests = await load({ ...loading, remembered: lastRun && rememberedOf(lastRun, loading) });
    return { loading, manifests, lastRun, ...(await render(manifests, loading)) };
  };
  return withLoading(session, false, work, report);
}

/** A run of the same commit, or of a generator, works its defaults out afresh: they may follow from new answers. */
function rememberedFor(lastRun: Fetched, { session, origin }: LoadContext): Remembered {
  const { isUpdate, generator } = session.options;
  const isNewVersion = generator === undefined && origin.fetched?.commit !== lastRun.commit;
  return rememberedFrom(lastRun, { withDefaults: isUpdate || isNewVersion });
}

/** Undefined if it cannot be made. The update then takes every difference for a possible hand edit. */
async function replay({ loading, manifests }: Job, lastRun: Fetched): Promise<Job | undefined> {
  const { session, origin } = loading;
  if (!origin.fetched) return undefined;
  const { source, commit } = origin.fetched;
  // Anyone may have edited the lock, so no commit runs that is not part of the version which was asked for.
  const isPast = (): Promise<boolean> =>
    withSourceHistory(source, session, (history) => history.leadsTo(lastRun.commit, commit));
  try {
    if (lastRun.commit !== commit && !(await isPast())) return undefined;
    const silent = session.unattended({ workingDirectory: argumentFor(source, lastRun.commit) });
    const remembered = { ...rememberedFrom(lastRun, { withDefaults: true }), replayWith: givenSecretsOf(manifests) };
    return await loadAndRender(
      silent,
      new Report(),
      async () => lastRun,
      () => remembered,
    );
  } catch (error) {
    session.stopIfInterrupted();
    if (!(error instanceof TmpltrError || error instanceof Failure)) throw error;
    session.host.debug?.("the recorded commit cannot be rendered again");
    return undefined;
  }
}
