// Fetches a git source's files.
import fs from "node:fs";
import path from "node:path";
import { fail, type Problem } from "../../diagnostics/problem.js";
import type { Session } from "../../session/session.js";
import { statOf } from "../../system/files.js";
import { isWithin } from "../../system/paths.js";
import { Git, type Outcome } from "./git-command.js";
import type { GitSource } from "./git-source.js";
import { removeFolder } from "./temporary.js";

export interface Checkout {
  commit: string;
  workingDirectory: string;
  /** Files that hold only a pointer to their content, by real path, each with the error for a run that reads it. */
  unusable: Map<string, Problem>;
}

export const ALL_HISTORY = ["+refs/heads/*:refs/remotes/source/*", "+refs/tags/*:refs/tags/*"];
const LFS_POINTER = /^version https:\/\/git-lfs\S+\n(.*\n)*oid sha256:/;
const LONGEST_LFS_POINTER = 1024;

/** Checks the source out into `into`, an empty folder. */
export async function checkOut(source: GitSource, into: string, session: Session): Promise<Checkout> {
  const git = new Git(source, into, session);
  const commit = await fetchCommit(git);
  git.must(await git.local(["checkout", "--quiet", "--detach", commit]));
  const unusable = new Map([...(await fetchLargeFiles(git)), ...(await unmadeLinks(git))]);
  removeFolder(git.gitFolder);
  const workingDirectory = path.join(into, source.folder);
  if (!statOf(workingDirectory)?.isDirectory() || !isWithin(into, fs.realpathSync(workingDirectory))) {
    fail(git.problem(`it has no folder '${source.folder}'`));
  }
  return { commit, workingDirectory, unusable };
}

async function fetchCommit(git: Git): Promise<string> {
  const { url, ref } = git.source;
  if (/^[-+]|\*/.test(ref)) fail(git.problem("that is not the name of a ref"));
  const shallow = await fetchFirst(git, ["--depth=1", "--", url, ref]);
  // Servers hand out neither abbreviated commits nor, over plain HTTP, a shallow history.
  const isCommit = !shallow.ok && /^[0-9a-f]{4,64}$/i.test(ref);
  if (isCommit) git.must(await fetchFirst(git, ["--", url, ...ALL_HISTORY]));
  else if (!shallow.ok && /shallow/.test(shallow.output)) git.must(await fetchFirst(git, ["--", url, ref]));
  else git.must(shallow);
  const { ok, output } = await git.local(["rev-parse", "--verify", `${isCommit ? ref : "FETCH_HEAD"}^{commit}`]);
  return ok ? output : fail(git.problem("it has no such commit"));
}

/** Fetches into a new repository, which must use the same hash function as the source does. */
export async function fetchFirst(git: Git, args: string[]): Promise<Outcome> {
  await git.init();
  const outcome = await git.remote(["fetch", "--quiet", ...args]);
  if (outcome.ok || !/mismatched algorithms|object format/.test(outcome.output)) return outcome;
  await git.init("sha256");
  return git.remote(["fetch", "--quiet", ...args]);
}

/** Replaces Git LFS pointers with their files. One that cannot be had matters only if the run reads it. */
async function fetchLargeFiles(git: Git): Promise<[string, Problem][]> {
  const isPointer = (file: string): boolean => {
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > LONGEST_LFS_POINTER) return false;
    return LFS_POINTER.test(fs.readFileSync(file, "utf8"));
  };
  const names = git.must(await git.local(["ls-files", "-z", ":(attr:filter=lfs)"])).split("\0");
  const pointers = names.map((name) => path.join(git.workTree, name)).filter(isPointer);
  if (pointers.length === 0) return [];
  // git-lfs leaves the files alone unless its filter is set up.
  const filter = ["clean=git-lfs clean -- %f", "smudge=git-lfs smudge -- %f", "process=git-lfs filter-process"];
  const settings = [`remote.source.url=${git.source.url}`, ...filter.map((setting) => `filter.lfs.${setting}`)];
  const pull = ["lfs", "pull", "--include=", "--exclude=", "source"];
  const outcome = await git.remote([...settings.flatMap((setting) => ["-c", setting]), ...pull]);
  const problem = largeFileProblem(outcome, git);
  return pointers.filter(isPointer).map((file) => [file, problem]);
}

/** The error for a file that is still a pointer after `git lfs pull` ended in this way. */
function largeFileProblem({ ok, output }: Outcome, git: Git): Problem {
  if (/'lfs' is not a git command/.test(output)) {
    return { code: "git", message: "is kept in Git LFS, and git-lfs is not installed", hint: "install git-lfs" };
  }
  const reason = ok || git.source.safeEnd ? "" : `: ${git.redact(output)}`;
  const hint = "check that git lfs pull works in a clone of the source";
  return { code: "git", message: `is kept in Git LFS, and cannot be fetched${reason}`, hint };
}

/** Where no link can be made, as on Windows without Developer Mode, git writes a file that holds the target's name. */
async function unmadeLinks(git: Git): Promise<[string, Problem][]> {
  if (!/symlinks = false/.test(fs.readFileSync(path.join(git.gitFolder, "config"), "utf8"))) return [];
  const records = git.must(await git.local(["ls-files", "-z", "--stage"])).split("\0");
  const names = records.flatMap((record) => /^120000 .*?\t(.*)/s.exec(record)?.[1] ?? []);
  const message = "is a symbolic link, which git cannot make in the temporary folder";
  const hint = "on Windows, turn on Developer Mode; elsewhere, set TMPDIR to a disk that has links";
  return names.map((name) => [path.join(git.workTree, name), { code: "git", message, hint }]);
}
