// `--update`: the git sources of a lock, as the sessions that run them again.
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import { statOf } from "../load/disk.js";
import { type GitSource, newestVersionTag, parseGitSource } from "../load/origin/git.js";
import { outputRootOf } from "../load/origin/index.js";
import { shownPath } from "../paths.js";
import { listOf, type Session } from "../session.js";
import { type Fetched, LOCK_NAME } from "./lock/format.js";
import { folderOf, recordedSources } from "./lock/sources.js";

/** With a git source as the argument, it is the only one, as for a template that has moved. */
export async function sessionsToUpdate(session: Session): Promise<Session[]> {
  const { workingDirectory: argument, update, manifest, generator } = session.options;
  if (listOf(manifest).length > 0 || generator !== undefined)
    fail({ code: "usage", message: `--update cannot go with --${generator === undefined ? "manifest" : "generator"}` });
  if (typeof update === "string" && /[:#\s]/.test(update)) {
    const hint = "a git source goes before --update";
    fail({ code: "usage", message: "--update takes a branch, a tag or a commit", hint });
  }
  const named = parseGitSource(argument);
  const root = outputRootOf(session.options);
  const sessions: Session[] = [];
  for (const source of named ? [named] : sourcesIn(root, update)) {
    const givenRef = typeof update === "string" ? update : source.ref === "HEAD" ? undefined : source.ref;
    const ref = givenRef ?? (await newestVersionTag(source, session)) ?? "HEAD";
    const workingDirectory = `${source.url}#${ref}${source.folder && `:${source.folder}`}`;
    sessions.push(session.with({ workingDirectory, out: root }));
  }
  return sessions;
}

function sourcesIn(root: string, ref: string | boolean | undefined): GitSource[] {
  const lock = shownPath(path.join(root, LOCK_NAME));
  const sources = recordedSources(root).map((record) => sourceOf(record, lock));
  if (sources.length > 0) return sources;
  const isFolder = typeof ref === "string" && statOf(ref)?.isDirectory();
  fail({
    code: "not-found",
    message: `there is nothing to update: ${lock} ${statOf(path.join(root, LOCK_NAME)) ? "names no git source" : "does not exist"}`,
    hint: isFolder
      ? `the folder goes first: tmpltr ${ref} --update`
      : "run this in a project that was made from a git source with track: true",
  });
}

function sourceOf({ manifest: id, url }: Fetched, lock: string): GitSource {
  const [repository = ""] = (url ?? id).split("#");
  // An id drops the `.git` that a folder's name may have.
  const source = [repository, `${repository}.git`]
    .map((place) => parseGitSource(`${place}#:${folderOf(id)}`))
    .find((found) => found !== undefined);
  if (source) return source;
  const hint = "if it has moved, name its new place: tmpltr URL --update";
  fail({ code: "not-found", message: `${lock} names the template ${repository}, which is not there`, hint });
}
