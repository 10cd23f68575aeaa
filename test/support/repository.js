import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import { pathToFileURL } from "node:url";
import { project } from "./project.js";

/** So that the same files give the same commit. */
const DATES = { GIT_AUTHOR_DATE: "2024-01-01T00:00:00Z", GIT_COMMITTER_DATE: "2024-01-01T00:00:00Z" };

/** Runs git in `dir`, untouched by the user's own configuration. */
export function git(dir, ...args) {
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: os.devNull, GIT_CONFIG_NOSYSTEM: "1", ...DATES };
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  return execFileSync("git", [...identity, ...args], { cwd: dir, env, encoding: "utf8" }).trim();
}

/** A project that is a git repository, with `files` and `links` (path: target) committed to main and tagged v1. */
export function repository(files, links = {}, initFlags = []) {
  const repo = project(files);
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, repo.path(name));
  repo.url = pathToFileURL(repo.dir).href;
  repo.commit = (tag) => {
    git(repo.dir, "add", "--all");
    git(repo.dir, "commit", "--quiet", "--message", tag);
    git(repo.dir, "tag", "--annotate", "--message", tag, tag);
    return git(repo.dir, "rev-parse", "HEAD");
  };
  git(repo.dir, "init", "--quiet", "--initial-branch=main", ...initFlags);
  repo.first = repo.commit("v1");
  return repo;
}
