// `npm test [-- FILES --quick --node-flag=VALUE]`. The files are listed here because Node 20 takes no glob, and given the
// folder it would run the support files too. With TMPLTR set, it runs the tests that start the command, on that program.
import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { ROOT } from "./setup.js";

/** Between them they reach every stage, and start the command least often. */
const QUICK =
  /^test.(cli.flags|templates.(mustache|filters)|values.input-schemas|library.api|package.code-cache|data.(csv|dotenv|json|toml|yaml)|escape.formats.(json|yaml|toml))\.test/;

function allFiles() {
  const names = fs.readdirSync(path.join(ROOT, "test"), { recursive: true });
  return names.filter((name) => name.endsWith(".test.js")).map((name) => path.join("test", name));
}

function startsCommand(file) {
  const text = fs.readFileSync(path.join(ROOT, file), "utf8");
  return /\.(ok|made|fails|exits)\(|\bp\.run\(|COMMAND/.test(text) && !/(install|code-cache)\.test/.test(file);
}

const args = process.argv.slice(2);
const isQuick = args.includes("--quick");
const flags = args.filter((arg) => arg.startsWith("-") && arg !== "--quick");
const named = args.filter((arg) => !arg.startsWith("-")).map((file) => path.resolve(process.env.INIT_CWD ?? ".", file));
const isWanted = (file) => (!isQuick || QUICK.test(file)) && (!process.env.TMPLTR || startsCommand(file));
const files = named.length > 0 ? named : allFiles().filter(isWanted);

if (!flags.some((flag) => flag.startsWith("--test-reporter="))) flags.push("--test-reporter=./scripts/reporter.js");
// Node would leave one core idle.
flags.unshift(`--test-concurrency=${os.availableParallelism()}`);

const runner = spawn(process.execPath, ["--import", "tsx", "--test", ...flags, ...files], {
  cwd: ROOT,
  env: { ...(isQuick && { SCALE: "0.1" }), ...process.env },
  stdio: "inherit",
});
process.on("SIGTERM", () => runner.kill());
runner.on("exit", (status) => (process.exitCode = status ?? 1));
