import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { render } from "../../dist/index.js";
import { FLAGS } from "../../src/cli/flags.js";
import { DATA_FORMAT_NAMES } from "../../src/data/formats.js";
import { CODES } from "../../src/diagnostics/codes.js";
import { DOUBTS } from "../../src/diagnostics/doubts.js";
import { ESCAPE_MODES } from "../../src/escape/modes.js";
import { BUILT_IN_FILTERS } from "../../src/template/filters/index.js";
import { BUILT_IN_NAMES } from "../../src/template/missing.js";
import { needs, output } from "../support/programs.js";
import { project, REPOSITORY, SHELL_COMMAND } from "../support/project.js";

const read = (file) => fs.readFileSync(path.join(REPOSITORY, file), "utf8");
const schema = JSON.parse(read("schema/manifest.schema.json"));
const PAGES = fs
  .readdirSync(path.join(REPOSITORY, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

/** The first word of each code span in the first column of the tables under a heading. */
function listed(page, heading) {
  const section = read(page)
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  const cells = [...section.matchAll(/^\| (`.*?) \|/gm)].map(([, cell]) => cell);
  return cells.flatMap((cell) => [...cell.matchAll(/`([^` ]+)[^`]*`/g)].map(([, word]) => word));
}

/** `page` is named in the failure, with what it lacks and what it should not have. */
function assertLists(page, onPage, inCode) {
  const [listedNames, known] = [new Set(onPage), new Set(inCode)];
  const missing = [...known].filter((name) => !listedNames.has(name));
  const unknown = [...listedNames].filter((name) => !known.has(name));
  assert.deepEqual({ page, missing, unknown }, { page, missing: [], unknown: [] });
}

test("the docs list every flag, and no other", () => {
  const spelled = Object.entries(FLAGS).flatMap(([name, { alias }]) => [name, alias ?? name]);
  assertLists("docs/cli.md", listed("docs/cli.md", "Flags"), [
    ...spelled.map((name) => (name.length > 1 ? `--${name}` : `-${name}`)),
    "--no-safe",
    "--no-strict",
  ]);
});

test("the docs list every key, and no other", () => {
  const settings = listed("docs/manifest.md", "Settings");
  assertLists(
    "docs/manifest.md",
    [...settings, ...listed("docs/manifest.md", "Top-level keys")],
    Object.keys(schema.properties),
  );
  assertLists(
    "docs/manifest.md",
    [...settings, ...listed("docs/manifest.md", "Entry keys")],
    Object.keys(schema.definitions.entry.properties),
  );
  assertLists("docs/values.md", listed("docs/values.md", "Inputs"), Object.keys(schema.definitions.input.properties));
});

test("the docs list every filter, built-in name, escape mode and code, and no other", () => {
  assertLists("docs/templates.md", listed("docs/templates.md", "Filters"), BUILT_IN_FILTERS.keys());
  const names = listed("docs/templates.md", "Expressions").flatMap((name) => /^@\w+/.exec(name) ?? []);
  assertLists("docs/templates.md", [...names, "@else"], BUILT_IN_NAMES);
  assertLists(
    "docs/escaping.md",
    [...listed("docs/older-manifests.md", "Manifests without `safe`"), ...listed("docs/escaping.md", "Formats")],
    ["escape", ...ESCAPE_MODES],
  );
  assertLists("docs/values.md", listed("docs/values.md", "Formats"), DATA_FORMAT_NAMES);
  assertLists("schema/manifest.schema.json", schema.definitions.escape.anyOf[0].enum, ESCAPE_MODES);
  assertLists("docs/errors.md", listed("docs/errors.md", "Errors"), Object.keys(CODES));
});

test("the README lists every page, and every link leads somewhere", () => {
  for (const page of PAGES) assert.ok(read("README.md").includes(`](${page})`), page);
  for (const page of ["README.md", "CONTRIBUTING.md", "SECURITY.md", "examples/README.md", ...PAGES]) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? path.join(path.dirname(page), file) : page;
      assert.ok(fs.existsSync(path.join(REPOSITORY, target)), `${page}: ${link}`);
      const anchorOf = (heading) =>
        heading
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, "")
          .replaceAll(" ", "-");
      if (anchor)
        assert.ok(
          read(target)
            .match(/^#+ .*/gm)
            .map(anchorOf)
            .includes(anchor),
          `${page}: ${link}`,
        );
    }
  }
});

const WALKS = { "README.md": needs("my_print_defaults"), "docs/tutorial.md": {}, "docs/scaffolding.md": {} };
for (const [page, options] of Object.entries(WALKS)) {
  test(`following ${page} gives what it shows`, options, () => {
    const script = [
      `exec 2>&1; tmpltr() { ${SHELL_COMMAND} "$@"; }; git() { command git -c user.name=t -c user.email=t@example.com "$@"; }`,
    ];
    const shown = [];
    for (const [, kind, text] of read(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)) {
      const [, name, content] = /^# (\S+)\n([^]*)/.exec(text) ?? [];
      if (name) script.push(`mkdir -p $(dirname ${name}); cat > ${name} <<'END'\n${content}END`);
      for (const line of kind === "console" ? text.match(/.*\n/g) : []) {
        if (line.startsWith("$ ")) script.push(line.slice(2));
        else shown.push(line);
      }
    }
    const p = project();
    const env = { PATH: process.env.PATH, HOME: p.stateDir };
    const printed = output("bash", ["-c", script.join("\n")], { cwd: p.dir, env });
    // The pages write … for the project's folder and for a commit.
    assert.equal(printed.replaceAll(p.dir, "…").replace(/\b(from|to) [0-9a-f]{7}\b/g, "$1 …"), shown.join(""));
  });
}

test("every manifest in the docs fits the schema, and has no key out of place", () => {
  const listings = PAGES.flatMap((page) => [...read(page).matchAll(/^```yaml\n([^]*?)^```/gm)].map(([, text]) => text));
  for (const text of listings.filter((listing) => /^(files|inputs|computed|include):/m.test(listing))) {
    const p = project({ "manifest.yml": /^(files|include):/m.test(text) ? text : `${text}files: []` });
    const { diagnostics } = JSON.parse(p.run("--lint --json").stdout);
    assert.deepEqual(
      diagnostics.filter(({ code }) => !/^(not-found|empty-source|missing-name)$/.test(code)),
      [],
      text,
    );
  }
});

test("the results that open the page on escaping are real", () => {
  const rows = [
    ...read("docs/escaping.md")
      .split("## ")[0]
      .matchAll(/^\| `(.*?)` \| `(.*?)` \| `(.*?)` \|$/gm),
  ];
  const files = rows.map(([, destination, content]) => ({ destination, content }));
  const p = project({ "manifest.yml": JSON.stringify({ safe: true, values: { v: "a$b #1" }, files }) });
  p.ok();
  assert.deepEqual(
    rows.map(([, name]) => p.read(name)),
    rows.map((row) => row[3]),
  );
});

test("the page on escaping lists every doubt", () => {
  const [section] = /### Letting a doubt pass[^]*?```/.exec(read("docs/escaping.md"));
  assertLists("docs/escaping.md", section.match(/(?<=`)[a-z-]+(?=`)/g), ["safe", ...DOUBTS]);
});

test("the results on the page about formats are real", () => {
  const page = read("docs/formats.md");
  for (const [, escape, template, result] of page.matchAll(/^\| `(\w+)` \|.*\| `(.*\{\{v\}\}.*?)` \| `(.*?)` \|/gm)) {
    assert.equal(render(template, { v: 'a "b"' }, { safe: true, escape }), result);
  }
  const words = [...page.matchAll(/^\| `(\{refuse: .*?)` \| `(.*?)` \| `(.*?)` \|$/gm)];
  assert.equal(words.length, 3);
  for (const [, bare, content, written] of words) {
    const formats = `{f: {comment: "#", bare: ${bare}, quotes: {'"': {}}}}`;
    const yaml = `{safe: true, formats: ${formats}, files: [{destination: a, escape: f, content: "${content}"}]}`;
    assert.equal(project({ "manifest.yml": yaml }).made("a", "--set v=a#b"), written);
  }
  const [, section, result] = /```\n(\{"run".*)\n```\n\n.*gives `(.*?)`/.exec(page);
  assert.equal(render(section, { pw: `it's "on"` }, { safe: true, escape: "json" }), result);
  const [, manifest, password, word] = /```yaml\n([^]*?)```\n\nWith the password `(.*?)`, that writes `(.*?)`/.exec(
    page,
  );
  const p = project({ "manifest.yml": manifest, "secrets.json": { password } });
  assert.equal(p.made("proxy.rules", "--set user=ann --secrets secrets.json"), `login user=ann ${word}\n`);
  assertLists(
    "docs/formats.md",
    listed("docs/formats.md", "Describing a format").filter((name) => !name.startsWith("{")),
    Object.keys(schema.definitions.format.properties),
  );
});

test("the way round braces next to a tag works", () => {
  assert.equal(render(/as in `\$\{NAME\}` \| `(.*?)`/.exec(read("docs/templates.md"))[1], { name: "HOME" }), "${HOME}");
});
