// Runs git for one source, in a temporary repository.
import path from "node:path";
import { fail, type Problem } from "../../diagnostics/problem.js";
import type { Session } from "../../session/session.js";
import { codeOf, reasonOf } from "../../system/errors.js";
import { library } from "../../system/libraries.js";
import { ENCODE_PASSWORD, type GitSource, withoutCredentials } from "./git-source.js";
import { makeEmptyFolder } from "./temporary.js";

export interface Outcome {
  ok: boolean;
  /** What git printed, or on failure the first line of its complaint. */
  output: string;
}

/** Inside a git hook these describe the user's own repository, and would misdirect our commands. */
const REPOSITORY_VARIABLES = new Set([
  // What `git rev-parse --local-env-vars` lists, less the GIT_CONFIG_* settings, which may say how to reach a server.
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_COMMON_DIR",
  "GIT_CONFIG",
  "GIT_DIR",
  "GIT_GRAFT_FILE",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_INDEX_FILE",
  "GIT_INTERNAL_SUPER_PREFIX",
  "GIT_NO_REPLACE_OBJECTS",
  "GIT_OBJECT_DIRECTORY",
  "GIT_PREFIX",
  "GIT_REPLACE_REF_BASE",
  "GIT_SHALLOW_FILE",
  "GIT_WORK_TREE",
  // What a server sets while it takes a push. In quarantine, git refuses to update any ref.
  "GIT_NAMESPACE",
  "GIT_PROTOCOL",
  "GIT_QUARANTINE_PATH",
]);
const SETTING_VARIABLES = /^(GIT_(CONFIG|ATTR|DEFAULT|TEMPLATE)|GIT_.*_PATHSPECS$|XDG_CONFIG_HOME$)/;

/** A relative `core.hooksPath` or `core.fsmonitor` of the user's would name a program in the fetched tree. */
const SETTINGS = ["core.hooksPath=/dev/null", "core.fsmonitor=false", "core.autocrlf=false", "core.eol=lf"];

export class Git {
  readonly gitFolder: string;

  constructor(
    readonly source: GitSource,
    /** The folder into which the files are checked out. */
    readonly workTree: string,
    private readonly session: Session,
  ) {
    this.gitFolder = path.join(workTree, ".git");
  }

  /** Starts again, with an empty repository. */
  async init(hash: "sha1" | "sha256" = "sha1"): Promise<void> {
    makeEmptyFolder(this.gitFolder);
    this.must(await this.local(["init", "--quiet", "--template="], { GIT_DEFAULT_HASH: hash }));
  }

  /** Runs a command that talks to the server. It has the user's settings, which say how to reach one. */
  remote(args: string[]): Promise<Outcome> {
    // Both git and ssh would ask on the terminal itself, past our pipes.
    const silent = {
      GIT_TERMINAL_PROMPT: "0",
      SSH_ASKPASS_REQUIRE: "force",
      SSH_ASKPASS: process.env.SSH_ASKPASS ?? "false",
    };
    return this.run(args, { ...process.env, ...(this.session.host.ask ? {} : silent) });
  }

  /**
   * Runs a command without the user's settings, attributes and filters, so that a commit gives everyone the same files.
   */
  local(args: string[], variables: NodeJS.ProcessEnv = {}): Promise<Outcome> {
    const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !SETTING_VARIABLES.test(name)));
    const isolated = { HOME: this.gitFolder, GIT_CONFIG_NOSYSTEM: "1", GIT_ATTR_NOSYSTEM: "1" };
    return this.run(args, { ...inherited, ...isolated, ...variables });
  }

  /** The output of a command that must succeed. */
  must({ ok, output }: Outcome): string {
    return ok ? output : fail(this.problem(output));
  }

  problem(reason: string): Problem {
    const { url, ref, safeEnd } = this.source;
    if (safeEnd) {
      const message = `cannot fetch ${safeEnd}; the reason is not shown, because the URL may hold a password`;
      return { code: "git", message, hint: `${ENCODE_PASSWORD}; git ls-remote URL shows what else is wrong` };
    }
    const hint = "a source is written URL#ref:folder; check that git ls-remote URL works and lists the ref";
    return { code: "git", message: `cannot fetch ${withoutCredentials(url)} at ${ref}: ${this.redact(reason)}`, hint };
  }

  /** Takes the password out of git's complaint. ssh quotes it as part of the user's name, with no `://` before it. */
  redact(complaint: string): string {
    const password = /:\/\/[^/:]*(:[^/]*)@/.exec(this.source.url)?.[1];
    return withoutCredentials(password ? complaint.replaceAll(`${password}@`, "@") : complaint);
  }

  private async run(args: string[], variables: NodeJS.ProcessEnv): Promise<Outcome> {
    const inherited = Object.entries(variables).filter(([name]) => !REPOSITORY_VARIABLES.has(name));
    // git must speak English, since its complaint decides what to try next.
    const env = { ...Object.fromEntries(inherited), LC_ALL: "C" };
    // git is not started in the work tree, where Windows would look for git.exe first.
    const options = { cwd: this.gitFolder, env, signal: this.session.signal, maxBuffer: Infinity };
    const all = ["-C", this.workTree, ...SETTINGS.flatMap((setting) => ["-c", setting]), ...args];
    const [error, stdout, stderr] = await new Promise<[Error | null, string, string]>((resolve) => {
      library("node:child_process").execFile("git", all, options, (...result) => resolve(result));
    });
    this.session.stopIfInterrupted();
    if (typeof codeOf(error) === "string") {
      const reason = codeOf(error) === "ENOENT" ? "it is not installed" : reasonOf(error);
      fail({ code: "git", message: `a git source needs the git command, and ${reason}`, hint: "put git on the PATH" });
    }
    const complaint = stderr.split(/\r?\n/).find((line) => !/^(warning:|hint:|$)/i.test(line)) ?? "git gave no reason";
    return { ok: !error, output: error ? complaint.replace(/^(fatal|error): /, "") : stdout.trim() };
  }
}
