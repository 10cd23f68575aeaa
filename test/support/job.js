import { project } from "./project.js";

/**
 * A scratch project that holds `manifest` as manifest.yml, and the other `files` (path: content). Nothing is added to
 * the manifest. Give it as YAML text if the test asserts a position; an object is written as JSON.
 *
 *     const p = job({ values: { n: 1 }, files: [{ destination: "a", template: "t" }] }, { "t.mustache": "{{n}}" });
 *     assert.equal(p.made("a", "--set n=2"), "2");
 *     job("files: 7").fails(/manifest\.yml:1:8: error/);
 */
export function job(manifest, files = {}) {
  return project().writeManifest(manifest).write(files);
}
