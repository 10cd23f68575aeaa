// A preview changes nothing, not even a time. The cases are those in which a real run experiments on the disk.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { apply, plan } from "../../dist/index.js";
import { showsV } from "../support/entries.js";
import { MOUNT_EXFAT, needs, withMounts } from "../support/faults.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

const PREVIEWS = ["--dryrun", "--diff", "--check"];

/** The times of the project's folder and of all that is in it. */
function timesIn(p) {
  return [".", ...fs.readdirSync(p.dir, { recursive: true }).sort()].map((name) => {
    const { mtimeNs, ctimeNs } = fs.lstatSync(p.path(name), { bigint: true });
    return `${name} ${mtimeNs} ${ctimeNs}`;
  });
}

async function assertPreviewsLeaveAlone(p, { secrets = [] } = {}) {
  const before = timesIn(p);
  // A disk's clock moves in steps of some milliseconds.
  await sleep(20);
  // On macOS, two Unicode forms are one name, and planning fails.
  await plan({ workingDirectory: p.dir, secrets: secrets.map((name) => p.path(name)) }).catch((error) =>
    assert.match(error.message, /for the same name/),
  );
  assert.deepEqual(timesIn(p), before, "plan()");
  for (const flag of PREVIEWS) {
    p.run([flag, ...secrets.flatMap((name) => ["--secrets", name])]);
    assert.deepEqual(timesIn(p), before, flag);
  }
}

test("a file whose mode is wrong", POSIX_ONLY, async () => {
  await assertPreviewsLeaveAlone(
    job({ values: { v: 1 }, files: [showsV("d/a", { mode: "600" })] }, { "d/a": "v=1\n" }),
  );
});

test("two names that differ only in their Unicode form", async () => {
  await assertPreviewsLeaveAlone(
    job({ values: { v: 1 }, files: [showsV("d/caf\xe9"), showsV("d/cafe\u0301")] }, { "d/other": "" }),
  );
});

test("a tracked secret, whose digest a real run keeps in the state folder", async () => {
  const p = job({ track: true, files: [{ destination: "key", content: "{{pw}}" }] }, { "s.json": '{"pw": "hunter2"}' });
  await assertPreviewsLeaveAlone(p, { secrets: ["s.json"] });
  assert.equal(fs.existsSync(p.stateDir), false);
});

test("apply keeps to its plan where a file whose mode was wrong has gone since", POSIX_ONLY, async () => {
  const files = [showsV("d/a", { mode: "600" }), showsV("d/b")];
  const p = job({ values: { v: 1 }, files }, { "d/a": "v=1\n", "d/b": "v=1\n" });
  const planned = await plan({ workingDirectory: p.dir });
  fs.rmSync(p.path("d/a"));
  p.write({ "d/b": "edited" });
  await apply(planned);
  assert.equal(p.read("d/b"), "edited");
});

/**
 * Mounts a disk by the script `mount`, and runs each preview and then the real run into it. Gives each one's name and exit
 * status, with " wrote" after it if a time on the disk has changed.
 */
function runsOn(mount, entries, prepare = "") {
  const library = `import { plan } from "${new URL("../../dist/index.js", import.meta.url)}";
    await plan({ out: "disk" }).then(() => console.log("planned"), () => console.log("failed"));`;
  const { stdout } = withMounts(
    job({ values: { v: 1 }, files: entries }, { "plan.mjs": library }),
    `mkdir disk; ${mount}
    ${prepare}
    find disk -exec touch -d 2001-01-01 {} +
    list() { find disk -printf '%p %T@ %C@\\n' | sort; }
    before=$(list); sleep 0.02
    report() { echo "$@$(test "$(list)" = "$before" || echo " wrote")"; }
    for flag in ${PREVIEWS.join(" ")}; do report $flag "$(tmpltr --out disk $flag | tail -1)"; done
    report "$("$NODE" plan.mjs)"
    report real "$(tmpltr --out disk)"`,
  );
  return stdout.trim().split("\n");
}

// The real run changes a time even where it writes no file. That shows that it has experimented, and that it was seen.
const ALL_FAIL = ["--dryrun exit 1", "--diff exit 1", "--check exit 1", "failed", "real exit 1 wrote"];
const OUT_OF_DATE = ["--dryrun exit 0", "--diff exit 0", "--check exit 3", "planned", "real exit 0 wrote"];
const UP_TO_DATE = ["--dryrun exit 0", "--diff exit 0", "--check exit 0", "planned", "real exit 0 wrote"];
const WITH_MODE = [showsV("a", { mode: "600" })];

describe("on a disk in memory", needs.mounts, () => {
  test("two names that differ only by case, where no name is listed to try it on", () => {
    assert.deepEqual(runsOn("mount -t tmpfs x disk", [showsV("Bob"), showsV("bob")]), OUT_OF_DATE);
  });

  test("a wrong mode, where the type of the disk is not known to keep modes", () => {
    assert.deepEqual(runsOn("mount -t ramfs x disk", WITH_MODE, "echo v=1 > disk/a"), OUT_OF_DATE);
  });
});

test("apply takes back a warning that rested on a wrong guess", needs.mounts, () => {
  const library = `import { apply, plan } from "${new URL("../../dist/index.js", import.meta.url)}";
    const planned = await plan({ out: "disk", secrets: { v: 1 } });
    const applied = await apply(planned);
    for (const { diagnostics } of [planned, applied]) console.log(diagnostics.map(({ code }) => code));`;
  // With all of it open to everyone, it looks like a Windows drive, which ignores modes.
  const script = `mkdir disk; mount -t ramfs x disk; echo v=1 > disk/a; chmod 777 disk disk/a
    "$NODE" apply.mjs; stat -c %a disk/a`;
  const { stdout } = withMounts(job({ files: WITH_MODE }, { "apply.mjs": library }), script);
  assert.equal(stdout, "[ 'mode-not-set' ]\n[]\n600\n");
});

test("--check passes in a user namespace that does not map a file's owner", needs.userNamespaces, () => {
  const script = `chown 4321 a; chmod 666 a; AS="unshare -r"; tmpltr; tmpltr --check; stat -c %a a`;
  const { stdout } = withMounts(job({ values: { v: 1 }, files: WITH_MODE }, { a: "v=1\n" }), script);
  assert.equal(stdout, "exit 0\nexit 0\n666\n");
});

describe("on exFAT", needs.exfat, () => {
  test("two names that differ only by case, on an empty disk", () => {
    assert.deepEqual(runsOn(MOUNT_EXFAT, [showsV("Bob"), showsV("bob")]), ALL_FAIL);
  });

  test("a name that the disk cannot hold", () => {
    assert.deepEqual(runsOn(MOUNT_EXFAT, [showsV("12:00")]), ALL_FAIL);
  });

  test("names that only Windows refuses, or that only macOS takes for one", () => {
    assert.deepEqual(
      runsOn(MOUNT_EXFAT, [showsV("con.txt"), showsV("end."), showsV("caf\xe9"), showsV("cafe\u0301")]),
      OUT_OF_DATE,
    );
  });

  test("a mode that the disk ignores", () => {
    assert.deepEqual(runsOn(MOUNT_EXFAT, WITH_MODE, "echo v=1 > disk/a"), UP_TO_DATE);
  });
});
