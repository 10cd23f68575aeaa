// Writes schema/manifest.schema.json from src/load/manifest/schema.ts, and compiles the checks that a run uses.
import fs from "node:fs";
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";
import { build } from "esbuild";

const FILE = "schema/manifest.schema.json";

async function importSource() {
  const options = { bundle: true, platform: "node", format: "esm", packages: "external", write: false };
  const { outputFiles } = await build({ ...options, entryPoints: ["src/load/manifest/schema.ts"] });
  // Beside node_modules, where its imports are found.
  const bundle = `node_modules/.tmpltr-schema-${process.pid}.mjs`;
  fs.writeFileSync(bundle, outputFiles[0].contents);
  return import(`../${bundle}`).finally(() => fs.rmSync(bundle));
}

function asJson({ PARTS, DEFINITIONS }) {
  const names = new Map(Object.entries(DEFINITIONS).map(([name, schema]) => [schema, name]));
  const top = { $schema: "http://json-schema.org/draft-07/schema#", title: "tmpltr manifest", ...PARTS.manifest };
  return JSON.stringify({ ...top, definitions: DEFINITIONS }, function (key, value) {
    return names.has(value) && this !== DEFINITIONS ? { $ref: `#/definitions/${names.get(value)}` } : value;
  });
}

/** Gives the module that compiled-schema.d.ts declares. Compiled here, so that a run need not load ajv. */
export async function buildSchema() {
  const source = await importSource();
  const json = asJson(source);
  if (json !== JSON.stringify(JSON.parse(fs.readFileSync(FILE, "utf8")))) {
    const { format } = await import("prettier");
    fs.writeFileSync(FILE, await format(json, { parser: "json", printWidth: 120 }));
  }
  const options = { allErrors: true, verbose: true, inlineRefs: false, allowUnionTypes: true, unicode: false };
  const ajv = new Ajv({ ...options, logger: false, code: { source: true, esm: true } });
  ajv.addSchema(JSON.parse(json), "manifest");
  const parts = Object.keys(source.PARTS).map((part) => [part, `manifest#/definitions/${part}`]);
  const jsonSchema = "http://json-schema.org/draft-07/schema";
  const code = standaloneCode(ajv, { ...Object.fromEntries(parts), manifest: "manifest", jsonSchema });
  // Its one helper would be loaded from ajv's folder at every start.
  const helper = 'require("ajv/dist/runtime/equal").default';
  return `import { isDeepStrictEqual } from "node:util";\n${code.replaceAll(helper, "isDeepStrictEqual")}`;
}
