// Loads and renders one source. An update may also need to know what the last run made of it. Where the lock does not
// say, the commit that the lock records is rendered again, which is called a replay.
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
import type { OriginToPlan } from "../plan/plan.js";
import type { RenderedOrigin } from "../plan/rendered-origin.js";
import { needsReplay, Replay } from "../plan/replay.js";
import { render } from "../render/render.js";
import type { Session } from "../session/session.js";
import { lastRunOf } from "./last-run.js";
import { completedRecord } from "./version-1-lock.js";

/** `announce` is told which commit was fetched, before any of its commands or plugins run. */
export async function renderOrigin(
  session: Session,
  report: Report,
  announce?: (loading: LoadContext, lastRun: Fetched | undefined) => void,
): Promise<OriginToPlan> {
  const renderedOrigin = await withLoading({ session, mode: "run", report }, async (loading) => {
    const lastRun = await lastRunOf(loading);
    announce?.(loading, lastRun);
    const remembered = lastRun && rememberedFor(lastRun, loading);
    return loadAndRender(loading, lastRun, remembered);
  });
  const { lastRun } = renderedOrigin;
  if (!lastRun || !needsReplay(renderedOrigin)) return renderedOrigin;

  const replayed = await replay(renderedOrigin, lastRun);
  if (!replayed) return renderedOrigin;
  // A version 1 lock lacks the defaults that were taken and the secrets that were given. The replay may show them.
  const completed = completedRecord(lastRun, replayed);
  if (completed) return loadAgainWith(completed, replayed, session, report);
  return { ...renderedOrigin, replay: new Replay(replayed) };
}

/** The origin as it would have been rendered if the lock had held `lastRun`. `replayed` is the replay that was made without it. */
async function loadAgainWith(
  lastRun: Fetched,
  replayed: RenderedOrigin,
  session: Session,
  report: Report,
): Promise<OriginToPlan> {
  const renderedOrigin = await withLoading({ session, mode: "run", report }, (loading) =>
    loadAndRender(loading, lastRun, rememberedFor(lastRun, loading)),
  );
  // A secret may have been asked for only now, and then the first replay went without it.
  const withSecrets = lastRun.secrets?.length ? await replay(renderedOrigin, lastRun) : replayed;
  return { ...renderedOrigin, replay: withSecrets && new Replay(withSecrets) };
}

async function loadAndRender(
  loading: LoadContext,
  lastRun: Fetched | undefined,
  remembered: Remembered | undefined,
): Promise<RenderedOrigin> {
  const manifests = await load({ ...loading, remembered });
  const rendered = await render(manifests, loading);
  return { loading, manifests, lastRun, ...rendered };
}

/** A run of the same commit, or of a generator, works its defaults out afresh: they may follow from new answers. */
function rememberedFor(lastRun: Fetched, { session, origin }: LoadContext): Remembered {
  const { isUpdate, generator } = session.options;
  const isNewVersion = generator === undefined && origin.fetched?.commit !== lastRun.commit;
  return rememberedFrom(lastRun, { withDefaults: isUpdate || isNewVersion });
}

/**
 * Renders the last run's commit with the last run's answers and today's secrets. If that cannot be done it gives
 * undefined, and the update takes every difference for a possible hand edit.
 */
async function replay(renderedOrigin: RenderedOrigin, lastRun: Fetched): Promise<RenderedOrigin | undefined> {
  const { session, origin } = renderedOrigin.loading;
  if (!origin.fetched) return undefined;
  const { source, commit } = origin.fetched;
  try {
    // Anyone may have edited the lock, so no commit runs that is not part of the version which was asked for.
    const isPartOfVersion =
      lastRun.commit === commit ||
      (await withSourceHistory(source, session, (history) => history.leadsTo(lastRun.commit, commit)));
    if (!isPartOfVersion) return undefined;

    const unattended = session.unattended({ workingDirectory: argumentFor(source, lastRun.commit) });
    const remembered = {
      ...rememberedFrom(lastRun, { withDefaults: true }),
      replayWith: givenSecretsOf(renderedOrigin.manifests),
    };
    // It has a report of its own, since the old commit's warnings are of no use to anyone now.
    return await withLoading({ session: unattended, mode: "run", report: new Report() }, (loading) =>
      loadAndRender(loading, lastRun, remembered),
    );
  } catch (error) {
    session.stopIfInterrupted();
    if (!(error instanceof TmpltrError || error instanceof Failure)) throw error;
    session.host.debug?.("the recorded commit cannot be rendered again");
    return undefined;
  }
}
