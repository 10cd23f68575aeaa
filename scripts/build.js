// Builds dist/: the command, the library and its types. With SOURCE_MAPS=1, each bundle gets a source map.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { bundling, licenceNotices, sharedBuiltIns, virtual, visibleLibraries } from "./bundle.js";

process.chdir(path.join(import.meta.dirname, ".."));

/** Most runs need these, and one file loads in a fraction of the time that their many do. */
const BUNDLED = ["change-case", "fast-glob", "mustache", "picomatch", "yaml", "yargs-parser"];

const { dependencies } = JSON.parse(fs.readFileSync("package.json", "utf8"));
const common = {
  outdir: "dist",
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  sourcemap: Boolean(process.env.SOURCE_MAPS),
};

fs.rmSync("dist", { recursive: true, force: true });
const library = await build({ ...bundling(), ...common, entryPoints: ["src/index.ts"], format: "esm" });

// The command is CommonJS, which starts sooner. launch.ts runs its bundle as a function.
const script = { ...common, format: "cjs", outExtension: { ".js": ".cjs" } };
const launcherImport = virtual(/import-module\.js$/, () => "export const importModule = launcherImport;");
const command = await build({
  ...bundling(visibleLibraries, launcherImport, ...sharedBuiltIns),
  ...script,
  entryPoints: { command: "src/cli/start.ts" },
  banner: { js: '(function (require, bundlePath, launcherImport) { "use strict";' },
  footer: { js: "})" },
  define: { "import.meta.url": "bundlePath" },
  supported: { "dynamic-import": false },
  // Its size is a good part of a small run's time. SOURCE_MAPS=1 gives readable stack traces.
  minify: !common.sourcemap,
  lineLimit: 200,
});
// launch.ts reads it as ASCII. esbuild leaves other characters only in regular expressions and comments.
const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
fs.writeFileSync("dist/command.cjs", fs.readFileSync("dist/command.cjs", "utf8").replace(/[^\0-\x7f]/g, escape));
await build({
  ...bundling(),
  ...script,
  entryPoints: { cli: "src/cli/launch.ts" },
  define: { SAVES_CODE: "false" },
});
fs.chmodSync("dist/cli.cjs", 0o755);

// V8 compiles a function when it is first called, so the code is saved after a typical run. Saved code reports no coverage.
if (!common.sourcemap) {
  await build({ ...bundling(), ...script, entryPoints: { save: "src/cli/launch.ts" }, define: { SAVES_CODE: "true" } });
  const args = ["dist/save.cjs", "scripts/typical-job", "--out", "dist/typical-job", "--quiet"];
  execFileSync(process.execPath, args, { env: { ...process.env, NODE_OPTIONS: "" }, stdio: ["ignore", 2, 2] });
  for (const name of ["dist/save.cjs", "dist/typical-job"]) fs.rmSync(name, { recursive: true });
}

// Only the types that the public API reaches: the rest would tie users to our dependencies' types.
const types = fs.mkdtempSync("dist/all-types-");
const declare = ["--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", types];
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...declare], { stdio: "inherit" });
const wanted = new Set(["index.d.ts"]);
for (const file of wanted) {
  fs.cpSync(path.join(types, file), path.join("dist/types", file));
  for (const [, name] of fs.readFileSync(path.join(types, file), "utf8").matchAll(/from "(\..*)\.js"/g)) {
    wanted.add(path.join(path.dirname(file), `${name}.d.ts`));
  }
}
fs.rmSync(types, { recursive: true });

fs.writeFileSync("dist/BUNDLED-LICENSES.txt", licenceNotices(library, command));
