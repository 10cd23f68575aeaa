// Disturbs a run of the library in this process, at one of the calls by which it changes the disk or starts a hook.
import childProcess from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const WITH_PATHS = [
  "mkdirSync",
  "renameSync",
  "linkSync",
  "copyFileSync",
  "unlinkSync",
  "rmSync",
  "rmdirSync",
  "writeFileSync",
  "openSync",
];
const WITH_DESCRIPTORS = ["writeSync", "ftruncateSync", "fsyncSync"];
/** About as many as a run makes that changes every file of the model. */
const USUAL_CALLS = 110;

// The first recursive `rmSync` makes Node keep the functions of `fs` for good. They must not be the disturbed ones.
fs.rmSync(fs.mkdtempSync(path.join(os.tmpdir(), "tmpltr-test-")), { recursive: true });

/**
 * Runs `work(signal)` on the project in `root`. The `fault` comes `at` that percentage of the usual calls:
 * - `kill`: this call and all later ones fail, which leaves the disk as a killed process does;
 * - `full disk`: this call fails; `two errors`: and so does one a little later, most likely in the rollback;
 * - `signal`: the run is told to stop; `edit`: `edit` is called, with the paths that the call is about.
 */
export async function disturbed(root, { fault, at, edit }, work) {
  const nth = Math.floor((at * USUAL_CALLS) / 100);
  const stop = new AbortController();
  let count = 0;
  let isInside = false;

  function meet(args) {
    const position = count++;
    if (fault === "kill" && position >= nth) throw systemError("EIO");
    if (fault === "two errors" && position === nth + 1 + (at % 5)) throw systemError("EIO");
    if (position !== nth) return;
    if (fault === "signal") stop.abort();
    else if (fault !== "edit") throw systemError("ENOSPC");
    else if (typeof args[0] === "string") edit(args.slice(0, 2));
  }

  const isOurs = ([first, second], name) => {
    if (name === "openSync" && (second ?? "r") === "r") return false;
    if (typeof first === "number") return first > 2;
    return name === "spawn"
      ? first === "sh"
      : [root, process.env.XDG_STATE_HOME].some((top) => String(first).startsWith(top));
  };
  const calls = [...[...WITH_PATHS, ...WITH_DESCRIPTORS].map((name) => [fs, name]), [childProcess, "spawn"]];
  const originals = calls.map(([module, name]) => module[name]);
  calls.forEach(([module, name], i) => {
    module[name] = (...args) => {
      if (isInside) return originals[i](...args);
      isInside = true;
      try {
        if (isOurs(args, name)) meet(args);
        return originals[i](...args);
      } finally {
        isInside = false;
      }
    };
  });
  try {
    return await work(stop.signal);
  } finally {
    calls.forEach(([module, name], i) => (module[name] = originals[i]));
    ageJournals(root);
  }
}

function systemError(code) {
  return Object.assign(new Error(code), { code, errno: -os.constants.errno[code] });
}

/** This process lives on, so only their age can show that their runs are over. */
function ageJournals(root) {
  const folder = path.join(root, ".tmpltr-run");
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) fs.utimesSync(path.join(folder, name), 1, 1);
}
