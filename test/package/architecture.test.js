// Holds the source to what docs/architecture.md says of it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { REPOSITORY } from "../support/project.js";

const read = (file) => fs.readFileSync(path.join(REPOSITORY, file), "utf8");

/** Each source file, as a path from src/, with its text less the comments. */
const SOURCES = new Map(
  fs
    .readdirSync(path.join(REPOSITORY, "src"), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => name.replaceAll(path.sep, "/"))
    .map((name) => [name, read(`src/${name}`).replace(/^\s*(\/\/|\/\*\*|\*).*$/gm, "")]),
);

/** The project's own files that `file` imports: for their types too, and with `import()` too. */
function importsOf(file) {
  const targets = Array.from(SOURCES.get(file).matchAll(/(?:from |import\(?\s*)"(\.[^"]*)\.js"/g), (match) => match[1]);
  return targets.map((target) => `${path.posix.join(file, "..", target)}.ts`).filter((name) => SOURCES.has(name));
}

const filesThat = (holds) => [...SOURCES.keys()].filter(holds).sort();
const filesMatching = (pattern) => filesThat((file) => pattern.test(SOURCES.get(file)));
const isUnder = (file, places) => places.some((place) => file.startsWith(place));

/** The code spans in the first column of the table under a heading of the page. */
function listedUnder(heading) {
  const sections = read("docs/architecture.md").split(/^#+ /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  const cells = Array.from(section.matchAll(/^\| (`.*?) \|/gm), (match) => match[1]);
  return cells.flatMap((cell) => Array.from(cell.matchAll(/`(.*?)`/g), (match) => match[1]));
}

/** All of `files` are under one of `places`, and each place has one of them, so that the list cannot go stale. */
function assertOnlyUnder(files, places) {
  assert.deepEqual(
    files.filter((file) => !isUnder(file, places)),
    [],
  );
  assert.deepEqual(
    places.filter((place) => !files.some((file) => file.startsWith(place))),
    [],
  );
}

describe("imports", () => {
  const places = listedUnder("Folders");
  const rankOf = (file) => places.findIndex((place) => file.startsWith(place));

  test("the page lists all that lies directly in src/", () => {
    assertOnlyUnder([...SOURCES.keys()], places);
  });

  test("each folder imports only from those above it on the page", () => {
    const upward = [...SOURCES.keys()].flatMap((file) =>
      importsOf(file)
        .filter((target) => rankOf(target) > rankOf(file))
        .map((target) => `${file} imports ${target}`),
    );
    assert.deepEqual(upward, []);
  });

  // The linter forbids the circles that exist at run time, in all folders.
  test("no file imports itself by way of others, not even for a type", () => {
    const mayHaveCircleOfTypes = (file) => isUnder(file, ["template/", "render/"]);
    const cleared = new Set();
    const visit = (file, trail) => {
      if (mayHaveCircleOfTypes(file)) return;
      assert.ok(!trail.includes(file), [...trail.slice(trail.indexOf(file)), file].join(" → "));
      if (cleared.has(file)) return;
      for (const target of importsOf(file)) visit(target, [...trail, file]);
      cleared.add(file);
    };
    for (const file of SOURCES.keys()) visit(file, []);
  });
});

describe("the disk", () => {
  const USES_FS = /^import (?!type ).* from "(node:)?fs(\/promises)?"/m;
  /** All else of `fs` counts as writing. */
  const READING = /^(accessSync|closeSync|constants|existsSync|[fl]?stat(fs)?Sync|read\w*Sync|realpathSync|[A-Z]\w+)$/;

  function mayWrite(file) {
    const text = SOURCES.get(file).replace(/fs\.openSync\(\w+, "r"\)/g, "");
    const named = /^import \{(.*)\} from "node:fs"/m.exec(text)?.[1].match(/\w+/g) ?? [];
    const members = Array.from(text.matchAll(/\bfs\.(\w+)/g), (match) => match[1]);
    const isOtherImport = USES_FS.test(text) && !/^import (fs|\{.*\}) from "node:fs"/m.test(text);
    return isOtherImport || [...named, ...members].some((name) => !READING.test(name));
  }

  test("only the places that the page lists can change it", () => {
    assertOnlyUnder(filesThat(mayWrite), listedUnder("Who writes"));
  });

  test("the folders that work on text touch no file, and start no program", () => {
    const pure = ["values/", "data/", "escape/", "template/", "text/", "render/"];
    const touchesSystem = (file) =>
      USES_FS.test(SOURCES.get(file)) ||
      /node:child_process|process\.(env|cwd)/.test(SOURCES.get(file)) ||
      importsOf(file).some((target) => /^(system\/(files|search|processes)|session\/shell)/.test(target));
    assert.deepEqual(
      filesThat((file) => isUnder(file, pure) && touchesSystem(file)),
      [],
    );
  });
});

test("a format knows nothing of modes", () => {
  const isFormat = (file) => isUnder(file, ["escape/formats/", "escape/core/"]);
  const importsModes = (file) => importsOf(file).some((target) => /^escape\/.*(modes|registry)/.test(target));
  assert.deepEqual(
    filesThat((file) => isFormat(file) && importsModes(file)),
    [],
  );
  assertOnlyUnder(filesMatching(/"(auto|exact)"/), ["escape/modes.ts"]);
});
