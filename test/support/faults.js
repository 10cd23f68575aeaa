import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { CLI, project, REPOSITORY } from "./project.js";

export const NOBODY = 65534;
const isRoot = process.getuid?.() === 0;
const works = (command, args, options) => spawnSync(command, args, options).status === 0;

/** Options for `test`, each with the reason to skip where it cannot run. */
export const needs = {
  root: { skip: !isRoot && "needs root" },
  get user() {
    const can = !isRoot || works(process.execPath, ["-v"], { uid: NOBODY, gid: NOBODY });
    return { skip: !can && "needs a node that other users may run" };
  },
  get exfat() {
    const has = ["mkfs.exfat", "mount.exfat-fuse"].every((tool) => works("sh", ["-c", `command -v ${tool}`]));
    const can = has && fs.existsSync("/dev/fuse") && isRoot && works("losetup", ["-f"]);
    return can ? this.mounts : { skip: "needs root, FUSE, a loop device, exfat-fuse and exfatprogs" };
  },
  get userNamespaces() {
    return works("unshare", ["-r", "true"]) ? this.mounts : { skip: "needs user namespaces" };
  },
  get mounts() {
    const can = isRoot && works("unshare", ["-m", "sh", "-c", `mount -t tmpfs x "${project().dir}" && setpriv true`]);
    return { skip: can ? this.user.skip : "needs root on Linux, with the right to mount" };
  },
};

/** Options for a run that meets trap.js. */
export function trap(settings) {
  const preload = new URL("trap.js", import.meta.url).href;
  return {
    env: {
      NODE_OPTIONS: `--import=${preload}`,
      BUN_OPTIONS: `--preload=${fileURLToPath(preload)}`,
      TRAP: JSON.stringify({ calls: ["renameSync"], ...settings }),
    },
  };
}

/** Starts a run and resolves once it is held in the trap. `release` lets it go on, and gives its result. */
export async function held(p, args, settings) {
  const gate = project();
  const run = p.start(args, trap({ ...settings, until: gate.path("open") }));
  await until(run, () => run.output.stderr.includes("trapped"));
  return { ...run, release: () => (gate.write({ [`open${settings.nth ?? 1}`]: "" }), run.done) };
}

/** Waits for `condition`, and fails if the started command ends first. */
export async function until({ child, output }, condition) {
  while (!condition()) {
    assert.ok(child.exitCode === null && child.signalCode === null, `never: ${condition}\n${output.stderr}`);
    await sleep(5);
  }
}

let copy;

/** The checkout may lie where other users cannot read. A plain run needs nothing from node_modules. */
function publicCli() {
  if (!copy) {
    copy = project({ "package.json": '{"type": "module"}' });
    fs.cpSync(path.dirname(CLI), copy.path("dist"), { recursive: true });
    fs.symlinkSync(path.join(REPOSITORY, "node_modules"), copy.path("node_modules"));
    spawnSync("chmod", ["-R", "a+rX", copy.dir]);
  }
  return copy.path("dist/cli.cjs");
}

/** Gives the project to the user that `runAsUser` runs as. */
export function ownedByUser(p) {
  if (isRoot) spawnSync("chown", ["-R", `${NOBODY}:${NOBODY}`, p.dir]);
  return p;
}

export function runAsUser(p, ...args) {
  const user = isRoot ? { uid: NOBODY, gid: NOBODY } : {};
  return spawnSync(process.execPath, [publicCli(), ...args], { cwd: p.dir, env: {}, encoding: "utf8", ...user });
}

/** Lines for `withMounts` that put an empty exFAT disk on the folder `disk`, until the script ends. */
export const MOUNT_EXFAT = `truncate -s 8M image; mkfs.exfat image >/dev/null; top=$PWD; loop=$(losetup -f --show image)
  trap 'cd "$top"; umount disk; losetup -d $loop' EXIT
  mount.exfat-fuse $loop disk >/dev/null 2>&1`;

/** Runs a script with mounts of its own. In it `tmpltr` prints its exit status, and `AS=$USER` makes it drop root. */
export function withMounts(p, script) {
  const env = { PATH: process.env.PATH, NODE: process.execPath, CLI: publicCli() };
  const prelude = `set -e; USER="setpriv --reuid ${NOBODY} --regid ${NOBODY} --clear-groups"
    tmpltr() { $AS "$NODE" "$CLI" "$@" && echo "exit 0" || echo "exit $?"; }`;
  const result = spawnSync("unshare", ["-m", "sh", "-c", `${prelude}\n${script}`], {
    cwd: p.dir,
    env,
    encoding: "utf8",
  });
  assert.equal(result.status, 0, result.stderr);
  return result;
}
