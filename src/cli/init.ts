import fs from "node:fs";
import path from "node:path";
import schema from "../../schema/manifest.schema.json" with { type: "json" };
import { applyChanges } from "../apply/apply.js";
import { type Hold, holdingRoot } from "../apply/root.js";
import { fail } from "../diagnostics/problem.js";
import { Report } from "../diagnostics/report.js";
import { parseGitSource } from "../load/origin/git-source.js";
import { newChange, setContent } from "../plan/change.js";
import { Destinations } from "../plan/destinations.js";
import { shownPath } from "../system/paths.js";
import { reject } from "./arguments.js";
import { diffOf } from "./diff.js";
import { EXIT, type Invocation } from "./invocation.js";
import { printJson } from "./json.js";

const STARTER = {
  "manifest.yml": `# yaml-language-server: $schema=manifest.schema.json
safe: true # {{x}} is quoted as each file's format needs, and a doubt stops the run

values:
  name: my-app
  greeting: "Hello: world"

files:
  - destination: out/app.yaml
    template: app.yaml
    values:
      port: 8080
`,
  "app.yaml.mustache": "name: {{name}}\nport: {{port}}\ngreeting: {{greeting}}\n",
  // A copy, since a path into this installation would mean nothing on another machine.
  "manifest.schema.json": `${JSON.stringify(schema, null, 2)}\n`,
};

export async function init(invocation: Invocation): Promise<number> {
  const { flags, session, log, streams } = invocation;
  if (flags.generator !== undefined) {
    reject(
      "--init and --generator cannot go together",
      `to start a generator: tmpltr .tmpltr/${flags.generator} --init`,
    );
  }
  if (parseGitSource(flags.argument)) reject("--init takes a folder", "to start from a git source, leave --init out");
  const root = new Destinations().realFolder(path.resolve(flags.argument ?? flags.out ?? ".")).real;
  // A manifest.yml would hide a manifest.yaml.
  const paths = [...Object.keys(STARTER), "manifest.yaml"].map((name) => path.join(root, name));
  const taken = paths.find((file) => fs.lstatSync(file, { throwIfNoEntry: false }));
  if (taken)
    fail({
      code: "exists",
      message: `${shownPath(taken)} is already there`,
      hint: "name a new folder: tmpltr NAME --init",
    });
  const files = Object.entries(STARTER).map(([name, content]) => {
    const change = { ...newChange(name, path.join(root, name), undefined), mustBeAsPlanned: true };
    setContent(change, content);
    return change;
  });
  const changes = { root, files, lock: undefined, refusals: [], conflicts: [] };
  const writes = !invocation.isPreview;
  const write = ({ journal }: Hold): Promise<void> => applyChanges(changes, { journal, session, report: new Report() });
  if (writes) await invocation.shielded(() => holdingRoot(changes, session, write));
  log.changes(files, { hasWritten: writes });
  if (writes) log.info(`next, run: tmpltr${root === process.cwd() ? "" : ` ${shownPath(root)}`}`);
  if (flags.json)
    printJson(streams, [], {
      files: files.map(({ destination, action }) => ({ destination, template: null, action, tags: [] })),
    });
  else if (flags.diff) streams.out(diffOf(files, () => false));
  return flags.check ? EXIT.attention : EXIT.done;
}
