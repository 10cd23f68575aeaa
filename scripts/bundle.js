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

/** Shows esbuild the packages that src/libraries.ts loads by name. One that it bundles still runs only on first use. */
export const visibleLibraries = virtual(
  /^node:module$/,
  () => {
    const names = fs.readFileSync("src/libraries.ts", "utf8").matchAll(/^  "?([\w:./-]+)"?: /gm);
    const loaders = [...names].map(([, name]) => `"${name}": () => require("${name}")`);
    return `const loaders = { ${loaders.join(", ")} };\nexport const createRequire = () => (name) => loaders[name]();`;
  },
  /src.libraries\.ts$/,
);

/** For each file that imports one of these, esbuild would copy all that it exports. */
export const sharedBuiltIns = ["fs", "path"].map((name) =>
  virtual(new RegExp(`^node:${name}$`), () => `export default require("${name}");`, /[\\/]src[\\/].*\.ts$/),
);

/** By file: the modules from which it imports only functions that most runs never call. */
const SELDOM_CALLED = {
  "src/escape/registry.ts": /formats\//,
  "src/escape/modes.ts": /shell|misreads/,
  "src/data/formats.ts": /dotenv|ini|json|markdown|properties|toml/,
  "src/plan/files.ts": /\.\/(blocks|patches)/,
  "src/runner.ts": /update/,
  "src/template/filters/text.ts": /change-case/,
};

/** Sets such a module up at the first call, since making its tables and patterns would lengthen every start. */
export const lazyFunctions = {
  name: "lazy-functions",
  setup(bundler) {
    const lazily = (modules) => (statement, names, module) => {
      const wrap = (name) => `const ${name} = (...args) => require("${module}").${name}(...args);`;
      return modules.test(module) ? names.match(/\w+/g).map(wrap).join(" ") : statement;
    };
    for (const [file, modules] of Object.entries(SELDOM_CALLED)) {
      const contents = fs.readFileSync(file, "utf8").replace(/^import \{([^}]*)\} from "(.*)";/gm, lazily(modules));
      bundler.onLoad({ filter: new RegExp(`${file.replaceAll("/", ".")}$`) }, () => ({ contents, loader: "ts" }));
    }
  },
};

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
