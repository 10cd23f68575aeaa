// Docker and buildah behind one shape: each builds the image, and gives the command that runs it and a way to stop it.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";

const show = (command, ...args) => execFileSync(command, args, { stdio: ["ignore", 2, 2] });
const ask = (command, ...args) => execFileSync(command, args, { encoding: "utf8" }).trim();

function descendants(pid) {
  const tasks = fs.readdirSync(`/proc/${pid}/task`);
  const children = tasks.flatMap(
    (task) => fs.readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").match(/\d+/g) ?? [],
  );
  return children.flatMap((child) => [child, ...descendants(child)]);
}

function docker(tag, buildArgs) {
  show("docker", "build", "--tag", tag, ...buildArgs);
  return {
    command: (flags, args) => ["docker", ["run", "--rm", "--interactive", ...flags, tag, ...args]],
    terminate: (client) => client.kill(),
  };
}

function buildah(tag, buildArgs) {
  // These work without a runtime or overlay mounts, as inside another container.
  process.env.BUILDAH_ISOLATION ??= "chroot";
  process.env.STORAGE_DRIVER ??= "vfs";
  show("buildah", "build", "--tag", tag, ...buildArgs);
  const container = ask("buildah", "from", "--pull-never", tag);
  process.on("exit", () => ask("buildah", "rm", container));
  // `buildah run` neither uses the entrypoint nor, in a chroot, makes it PID 1.
  const { Entrypoint, Cmd } = JSON.parse(ask("buildah", "inspect", container)).OCIv1.config;
  return {
    command(flags, args, { asInit } = {}) {
      const where = asInit
        ? ["--cap-add=CAP_SYS_ADMIN", container, "unshare", "--pid", "--fork", "--kill-child"]
        : [container];
      return ["buildah", ["run", ...flags, ...where, ...Entrypoint, ...(args.length > 0 ? args : (Cmd ?? []))]];
    },
    terminate(client) {
      const isInit = (pid) => /^NSpid:.*\t1$/m.test(fs.readFileSync(`/proc/${pid}/status`, "utf8"));
      process.kill(Number(descendants(client.pid).findLast(isInit)));
    },
  };
}

export const ENGINES = { docker, buildah };

/** The docker command may be there with no engine behind it. */
export const defaultEngine = () => (spawnSync("docker", ["info"]).status === 0 ? "docker" : "buildah");
