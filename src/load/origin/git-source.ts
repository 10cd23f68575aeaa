// How a git source is written, and how it may be shown.
import fs from "node:fs";
import path from "node:path";
import { fail } from "../../diagnostics/problem.js";

export interface GitSource {
  /** The URL as it was given, with any credentials. */
  url: string;
  /** The URL without a password or token, so that it can be kept and fetched again. */
  address: string;
  ref: string;
  folder: string;
  /** Names the source in the lock. It has neither the ref nor credentials. */
  id: string;
  /** Set if a password may hide in what reads as the URL's host, path or ref: all of it that is safe to show. */
  safeEnd?: string;
}

export const ENCODE_PASSWORD = "in a URL's password, write / as %2F, # as %23, ? as %3F and @ as %40";

/** Reads `URL[#ref[:folder]]`. Something on disk by that very name is never a git source. */
export function parseGitSource(argument: string | undefined): GitSource | undefined {
  if (argument === undefined || fs.existsSync(argument)) return undefined;
  const [, place = "", ref, folder = ""] = /^([^#]+)(?:#([^:]*)(?::(.*))?)?$/s.exec(argument) ?? [];
  const isRemote = /^[^/\\:]{2,}:/.test(place);
  if (!isRemote && !(ref !== undefined && fs.existsSync(place))) return undefined;
  const url = isRemote ? place.replace(/^gh:(.*?)(\.git)?$/, "https://github.com/$1.git") : path.resolve(place);
  const repository = withoutCredentials(url).replace(/^file:\/\/|(\.git)?\/*$/g, "");
  const id = folder ? `${repository}#:${path.posix.join(folder, ".")}` : repository;
  const address = /^(git\+)?ssh/i.test(url) ? url.replace(/(:\/\/[^/:]*):[^/]*@/, "$1@") : withoutCredentials(url);
  return { url, address, ref: ref || "HEAD", folder, id, safeEnd: isRemote ? safeEndOf(argument) : undefined };
}

/** The source at another ref, as it would be written on the command line. */
export function argumentFor({ url, folder }: GitSource, ref: string): string {
  return `${url}#${ref}${folder && `:${folder}`}`;
}

/** A `/`, `#` or `?` ends a URL's host, even in a password. Then an `@` and the real host follow later. */
function safeEndOf(argument: string): string | undefined {
  const [, host = "", rest = ""] = /^[^/]*:\/\/(?:[^/#?]*@)?([^/#?]*)(.*)$/s.exec(argument) ?? [];
  if (/^[^[]*:(?!\d+$)/.test(host) && rest.includes("@")) {
    // Which `@` ends the password would be a guess, and a wrong one would send it to a stranger.
    const message = "the git URL cannot be read; it is not shown, because it seems to hold a password";
    fail({ code: "git", message, hint: ENCODE_PASSWORD });
  }
  const mayHoldPassword = /^[^/]*:\/\/[^/#?]*:/.test(argument)
    ? /@([^@/]+\/|[a-z][^@]*$)/i.test(rest)
    : /^[^/]*:\/\/[^/#][^#]*\/[^#]*@[^@/]+\/|^[^/:@]+:(?!\/\/)[^#]*@/.test(argument);
  return mayHoldPassword ? `…${argument.slice(argument.lastIndexOf("@"))}` : undefined;
}

export function withoutCredentials(text: string): string {
  return text.replace(/(:\/\/)[^/]*@/g, "$1");
}
