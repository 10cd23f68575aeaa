// Importing or running this installs and builds, each only when missing or stale.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export const ROOT = path.join(import.meta.dirname, "..");

const BUILD_INPUTS = ["src", "schema", "scripts", "package.json", "package-lock.json", "tsconfig.json"];
/** The command, and the last file that a build writes, so that one cut short does not count. */
const BUILD_OUTPUTS = ["dist/cli.cjs", "dist/BUNDLED-LICENSES.txt"];

const readJson = (file) => JSON.parse(fs.readFileSync(path.join(ROOT, file), "utf8"));
const stat = (file) => fs.statSync(path.join(ROOT, file), { throwIfNoEntry: false });

function isInstalled() {
  return Object.entries(readJson("package-lock.json").packages).every(([folder, { version, optional }]) => {
    const file = `${folder}/package.json`;
    return folder === "" || (stat(file) ? readJson(file).version === version : optional);
  });
}

/** A folder's own time counts too: it is the only trace of a deleted file. */
function lastChange(file) {
  const stats = stat(file);
  const names = stats?.isDirectory() ? fs.readdirSync(path.join(ROOT, file)) : [];
  return Math.max(stats?.mtimeMs ?? 0, ...names.map((name) => lastChange(`${file}/${name}`)));
}

function isBuilt() {
  const changed = Math.max(...BUILD_INPUTS.map(lastChange));
  return BUILD_OUTPUTS.every((file) => stat(file)?.mtimeMs >= changed);
}

/** Stdin and stdout belong to the command that comes after. */
function step(what, command) {
  console.error(`${what}…`);
  const { status } = spawnSync(command, { cwd: ROOT, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstalled()) {
  // An outer npm hands its flags down in the environment, as in `npm install -g` or `npm start --silent`.
  const here = "--prefix . --global=false --location=project --dry-run=false --include=dev --include=optional";
  const quick = "--ignore-scripts --prefer-offline --no-audit --no-fund";
  step("Installing dependencies", `npm ci ${here} ${quick} --loglevel=warn`);
}
if (!isBuilt()) step("Building", "node scripts/build.js");
