// `npm run coverage [-- FILES]`: runs the tests, prints the lines of src/ that they reach, and writes coverage/index.html.
// Most tests run the built command, so this builds it with source maps, and builds it as usual afterwards.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ROOT } from "./setup.js";

const node = (args, env) =>
  spawnSync(process.execPath, args, { cwd: ROOT, env: { ...process.env, ...env }, stdio: "inherit" }).status ?? 1;
const dist = path.join(ROOT, "dist");
const counts = path.join(ROOT, "coverage/counts");

fs.rmSync(path.join(ROOT, "coverage"), { recursive: true, force: true });
// Ctrl-C stops the tests, and must not stop this script before it has rebuilt.
process.on("SIGINT", () => {});
const tested =
  node(["scripts/build.js"], { SOURCE_MAPS: "1" }) ||
  node(["scripts/test.js", ...process.argv.slice(2)], { NODE_V8_COVERAGE: counts });
// c8 would match these paths against --include as they stand, drop all counts, and report every line as reached.
for (const name of fs.readdirSync(dist).filter((file) => file.endsWith(".cjs.map"))) {
  const map = JSON.parse(fs.readFileSync(path.join(dist, name), "utf8"));
  const sources = map.sources.map((source) => path.resolve(dist, source));
  fs.writeFileSync(path.join(dist, name), JSON.stringify({ ...map, sources }));
}
const reported = node([
  "node_modules/c8/bin/c8.js",
  "report",
  `--temp-directory=${counts}`,
  "--merge-async",
  "--include=src/**",
  "--exclude-after-remap",
  "--reporter=text",
  "--reporter=html",
]);
fs.rmSync(counts, { recursive: true, force: true });
process.exitCode = node(["scripts/build.js"]) || tested || reported;
