// `npm run executable [-- --target NAME…]`: compiles the command into one file that needs no Node. See docs/install.md.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { installed } from "./packages.js";

process.chdir(path.join(import.meta.dirname, ".."));
const { bundling, licenceNotices, sharedBuiltIns, visibleLibraries } = await import("./bundle.js");

const BUN_VERSION = "1.5.0";
const TARGETS = [
  "linux-x64",
  "linux-arm64",
  "linux-x64-musl",
  "linux-arm64-musl",
  "darwin-x64",
  "darwin-arm64",
  "windows-x64",
];
const FLAGS = [
  "--compile",
  "--bytecode",
  // Bun would read these from whatever folder tmpltr runs in, and a bunfig.toml can name code to run.
  "--no-compile-autoload-dotenv",
  "--no-compile-autoload-bunfig",
  // A plugin's packages are found as Node finds them, and a missing one is never downloaded.
  "--compile-autoload-package-json",
  "--compile-exec-argv=--no-install",
];

function thisMachine() {
  const isMusl = process.platform === "linux" && !process.report.getReport().header.glibcVersionRuntime;
  return `${process.platform.replace("win32", "windows")}-${process.arch}${isMusl ? "-musl" : ""}`;
}

const extensionOf = (target) => (target.startsWith("windows") ? ".exe" : "");

function installBun(target) {
  const folder = installed(`@oven/bun-${target.replace("arm64", "aarch64")}`, BUN_VERSION);
  return path.join(folder, `bin/bun${extensionOf(target)}`);
}

const { target: asked } = parseArgs({ options: { target: { type: "string", multiple: true } } }).values;
const targets = asked?.flatMap((name) => (name === "all" ? TARGETS : name.split(","))) ?? [thisMachine()];
const unknown = [thisMachine(), ...targets].find((name) => !TARGETS.includes(name));
if (unknown !== undefined) {
  console.error(`error: there is no target '${unknown}'\nhint: the targets are ${TARGETS.join(", ")}, or all`);
  process.exit(2);
}

const bundle = await build({
  ...bundling(visibleLibraries, ...sharedBuiltIns),
  entryPoints: ["src/cli/start.ts"],
  // Its build for Node looks for its other files at run time.
  alias: { ...bundling().alias, "jsonc-parser": "./node_modules/jsonc-parser/lib/esm/main.js" },
  outfile: "build/work/tmpltr.cjs",
  // Bun makes bytecode of CommonJS.
  format: "cjs",
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: 'const bundleUrl = require("node:url").pathToFileURL(process.execPath).href;' },
});

const bun = installBun(thisMachine());
for (const target of targets) {
  const file = `build/tmpltr${asked ? `-${target}` : ""}${extensionOf(target)}`;
  const runtime = [`--target=bun-${target}`, `--compile-executable-path=${installBun(target)}`];
  execFileSync(bun, ["build", ...FLAGS, ...runtime, "build/work/tmpltr.cjs", "--outfile", file], {
    stdio: ["ignore", "ignore", 2],
  });
  console.log(`${file}: ${Math.round(fs.statSync(file).size / 1e6)} MB`);
}

const notices = [`tmpltr\n\n${fs.readFileSync("LICENSE", "utf8")}`, fs.readFileSync("scripts/bun-notice.txt", "utf8")];
fs.writeFileSync(
  "build/LICENSES.txt",
  [...notices, licenceNotices(bundle)].join("\n\n").replaceAll("$BUN", BUN_VERSION),
);
const made = fs.readdirSync("build").filter((name) => name.startsWith("tmpltr"));
const checksumOf = (name) =>
  createHash("sha256")
    .update(fs.readFileSync(`build/${name}`))
    .digest("hex");
fs.writeFileSync("build/SHA256SUMS", made.map((name) => `${checksumOf(name)}  ${name}\n`).join(""));
