// `node scripts/record-release.js CHECKOUT [NAME]`: keeps what a release promised, for test/package/releases.test.js to hold
// every later build to. CHECKOUT is a clean clone at the release, built. NAME is its version unless it is given.
import fs from "node:fs";
import path from "node:path";
import { project } from "../test/support/project.js";
import { exampleOf, filesAdded, namesOf, RELEASES, shell, tracked } from "../test/support/release.js";
import { repository } from "../test/support/repository.js";

/** A git template with every kind of output that the lock has a record for. */
const TEMPLATE = {
  "manifest.yml": `escape: exact
track: true
exists: merge
inputs:
  name: {type: string}
  licence: {type: string, default: MIT, ask: true}
  key: {type: string, secret: true}
files:
  - {destination: about.txt, content: "{{name}}\\n{{licence}}\\n-\\nnode 20\\n-\\n"}
  - {destination: .env, content: "KEY={{key}}\\n"}
  - {destination: index.js, block: routes, content: "use(one)\\n"}
  - destination: package.json
    exists: patch
    content: '{"name": {{name}}, "dependencies": {"react": "^17", "vite": "^4"} }'
`,
};
const ANSWERS = "--set name=shop --set key=example-key";

const checkout = path.resolve(process.argv[2] ?? ".");
const read = (name) => fs.readFileSync(path.join(checkout, name), "utf8");
const release = path.join(RELEASES, process.argv[3] ?? JSON.parse(read("package.json")).version);
const tmpltr = `"${process.execPath}" "${checkout}/dist/cli.cjs"`;

fs.mkdirSync(RELEASES, { recursive: true });
// Throws if it is there: a record is never rewritten.
fs.mkdirSync(release);
const filter = (file) => !/^examples\/(README\.md|[^/]+\/out)$/.test(path.relative(checkout, file));
fs.cpSync(path.join(checkout, "examples"), path.join(release, "examples"), { recursive: true, filter });
fs.cpSync(path.join(checkout, "dist/types"), path.join(release, "types"), { recursive: true });

const rows = read("examples/README.md").matchAll(/^\| \[([\w-]+)\].*`([^`]+)` \|$/gm);
const runs = [...rows].map(([, example, command]) => {
  const outputsOf = (p) => filesAdded(p, () => shell(p, tmpltr, command));
  const files = outputsOf(exampleOf(release, example));
  const withLock = Object.entries(outputsOf(tracked(exampleOf(release, example))));
  return {
    example,
    command,
    files,
    lock: Object.fromEntries(withLock.filter(([name]) => name.endsWith("tmpltr.lock"))),
  };
});

const template = repository(TEMPLATE);
const made = project();
const files = filesAdded(made, () => shell(made, tmpltr, `tmpltr '${template.url}#v1' ${ANSWERS}`));
files["tmpltr.lock"].text = files["tmpltr.lock"].text.replaceAll(template.dir, "TEMPLATE");

const record = { names: namesOf(checkout, tmpltr), runs, scaffold: { template: TEMPLATE, files } };
fs.writeFileSync(path.join(release, "record.json"), `${JSON.stringify(record, null, 2)}\n`);
