// What worked with a release keeps working. scripts/record-release.js writes the fixtures, which are never edited.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { needs } from "../support/programs.js";
import { POSIX_ONLY, project, REPOSITORY, SHELL_COMMAND } from "../support/project.js";
import { exampleOf, filesAdded, namesOf, RELEASES, shell, tracked } from "../support/release.js";
import { repository } from "../support/repository.js";

/** Compiles unless something of `Old` is gone from `New` or narrower there. Additions are free. */
const KEEPS = `
type Loose<T> = T extends Function ? T : T extends object ? { readonly [K in keyof T]?: Loose<T[K]> } : T;
type Holds<Old, New> = [Old] extends [Loose<New>] ? (undefined extends Old ? true : undefined extends New ? false : true) : false;
type Lost<Old, New> = Old extends (...args: infer A) => infer R
  ? New extends (...args: infer B) => infer S
    ? (A extends Loose<B> ? never : "arguments") | (Holds<R, S> extends true ? never : "result")
    : "function"
  : Old extends object
    ? { [K in keyof Old]-?: K extends keyof New ? (Holds<Old[K], New[K]> extends true ? never : K) : K }[keyof Old]
    : Exclude<Old, New>;
type Nothing<T extends never> = T;
`;

/** What the compiler says is lost from the release's types in today's, after `change`. */
function lostTypes(release, change = () => {}) {
  const p = project({ "package.json": '{"type": "module"}' });
  fs.cpSync(path.join(release, "types"), p.path("old"), { recursive: true });
  fs.cpSync(path.join(REPOSITORY, "dist/types"), p.path("new"), { recursive: true });
  change(p);
  const index = p.read("old/index.d.ts");
  const types = [...index.matchAll(/^export (?:type )?\{(.*)\}/gm)].flatMap(([, names]) => names.match(/[A-Z]\w+/g));
  const functions = [...index.matchAll(/^export declare function (\w+)/gm)].map(([, name]) => name);
  const lines = [
    ...["Old", "New"].map((age) => `import * as ${age} from "./${age.toLowerCase()}/index.js";`),
    ...types.map((name) => `type ${name}_ = Nothing<Lost<Old.${name}, New.${name}>>;`),
    ...functions.map((name) => `type ${name}_ = Nothing<Lost<typeof Old.${name}, typeof New.${name}>>;`),
  ];
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", target: "es2022", types: [] };
  p.write({ "main.ts": lines.join("\n") + KEEPS, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  const tsc = path.join(REPOSITORY, "node_modules/typescript/bin/tsc");
  const { stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: p.dir, encoding: "utf8" });
  return stdout + stderr;
}

/** The release's git template, and the project that the release made from it. */
function scaffolded(scaffold) {
  const template = repository(scaffold.template);
  const p = project();
  for (const [name, { mode, text }] of Object.entries(scaffold.files))
    fs.chmodSync(p.write({ [name]: text.replaceAll("TEMPLATE", template.dir) }).path(name), mode);
  assert.ok(p.read("tmpltr.lock").includes(template.first), "the template is not the recorded one");
  return { template, p };
}

for (const version of fs.readdirSync(RELEASES)) {
  const release = path.join(RELEASES, version);
  const { names, runs, scaffold } = JSON.parse(fs.readFileSync(path.join(release, "record.json"), "utf8"));

  describe(`release ${version}`, POSIX_ONLY, () => {
    test("every public type and function is still there, and takes what it took", () => {
      assert.equal(lostTypes(release), "");
    });

    test("a removal from the types would be noticed", () => {
      const lost = lostTypes(release, (p) => {
        p.edit("new/api.d.ts", "shard?: string;", "").edit("new/api.d.ts", '"skip" | ', "");
        p.edit("new/index.d.ts", "export declare function generate", "declare function gone");
      });
      for (const name of ['"shard"', '"skip"', "'generate'"]) assert.ok(lost.includes(name), lost);
    });

    test("every flag and manifest key is still there", () => {
      const today = namesOf(REPOSITORY, SHELL_COMMAND);
      assert.deepEqual(
        names.filter((name) => !today.includes(name)),
        [],
      );
    });

    if (scaffold) {
      test("a project that it made from a git source is up to date, and takes an update", () => {
        const { template, p } = scaffolded(scaffold);
        p.ok("--update --check --set key=example-key");
        p.edit("about.txt", /$/, "mine\n");
        p.edit("package.json", "^17", "^19").edit(".env", /$/, "MINE=1\n");
        template
          .edit("manifest.yml", "MIT", "GPL-3.0")
          .edit("manifest.yml", "node 20", "node 22")
          .edit("manifest.yml", "^4", "^5");
        template.edit("manifest.yml", "use(one)", "use(two)").commit("v2");
        p.ok("--update --set key=example-key");
        assert.equal(p.read("about.txt"), "shop\nMIT\n-\nnode 22\n-\nmine\n");
        assert.deepEqual(JSON.parse(p.read("package.json")).dependencies, { react: "^19", vite: "^5" });
        assert.match(p.read("index.js"), /use\(two\)/);
        assert.equal(p.read(".env"), "KEY=example-key\nMINE=1\n");
        p.ok("--update --check --set key=example-key");
      });
    }

    for (const { example, command, files, lock } of runs) {
      test(`${example} gives the same files: ${command}`, example.startsWith("nginx") ? needs("nginx") : {}, () => {
        const p = exampleOf(release, example);
        assert.deepEqual(
          filesAdded(p, () => shell(p, SHELL_COMMAND, command)),
          files,
        );
      });

      test(`${example} is up to date with the lock that the release wrote, which guards an edit`, () => {
        const p = tracked(exampleOf(release, example));
        for (const [name, { mode, text }] of Object.entries({ ...files, ...lock })) {
          fs.chmodSync(p.write({ [name]: text }).path(name), mode);
        }
        shell(p, SHELL_COMMAND, `${command} --check`);
        const [[lockName, { text }]] = Object.entries(lock);
        const guarded = JSON.parse(text).files.find(({ sha256, block }) => sha256 && !block);
        if (!guarded) return;
        const edited = path.join(path.dirname(lockName), guarded.path);
        p.write({ [edited]: "mine" });
        const outcome = guarded.base ? /^\d+ unchanged$/m : /\[edited\]|1 skipped/;
        assert.match(shell(p, SHELL_COMMAND, `${command} || true`), outcome);
        assert.equal(p.read(edited), "mine");
      });
    }
  });
}
