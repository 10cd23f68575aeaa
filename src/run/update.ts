// `--update`: the git sources of a lock, as the sessions that run them again.
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { LoadContext } from "../load/context.js";
import { argumentFor, type GitSource, parseGitSource } from "../load/origin/git-source.js";
import { outputRootOf } from "../load/origin/index.js";
import { withSourceHistory } from "../load/origin/versions.js";
import { type Fetched, LOCK_NAME } from "../plan/lock/format.js";
import type { Session } from "../session/session.js";
import { statOf } from "../system/files.js";
import { shownPath } from "../system/paths.js";
import { folderOf, recordedSources, recordOf } from "./last-run.js";

/** With a git source as the argument, it is the only one, as for a template that has moved. */
export async function sessionsToUpdate(session: Session, report: Report): Promise<Session[]> {
  const { workingDirectory: argument, updateRef, manifests, generator } = session.options;
  if (manifests.length > 0 || generator !== undefined)
    fail({ code: "usage", message: `--update cannot go with --${generator === undefined ? "manifest" : "generator"}` });
  if (updateRef !== undefined && /[:#\s]/.test(updateRef)) {
    const hint = "a git source goes before --update";
    fail({ code: "usage", message: "--update takes a branch, a tag or a commit", hint });
  }
  const named = parseGitSource(argument);
  const root = outputRootOf(session.options);
  const sessions: Session[] = [];
  for (const source of named ? [named] : sourcesIn(root, updateRef)) {
    const givenRef = updateRef ?? (source.ref === "HEAD" ? undefined : source.ref);
    const ref = givenRef ?? (await refToTake(source, root, session, report));
    sessions.push(session.with({ workingDirectory: argumentFor(source, ref), out: root }));
  }
  return sessions;
}

/** Said before any of the source's commands or plugins run. */
export function announceMove({ origin: { fetched }, session }: LoadContext, lastRun: Fetched | undefined): void {
  if (!fetched || !lastRun || !session.options.isUpdate) return;
  const { source, commit } = fetched;
  const name = source.safeEnd ?? source.id;
  const version = commit.startsWith(source.ref) || source.safeEnd ? "" : ` (${source.ref})`;
  const move = lastRun.commit === commit ? "stays at" : `moves from ${short(lastRun.commit)} to`;
  session.host.info?.(`${name} ${move} ${short(commit)}${version}`);
}

/** The newest version, unless the project is past that already. */
function refToTake(source: GitSource, root: string, session: Session, report: Report): Promise<string> {
  return withSourceHistory(source, session, async (history) => {
    const newest = await history.newest();
    const recorded = (await recordOf(source, root, (commit) => history.holds(commit)))?.commit;
    if (recorded === undefined) return newest.ref;
    const isBack = await history.isBefore(newest, recorded);
    const name = source.safeEnd ?? source.id;
    const version = newest.ref === "HEAD" ? "the default branch" : newest.ref;
    if (isBack === undefined) {
      const message = `${name} no longer has the recorded commit ${short(recorded)}, so ${version} may be older than it`;
      report.warn({ code: "git", message, hint: "look at the changes before you commit them" });
    }
    if (!isBack) return newest.ref;
    const message = `${version} of ${name} is older than the recorded commit ${short(recorded)}`;
    const hint = `to follow a branch or to go back, name it: --update ${newest.ref}`;
    if (!(await history.holds(recorded))) fail({ code: "git", message: `${message}, which is on no branch`, hint });
    session.host.info?.(`${message}; ${hint}`);
    return recorded;
  });
}

function short(commit: string): string {
  return commit.slice(0, 7);
}

function sourcesIn(root: string, ref: string | undefined): GitSource[] {
  const lock = shownPath(path.join(root, LOCK_NAME));
  const sources = recordedSources(root).map((record) => sourceOf(record, lock));
  if (sources.length > 0) return sources;
  const isFolder = ref !== undefined && statOf(ref)?.isDirectory();
  fail({
    code: "not-found",
    message: `there is nothing to update: ${lock} ${statOf(path.join(root, LOCK_NAME)) ? "names no git source" : "does not exist"}`,
    hint: isFolder
      ? `the folder goes first: tmpltr ${ref} --update`
      : "run this in a project that was made from a git source with track: true",
  });
}

function sourceOf({ manifest: id, url }: Fetched, lock: string): GitSource {
  const [named = ""] = id.split("#");
  if (url !== undefined && !isSpellingOf(named, url)) {
    const message = `${lock} names the template ${named}, and has a url for it that leads somewhere else`;
    const hint = "delete the url from the lock; if the template has moved, name its new place: tmpltr URL --update";
    fail({ code: "bad-lock", message, hint });
  }
  const repository = url ?? named;
  // An id drops the `.git` that a folder's name may have.
  const source = [repository, `${repository}.git`]
    .map((place) => parseGitSource(`${place}#:${folderOf(id)}`))
    .find((found) => found !== undefined);
  if (source) return source;
  const hint = "if it has moved, name its new place: tmpltr URL --update";
  fail({ code: "not-found", message: `${lock} names the template ${repository}, which is not there`, hint });
}

/** A url adds only what an id drops: an ssh user, a final `.git` and slashes. Other signs could hide another host. */
function isSpellingOf(repository: string, url: string): boolean {
  const withoutUser = url.replace(/^((?:git\+)?ssh[+\w]*:\/\/)\w[\w.~+@-]*@/i, "$1");
  return withoutUser.replace(/(\.git)?\/*$/, "") === repository;
}
