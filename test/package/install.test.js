import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { job } from "../support/job.js";
import { project, REPOSITORY } from "../support/project.js";

/** As in a user's shell: without what `npm test` adds, above all our own tools on the PATH. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|GIT_|NODE_TEST_)/.test(name)));
env.PATH = env.PATH.split(path.delimiter)
  .filter((folder) => !folder.startsWith(path.join(REPOSITORY, "node_modules")))
  .join(path.delimiter);
for (const name of ["registry", "cache", "userconfig"]) env[`npm_config_${name}`] = process.env[`npm_config_${name}`];

function run(cwd, [command, ...args], { status = 0, input } = {}) {
  const result = spawnSync(command, args, { cwd, env, input, encoding: "utf8", timeout: 300_000 });
  assert.equal(result.status, status, `${command} ${args.join(" ")}\n${result.error ?? result.stdout + result.stderr}`);
  return result;
}

const INSTALL = ["npm", "install", "--prefer-offline", "--no-audit", "--no-fund"];

/** The glob, the CSV, the TOML and the help each need a package that is loaded only on demand. */
function assertInstallsGlobally(source) {
  const prefix = project();
  run(prefix.dir, [...INSTALL, "--global", "--prefix", prefix.dir, source]);
  const tmpltr = prefix.path("bin/tmpltr");
  const p = job("dataFiles: {teams: 'teams/*.csv', site: site.toml}\nfiles: [{destination: out.txt, template: t}]", {
    "t.mustache": "{{site.name}}: {{#teams}}{{#items}}{{who}} {{/items}}{{/teams}}{{password}}",
    "teams/a.csv": "who\nAda\nAlan\n",
    "site.toml": 'name = "shop"\n',
  });
  run(p.dir, [tmpltr, "--stdin"], { input: "password: s3cret" });
  assert.equal(p.read("out.txt"), "shop: Ada Alan s3cret");
  assert.match(run(p.dir, [tmpltr, "--help"]).stdout, /--manifest/);
}

const PROGRAM = `
import { apply, generate, plan, render, TmpltrError, type Plan, type Plugin } from "tmpltr";

const plugin: Plugin = { filters: { shout: (text: string) => text.toUpperCase() } };
const planned: Plan = await plan({ plugins: [plugin], values: { name: "a" } });
await apply(planned);
const again = await generate({ plugins: [plugin], values: { name: "b" } });
console.log(planned.files[0]?.action, again.files[0]?.action, render("{{x}}", { x: "<" }));
try {
  render("{{#open}}");
} catch (error) {
  if (error instanceof TmpltrError) console.log(error.diagnostics[0]?.severity);
}
// @ts-expect-error The types are real ones, not any.
export const wrong = () => generate({ escape: "rot13" });
`;

// In order, on one copy of the working tree: other tests are using the checkout's own dist/.
describe("a fresh copy of the repository", { skip: process.platform === "win32" && "needs a POSIX shell" }, () => {
  const copy = project();
  const start = (cwd, args, options) => run(copy.path(cwd), ["npm", "start", "--silent", "--", ...args], options);
  let packed;
  const tarball = () => (packed ??= copy.path(run(copy.dir, ["npm", "pack", "--silent"]).stdout.trim()));

  before(() => {
    const filter = (file) => !/^(\.git|node_modules|dist|examples\/[^/]+\/out)$/.test(path.relative(REPOSITORY, file));
    fs.cpSync(REPOSITORY, copy.dir, { recursive: true, filter });
    const git = ["git", "-c", "user.name=t", "-c", "user.email=t@example.com", "-c", "commit.gpgsign=false"];
    for (const args of ["init -q", "add .", "commit -qm copy"]) run(copy.dir, [...git, ...args.split(" ")]);
  });

  test("npm start sets up, leaving stdin and stdout to the command, which runs where the user stands", () => {
    copy.write({ "here/t.mustache": "hello {{name}}" });
    const { stdout, stderr } = start("here", ["t.mustache", "--stdin"], { input: "name: world" });
    assert.equal(stdout, "hello world");
    assert.match(stderr, /Installing[^]*Building/);
  });

  test("npm start runs the example, sets nothing up twice, and gives the command's exit status", () => {
    assert.doesNotMatch(start("docs", []).stderr, /Installing|Building/);
    assert.ok(copy.has("examples/quickstart/out"));
    start(".", ["--no-such-flag"], { status: 2 });
  });

  test("npm start builds again after a change to the source, and installs again after one to the packages", () => {
    copy.write({ "src/index.ts": copy.read("src/index.ts") });
    assert.match(start(".", ["--version"]).stderr, /^Building/);
    copy.write({ "node_modules/mustache/package.json": '{"version": "0.0.0"}' });
    assert.match(start(".", ["--version"]).stderr, /^Installing/);
  });

  test("installs from npm pack", () => assertInstallsGlobally(tarball()));

  test("installs from git", () => assertInstallsGlobally(`git+${pathToFileURL(copy.dir)}`));

  test("is a typed library in a strict project that has no other types", () => {
    const compilerOptions = { strict: true, skipLibCheck: false, module: "nodenext", target: "es2022", types: [] };
    const p = job("files: [{destination: out.txt, content: '{{name | shout}}'}]", {
      "package.json": '{"type": "module"}',
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "main.ts": PROGRAM,
    });
    run(p.dir, [...INSTALL, tarball()]);
    run(p.dir, [process.execPath, path.join(REPOSITORY, "node_modules/typescript/bin/tsc")]);
    assert.equal(run(p.dir, [process.execPath, "main.js"]).stdout, "create update &lt;\nerror\n");
    assert.equal(p.read("out.txt"), "B");
  });
});
