// `node scripts/record-release.js CHECKOUT`: keeps what a release promised, for test/releases.test.js to hold every later
// build to. CHECKOUT is a clean clone at the release, built.
import fs from "node:fs";
import path from "node:path";
import { exampleOf, filesAdded, namesOf, RELEASES, shell, tracked } from "../test/support/release.js";

const checkout = path.resolve(process.argv[2] ?? ".");
const read = (name) => fs.readFileSync(path.join(checkout, name), "utf8");
const release = path.join(RELEASES, JSON.parse(read("package.json")).version);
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
const record = { names: namesOf(checkout, tmpltr), runs };
fs.writeFileSync(path.join(release, "record.json"), `${JSON.stringify(record, null, 2)}\n`);
