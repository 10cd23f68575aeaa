// A patch leaves a value alone only if every reader takes it for the patch's own. Otherwise the file is wrong, and
// `--check` calls it up to date.
import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";

/** Patches all files in one run. Each case is a file's name, with its text, its patch and the result. */
function gives(cases) {
  const rows = Object.entries(cases);
  const p = job({ files: rows.map(([destination, [, content]]) => ({ destination, exists: "patch", content })) });
  for (const [name, [old]] of rows) p.write({ [name]: old });
  p.ok();
  for (const [name, [, , expected]] of rows) assert.equal(p.read(name), expected, name);
}

test("a value that differs only in its type, its tag or its kind of quotes is replaced", () => {
  gives({
    "type.json": ['{"a": "1", "b": true}', '{"a": 1, "b": "true"}', '{"a": 1, "b": "true"}'],
    "type.toml": ['a = "1"\nb = true\n', 'a = 1\nb = "true"\n', 'a = 1\nb = "true"\n'],
    "type.yml": ['a: "1"\nb: true\n', 'a: 1\nb: "true"\n', 'a: 1\nb: "true"\n'],
    "tag.yml": ["a: x\nb: !Ref x\n", "a: !Ref x\nb: !Sub x\n", "a: !Ref x\nb: !Sub x\n"],
    "quotes.env": [`A="$B"\nC='$D'\n`, `A='$B'\nC="$D"\n`, `A='$B'\nC="$D"\n`],
  });
});

test("a map's own key counts, and not the one that << brings", () => {
  const file = (own) => `x: &x {v: 1}\ny:\n  <<: *x\n  v: ${own}\n`;
  gives({ "a.yml": [file(2), "y: {v: 1}", file(1)] });
});

test("a Compose build that is only a folder keeps it, whatever key the patch adds", () => {
  const web = (build) => `services:\n  web:\n    build:${build}\n`;
  gives({
    "compose.yaml": [web(" ./web"), web("\n      target: dev"), web("\n      context: ./web\n      target: dev")],
  });
});

test("a file that is not UTF-8 is refused, since its other bytes would change", () => {
  const entry = { destination: ".env", exists: "patch", content: "B=1" };
  job({ files: [entry] }, { ".env": Buffer.from("A=caf\xe9\n", "latin1") }).fails(/\.env is not UTF-8 text/);
});

test("an update has a conflict where the template replaces a list that the user added to", POSIX_ONLY, () => {
  const manifest = (settings) =>
    JSON.stringify({ track: true, files: [{ destination: "a.yml", exists: "patch", ...settings }] });
  const kit = repository({ "manifest.yml": manifest({ lists: "add", content: "a: [one]\n" }) });
  const p = project();
  p.ok([kit.url]);
  kit.write({ "manifest.yml": manifest({ content: "a: [two]\n" }) }).commit("v2");
  p.write({ "a.yml": "a: [one, mine]\n" }).exits(3, "--update");
  assert.match(p.read("a.yml"), /<{7} edited\na: \[one, mine\]\n={7}\na: \[two\]\n/);
});
