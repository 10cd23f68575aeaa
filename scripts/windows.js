// `npm run test:windows [-- FILES]`: runs tests on Windows' Node, under Wine. Needs Linux on x64, wine and micromamba.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { WORK } from "./packages.js";
import { ROOT } from "./setup.js";

const NODE_VERSION = "20.20.0";
/** Most others need a shell, git, or POSIX modes, links and signals; or tsx, whose compiler does not start under Wine. */
const FILES = [
  "package/windows",
  "templates/mustache",
  "templates/filters",
  "templates/expressions",
  "values/computed",
  "escape/choosing-a-format",
  "escape/exact-mode",
  "escape/auto-mode",
  "escape/blocks",
  "escape/formats/compose",
  "escape/formats/dockerfile",
  "escape/formats/nginx",
].map((name) => `test/${name}.test.js`);

/** Node on Windows cannot use the handles that it inherits from Linux, so a first one starts the tests and keeps a log. */
const RELAY = `
  const [log, ...args] = process.argv.slice(1);
  const { status, stdout, stderr } = require("child_process").spawnSync(process.execPath, args, { maxBuffer: 2 ** 28 });
  require("fs").writeFileSync(log, stdout + "" + stderr);
  process.exit(status ?? 1);`;

const onDriveZ = (file) => `Z:${file.replaceAll("/", "\\")}`;
const env = {
  ...process.env,
  LC_ALL: "C.UTF-8",
  WINEPREFIX: path.join(WORK, "wine"),
  WINEDEBUG: "-all",
  // Or Wine would offer to download these.
  WINEDLLOVERRIDES: "mscoree,mshtml=",
  NODE_EXTRA_CA_CERTS: undefined,
};

function wine(...args) {
  const { status, error } = spawnSync("wine", args, { cwd: ROOT, env, stdio: "ignore" });
  if (error) throw new Error("cannot run wine; on Debian: apt-get install wine wine64", { cause: error });
  return status ?? 1;
}

const node = path.join(WORK, `windows-node-${NODE_VERSION}`, "node.exe");
if (!fs.existsSync(node)) {
  const from = ["--platform", "win-64", "--override-channels", "-c", "conda-forge", `nodejs=${NODE_VERSION}`];
  execFileSync("micromamba", ["create", "-q", "-y", "-p", path.dirname(node), ...from], { stdio: "inherit" });
}
if (!fs.existsSync(env.WINEPREFIX)) wine("winecfg", "-v", "win10");

const args = process.argv.length > 2 ? process.argv.slice(2) : FILES;
const reporter = args.some((arg) => arg.startsWith("--test-reporter")) ? [] : ["--test-reporter=./scripts/reporter.js"];
const log = path.join(WORK, "windows.log");
fs.writeFileSync(log, "Node did not start under Wine\n");
process.exitCode = wine(node, "-e", RELAY, onDriveZ(log), "--test", ...reporter, ...args);
process.stdout.write(fs.readFileSync(log));
