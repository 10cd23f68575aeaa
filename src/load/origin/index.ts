import path from "node:path";
import { fail } from "../../diagnostics/problem.js";
import type { RunOptions } from "../../session/options.js";
import type { Session } from "../../session/session.js";
import { statOf } from "../../system/files.js";
import { type FetchedFiles, STDIN } from "../disk.js";
import { findGenerator, generatorsFrom, remoteOf } from "./generators.js";
import { type GitSource, parseGitSource } from "./git-source.js";
import { checkOut } from "./git.js";
import { withTemporaryFolder } from "./temporary.js";

/** Where a run's manifests and templates come from, and where its files go. */
export interface Origin {
  kind: "folder" | "template" | "generator" | "git";
  workingDirectory: string;
  /** The output root. */
  root: string;
  /** A lone template's file name. */
  template?: string;
  /** Set for a git source. */
  fetched?: FetchedFiles & { source: GitSource; id: string; commit: string };
}

/** Runs `work` on the origin that the options name. A git source's checkout lasts only that long. */
export async function withOrigin<T>(session: Session, work: (origin: Origin) => Promise<T>): Promise<T> {
  const { workingDirectory: argument, generator, trust } = session.options;
  const named = parseGitSource(argument);
  if (named && generator !== undefined) {
    const hint = `name its folder: URL#ref:.tmpltr/${generator}`;
    fail({ code: "usage", message: "--generator cannot go with a git source", hint });
  }
  const root = outputRootOf(session.options);
  const local = named ? undefined : localOrigin(argument, generator, root);
  const source = named ?? (local?.kind === "generator" ? remoteOf(local.workingDirectory) : undefined);
  if (!source) return work(local!);
  return withTemporaryFolder(session, async (folder) => {
    const { commit, workingDirectory, unusable } = await checkOut(source, folder, session);
    const label = `${path.posix.basename(source.id.split("#")[0]!)}#${source.ref}`;
    const fetched = { folder, label, confined: !trust, unusable, source, id: source.id, commit };
    return work({ kind: "git", workingDirectory, root, fetched });
  });
}

/** The output root is known before anything is loaded or fetched. For a lone template, `out` names the file itself. */
export function outputRootOf({ workingDirectory: argument, out }: RunOptions): string {
  if (parseGitSource(argument)) return path.resolve(out ?? ".");
  if (!isLoneTemplate(argument)) return path.resolve(out ?? argument);
  return out === undefined ? process.cwd() : path.dirname(path.resolve(out));
}

/** A lone template with no `out` is only printed. */
export function writesFiles({ workingDirectory: argument, out }: RunOptions): boolean {
  return out !== undefined || !isLoneTemplate(argument);
}

function isLoneTemplate(argument: string): boolean {
  const stats = statOf(path.resolve(argument));
  return stats ? !stats.isDirectory() : argument === "-";
}

function localOrigin(argument: string, generator: string | undefined, root: string): Origin {
  const place = path.resolve(argument);
  const stats = statOf(place);
  if (!stats && argument !== "-")
    fail({ code: "not-found", message: `${argument} does not exist`, hint: adviceOn(argument) });
  if (isLoneTemplate(argument)) {
    return {
      kind: "template",
      workingDirectory: path.dirname(place),
      root,
      template: stats ? path.basename(place) : STDIN,
    };
  }
  if (generator === undefined) return { kind: "folder", workingDirectory: place, root };
  return { kind: "generator", workingDirectory: findGenerator(generator, place), root };
}

/** A hint for an argument that names nothing. It may be meant as a subcommand, which other tools have. */
function adviceOn(argument: string): string {
  if (/^(help|init|version|list|lint|check|diff|update|watch)$/.test(argument)) return `did you mean --${argument}?`;
  if (generatorsFrom(process.cwd()).has(argument)) return `to run the generator of that name, write -g ${argument}`;
  return "the argument is a folder to work in, one template, or a git URL";
}
