// `npm run image [-- OPTIONS]`: builds the Dockerfile and checks its images. See docs/install.md.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { parseArgs } from "node:util";
import { eventually, get } from "../test/support/programs.js";
import { project, REPOSITORY } from "../test/support/project.js";
import { defaultEngine, ENGINES } from "./engines.js";

const text = { type: "string" };
const { values: options } = parseArgs({ options: { base: text, "nginx-base": text, tag: text, engine: text } });
const build = ENGINES[options.engine ?? defaultEngine()];
assert.ok(build, "--engine is docker or buildah");
process.chdir(REPOSITORY);
const tag = options.tag ?? "tmpltr";
const on = (base) => (base ? ["--build-arg", `BASE_IMAGE=${base}`] : []);
const image = build(tag, [...on(options.base), "."]);

/** Never root, so that ownership shows. Under root, an id that the image has no account for. */
const OWNER = process.getuid() === 0 ? "4321:4322" : `${process.getuid()}:${process.getgid()}`;
const USERS = { root: [], "any user": ["--user", OWNER] };
const MANIFEST = "files: [{destination: out/app.txt, content: 'hello {{name}}'}]\nvalues: {name: world}\n";

/** A folder to mount, which is also a repository with one commit. */
function folder(files) {
  const p = project(files);
  const commit = "git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm first";
  execFileSync("sh", ["-c", `${commit} && chown -R ${OWNER} .`], { cwd: p.dir });
  return p;
}
const mount = (p) => ["--volume", `${p.dir}:/usr/src`];

function run(p, flags, args = [], { input = "", status = 0 } = {}) {
  const result = spawnSync(...image.command([...mount(p), ...flags], args), { input, encoding: "utf8" });
  assert.equal(result.status, status, result.stderr);
  return result;
}

for (const [who, user] of Object.entries(USERS)) {
  test(`as ${who}, new files belong to the owner of the mounted folder`, () => {
    const p = folder({ "manifest.yml": MANIFEST });
    run(p, user);
    assert.equal(p.read("out/app.txt"), "hello world");
    for (const name of Object.keys(p.snapshot())) {
      const { uid, gid } = fs.statSync(p.path(name));
      assert.equal(`${uid}:${gid}`, OWNER, name);
    }
  });

  test(`as ${who}, --stdin reads a piped manifest, and stdout holds only what was asked for`, () => {
    const p = folder({ "app.mustache": "{{password}}" });
    const input = "files: [{destination: secret.txt, template: app}]\nvalues: {password: s3cret}\n";
    const { stdout } = run(p, user, ["--stdin", "--json"], { input });
    assert.equal(JSON.parse(stdout).files.length, 1);
    assert.equal(fs.statSync(p.path("secret.txt")).size, 6);
  });

  test(`as ${who}, git accepts the mounted repository in a hook and as a source`, () => {
    const p = folder({
      "manifest.yml": "files: []\nhooks: {after: git log --format=%s}\n",
      "t/manifest.yml": MANIFEST,
    });
    assert.match(run(p, user).stderr, /^first$/m);
    run(p, user, ["file:///usr/src#HEAD:t", "--out", "fetched"]);
    assert.equal(p.read("fetched/out/app.txt"), "hello world");
  });

  test(`as ${who}, it lists generators with no home folder, and its exit status comes back`, () => {
    const p = folder({ "manifest.yml": MANIFEST });
    run(p, user, ["--list"]);
    run(p, user, ["--check"], { status: 3 });
  });
}

/** Starts an image, and gives its exit status after a SIGTERM to PID 1 once `ready` resolves. */
async function terminated(started, flags, args, ready) {
  const client = spawn(...started.command(flags, args, { asInit: true }), { stdio: ["pipe", "ignore", "ignore"] });
  const exited = once(client, "exit").then(([status]) => status);
  try {
    await ready(client);
    started.terminate(client);
    return await Promise.race([exited, setTimeout(10_000, "still running", { ref: false })]);
  } finally {
    client.stdin.destroy();
  }
}

test("SIGTERM stops a run that is waiting for its input", async () => {
  // It gives no sign that it is waiting, so this is a generous start-up time.
  const status = await terminated(image, mount(folder({ "manifest.yml": MANIFEST })), ["--stdin"], () =>
    setTimeout(8000),
  );
  assert.ok([1, 143].includes(status), `exit status: ${status}`);
});

test("SIGTERM during a hook stops the run, and nothing is written", async () => {
  const p = folder({ "manifest.yml": `${MANIFEST}hooks: {before: touch started && exec sleep 30}\n` });
  assert.equal(await terminated(image, mount(p), [], () => eventually(() => p.has("started"))), 1);
  assert.ok(!p.has("out"));
});

test("SIGTERM reaches the command of --exec, whose exit status comes back", async () => {
  const p = folder({ "manifest.yml": MANIFEST });
  const server = ["--exec", "sh", "-c", "trap 'exit 7' TERM; touch started; while :; do sleep 0.1; done"];
  assert.equal(await terminated(image, mount(p), server, () => eventually(() => p.has("started"))), 7);
});

test("the executable's stage runs the nginx example in an image that has no Node", async () => {
  build(`${tag}-executable`, [...on(options.base), "--target", "executable", "."]);
  const from = [...on(options["nginx-base"]), "--build-arg", `EXECUTABLE=${tag}-executable`];
  const nginx = build(`${tag}-nginx`, [...from, "examples/nginx-entrypoint"]);
  const findNode = nginx.command([], ["--exec", "sh", "-c", "! command -v node"]);
  assert.equal(spawnSync(...findNode).status, 0);

  for (const args of [[], ["--watch"]]) {
    const p = project({ token: 'a";b\n' });
    const flags = [...mount(p), "--env", "LISTEN=unix:/usr/src/socket", "--env", "TOKEN_FILE=/usr/src/token"];
    const serves = async () => {
      const headers = { authorization: 'Bearer a";b' };
      assert.equal(await eventually(() => get(p.path("socket"), "/private", { headers })), "welcome");
    };
    assert.equal(await terminated(nginx, flags, args, serves), 0);
  }
});
