import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { render } from "../dist/index.js";
import { FLAGS } from "../src/cli/flags.js";
import { CODES } from "../src/diagnostics/codes.js";
import { ESCAPE_MODES } from "../src/escape/registry.js";
import { BUILT_IN_FILTERS } from "../src/template/filters/index.js";
import { BUILT_IN_NAMES } from "../src/template/missing.js";
import { CLI, project, REPOSITORY } from "./support/project.js";

const read = (file) => fs.readFileSync(path.join(REPOSITORY, file), "utf8");
const schema = JSON.parse(read("schema/manifest.schema.json"));
const PAGES = fs.readdirSync(path.join(REPOSITORY, "docs")).map((name) => `docs/${name}`);

/** The first word of each code span in the first column of the tables under a heading. */
function listed(page, heading) {
  const section = read(page)
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  const cells = [...section.matchAll(/^\| (`.*?) \|/gm)].map(([, cell]) => cell);
  return cells.flatMap((cell) => [...cell.matchAll(/`([^` ]+)[^`]*`/g)].map(([, word]) => word));
}
const assertSameSet = (actual, expected) => assert.deepEqual(new Set(actual), new Set(expected));

test("the docs list every flag, and no other", () => {
  const spelled = Object.entries(FLAGS).flatMap(([name, { alias }]) => [name, alias ?? name]);
  assertSameSet(listed("docs/cli.md", "Flags"), [
    ...spelled.map((name) => (name.length > 1 ? `--${name}` : `-${name}`)),
    "--no-strict",
  ]);
});

test("the docs list every key, and no other", () => {
  const settings = listed("docs/manifest.md", "Settings");
  assertSameSet([...settings, ...listed("docs/manifest.md", "Top-level keys")], Object.keys(schema.properties));
  assertSameSet(
    [...settings, ...listed("docs/manifest.md", "Entry keys")],
    Object.keys(schema.definitions.entry.properties),
  );
  assertSameSet(listed("docs/values.md", "Inputs"), Object.keys(schema.definitions.input.properties));
});

test("the docs list every filter, built-in name, escape mode and code, and no other", () => {
  assertSameSet(listed("docs/templates.md", "Filters"), BUILT_IN_FILTERS.keys());
  const names = listed("docs/templates.md", "Expressions").flatMap((name) => /^@\w+/.exec(name) ?? []);
  assertSameSet(names, BUILT_IN_NAMES);
  assertSameSet([...listed("docs/escaping.md", "Escaping"), "mysql"], ["escape", ...ESCAPE_MODES]);
  assertSameSet(schema.definitions.escape.enum, ESCAPE_MODES);
  assertSameSet(listed("docs/errors.md", "Errors"), Object.keys(CODES));
});

test("the README lists every page, and every link leads somewhere", () => {
  for (const page of PAGES) assert.ok(read("README.md").includes(`](${page})`), page);
  for (const page of ["README.md", "examples/README.md", ...PAGES]) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? path.join(path.dirname(page), file) : page;
      assert.ok(fs.existsSync(path.join(REPOSITORY, target)), `${page}: ${link}`);
      if (anchor)
        assert.match(read(target), new RegExp(`^#+ ${anchor.replaceAll("-", "[ -]")}$`, "mi"), `${page}: ${link}`);
    }
  }
});

test("the README's example gives what the README shows", () => {
  const readme = read("README.md");
  const p = project(
    Object.fromEntries([...readme.matchAll(/```yaml\n# (\S+)\n([^]*?)```/g)].map(([, name, text]) => [name, text])),
  );
  const lines = /```console\n([^]*?)```/.exec(readme)[1].split("\n");
  const script = [
    `tmpltr() { "${process.execPath}" "${CLI}" "$@" 2>&1; }`,
    ...lines.filter((line) => line.startsWith("$ ")).map((line) => line.slice(2)),
  ];
  assert.equal(
    execFileSync("sh", ["-c", script.join("\n")], { cwd: p.dir, encoding: "utf8" }),
    lines.filter((line) => !line.startsWith("$ ")).join("\n"),
  );
  assert.ok(readme.includes(render("`url: {{url}}`", { url: "https://shop.example/?a=1" })));
});

test("the way round braces next to a tag works", () => {
  assert.equal(render(/as in `\$\{NAME\}` \| `(.*?)`/.exec(read("docs/templates.md"))[1], { name: "HOME" }), "${HOME}");
});
