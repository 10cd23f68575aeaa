// What the bundles of the Node build and of the executable share.
import fs from "node:fs";
import path from "node:path";
import { buildSchema } from "./schema.js";

const readJson = (file) => JSON.parse(fs.readFileSync(file, "utf8"));

/** A module that exists only in the bundle. */
export const virtual = (filter, make, importer = /./) => ({
  name: filter.source,
  setup(bundler) {
    const namespace = filter.source.replace(/\W/g, "");
    bundler.onResolve({ filter }, (wanted) =>
      importer.test(wanted.importer) ? { path: "generated", namespace } : null,
    );
    bundler.onLoad({ filter: /./, namespace }, async () => ({ contents: await make(), resolveDir: "." }));
  },
});

const schemaModule = await buildSchema();
const compiledSchema = virtual(/compiled-schema\.js$/, () => schemaModule);

/** Shows esbuild the packages that src/system/libraries.ts loads by name. One that it bundles still runs only on first use. */
export const visibleLibraries = virtual(
  /^node:module$/,
  () => {
    const names = fs.readFileSync("src/system/libraries.ts", "utf8").matchAll(/^  "?([\w:./-]+)"?: /gm);
    const loaders = [...names].map(([, name]) => `"${name}": () => require("${name}")`);
    return `const loaders = { ${loaders.join(", ")} };\nexport const createRequire = () => (name) => loaders[name]();`;
  },
  /system.libraries\.ts$/,
);

/** For each file that imports one of these, esbuild would copy all that it exports. */
export const sharedBuiltIns = ["fs", "path"].map((name) =>
  virtual(new RegExp(`^node:${name}$`), () => `export default require("${name}");`, /[\\/]src[\\/].*\.ts$/),
);

/** Options for esbuild, run from the repository's root. */
export const bundling = (...plugins) => ({
  bundle: true,
  platform: "node",
  target: "node20.19",
  // The package's build for Node is CommonJS, which cannot be trimmed to the parts in use, and it prints all that it
  // reads, secrets included, when the environment has LOG_TOKENS or LOG_STREAM.
  alias: { yaml: "./node_modules/yaml/browser/index.js" },
  plugins: [compiledSchema, ...plugins],
  metafile: true,
  logLevel: "warning",
});

/** The licence of each package that has code in these results of esbuild. */
export function licenceNotices(...results) {
  const files = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = [...folders].map((folder) => {
    const { name, version, license, author } = readJson(path.join(folder, "package.json"));
    const texts = fs
      .readdirSync(folder)
      .filter((file) => /^(licen[cs]e|notice)/i.test(file))
      .map((file) => fs.readFileSync(path.join(folder, file), "utf8"));
    return `${name} ${version}\n\n${texts.join("\n") || `${license}, © ${author?.name ?? author ?? "its authors"}\n`}`;
  });
  return [...new Set(notices)].sort().join("\n\n");
}
