import fs from "node:fs";
import path from "node:path";
import { fail } from "../../diagnostics/problem.js";
import { codeOf, reasonOf } from "../../diagnostics/system.js";
import { library } from "../../libraries.js";
import { isWithin } from "../../paths.js";
import type { Session } from "../../session.js";
import { statOf } from "../disk.js";

export interface GitSource {
  url: string;
  ref: string;
  folder: string;
  /** The same for every ref, and free of credentials, so that the lock can hold it. */
  id: string;
}

/** Set inside a git hook, where they would point our commands at the user's own repository. */
const REPOSITORY_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|NAMESPACE|PREFIX)$/;

/** A relative `core.hooksPath` or `core.fsmonitor` of the user's would name a program in the fetched tree. */
const SETTINGS = ["core.hooksPath=/dev/null", "core.fsmonitor=false", "core.autocrlf=false", "core.eol=lf"];

/** Reads `URL[#ref[:folder]]`. Something on disk by that very name is never a git source. */
export function parseGitSource(argument: string | undefined): GitSource | undefined {
  if (argument === undefined || fs.existsSync(argument)) return undefined;
  const [, address = "", ref, folder = ""] = /^([^#]+)(?:#([^:]*)(?::(.*))?)?$/s.exec(argument) ?? [];
  const isRemote = /^[^/\\:]{2,}:/.test(address);
  if (!isRemote && !(ref !== undefined && fs.existsSync(address))) return undefined;
  const url = isRemote ? address.replace(/^gh:(.*?)(\.git)?$/, "https://github.com/$1.git") : path.resolve(address);
  const id =
    withoutCredentials(url).replace(/^file:\/\/|(\.git)?\/*$/g, "") +
    (folder ? `#:${path.posix.join(folder, ".")}` : "");
  return { url, ref: ref || "HEAD", folder, id };
}

/** Checks the source out into `into`, an empty folder, and gives the commit and the folder to work in. */
export async function checkOut(
  { url, ref, folder }: GitSource,
  into: string,
  session: Session,
): Promise<{ commit: string; workingDirectory: string }> {
  const what = `${withoutCredentials(url)} at ${ref}`;
  const reject = (reason: string): never => {
    const hint = "a source is written URL#ref:folder; check that git ls-remote URL works and lists the ref";
    fail({ code: "git", message: `cannot fetch ${what}: ${withoutCredentials(reason)}`, hint });
  };
  const git = (...args: string[]): Promise<Outcome> =>
    runGit([...SETTINGS.flatMap((setting) => ["-c", setting]), ...args], into, session);
  const must = ({ ok, output }: Outcome): string => (ok ? output : reject(output));
  if (/^[-+]|\*/.test(ref)) reject("that is not the name of a ref");
  must(await git("init", "--quiet", "--template="));
  const shallow = await git("fetch", "--quiet", "--depth=1", "--", url, ref);
  // Servers hand out neither abbreviated commits nor, over plain HTTP, a shallow history.
  const isCommit = !shallow.ok && /^[0-9a-f]{4,64}$/i.test(ref);
  if (isCommit) must(await git("fetch", "--quiet", "--tags", "--", url, "+refs/heads/*:refs/remotes/source/*"));
  else if (/shallow/.test(shallow.output)) must(await git("fetch", "--quiet", "--", url, ref));
  else must(shallow);
  const { ok, output: commit } = await git("rev-parse", "--verify", `${isCommit ? ref : "FETCH_HEAD"}^{commit}`);
  if (!ok) reject("it has no such commit");
  must(await git("checkout", "--quiet", "--detach", commit));
  fs.rmSync(path.join(into, ".git"), { recursive: true });
  const workingDirectory = path.join(into, folder);
  if (!statOf(workingDirectory)?.isDirectory() || !isWithin(into, fs.realpathSync(workingDirectory))) {
    reject(`it has no folder '${folder}'`);
  }
  return { commit, workingDirectory };
}

interface Outcome {
  ok: boolean;
  /** What git printed, or on failure the first line of its complaint. */
  output: string;
}

async function runGit(args: string[], cwd: string, session: Session): Promise<Outcome> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLES.test(name)));
  // In English, since a complaint decides what to try next.
  env.LC_ALL = "C";
  // Both git and ssh would ask on the terminal itself, past our pipes.
  if (!session.host.ask) {
    Object.assign(env, {
      GIT_TERMINAL_PROMPT: "0",
      SSH_ASKPASS_REQUIRE: "force",
      SSH_ASKPASS: env.SSH_ASKPASS ?? "false",
    });
  }
  const options = { cwd, env, signal: session.options.signal };
  const [error, stdout, stderr] = await new Promise<[Error | null, string, string]>((resolve) => {
    library("node:child_process").execFile("git", args, options, (...result) => resolve(result));
  });
  session.stopIfInterrupted();
  if (typeof codeOf(error) === "string") {
    const reason = codeOf(error) === "ENOENT" ? "it is not installed" : reasonOf(error);
    fail({ code: "git", message: `a git source needs the git command, and ${reason}`, hint: "put git on the PATH" });
  }
  const complaint = stderr.split(/\r?\n/).find((line) => !/^(warning:|hint:|$)/i.test(line)) ?? "git gave no reason";
  return { ok: !error, output: error ? complaint.replace(/^(fatal|error): /, "") : stdout.trim() };
}

function withoutCredentials(text: string): string {
  return text.replace(/(:\/\/)[^/\s]*@/g, "$1");
}
