import assert from "node:assert/strict";
import { execFile, execFileSync, spawn } from "node:child_process";
import { hash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { text as readText } from "node:stream/consumers";
import { test } from "node:test";
import { promisify } from "node:util";
import dotenv from "dotenv";
import yaml from "js-yaml";
import { parse } from "parse5";
import * as toml from "smol-toml";
import { unitDump, withNginx } from "../escape/readers.js";
import { environments } from "../support/compose.js";
import { mockGitHub } from "../support/github.js";
import { eventually, get, needs, output } from "../support/programs.js";
import { project, REPOSITORY, SHELL_COMMAND } from "../support/project.js";
import { git, repository } from "../support/repository.js";

const EXAMPLES = path.join(REPOSITORY, "examples");
const readme = fs.readFileSync(path.join(EXAMPLES, "README.md"), "utf8");
const rows = [...readme.matchAll(/^\| \[([\w-]+)\].*`([^`]+)` \|$/gm)].map(([, name, command]) => ({ name, command }));

/** Above each copy, so that its plugins find their packages and the shell finds the command. */
const home = project({ "bin/tmpltr": `#!/bin/sh\nexec ${SHELL_COMMAND} "$@"\n` });
fs.chmodSync(home.path("bin/tmpltr"), 0o755);
fs.symlinkSync(path.join(REPOSITORY, "node_modules"), home.path("../node_modules"));

function copyOf(name) {
  const p = project();
  const source = path.join(EXAMPLES, name);
  fs.cpSync(source, p.dir, { recursive: true, filter: (file) => file !== path.join(source, "out") });
  return p;
}

function start(p, command, more) {
  const env = { PATH: `${home.path("bin")}${path.delimiter}${process.env.PATH}`, HOME: home.dir, ...p.env, ...more };
  const child = spawn("sh", ["-c", command], { cwd: p.dir, env });
  const run = { child, log: "", status: once(child, "close").then(([status]) => status) };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (run.log += chunk));
  return run;
}

async function shell(p, command) {
  const run = start(p, command);
  assert.equal(await run.status, 0, run.log);
  assert.doesNotMatch(run.log, /warning/);
  return run.log;
}

const OPTIONS = {
  host: needs("docker-compose-go", "systemd-analyze", "nginx", "my_print_defaults"),
  "nginx-entrypoint": needs("nginx"),
  "own-format": needs("curl"),
  "python-project": needs("python3"),
  gitops: needs("gh"),
};

/** Git is sent to a local repository, and gh to a mock. */
async function standInForGitHub(p, t) {
  const { opened, env } = await mockGitHub(t);
  const cluster = repository({ "README.md": "" });
  const redirect = {
    GIT_CONFIG_KEY_0: `url.${cluster.url}.insteadOf`,
    GIT_CONFIG_VALUE_0: "https://github.com/acme/cluster.git",
  };
  Object.assign(p, {
    opened,
    cluster,
    env: { ...env, ...redirect, GIT_CONFIG_COUNT: "1", GIT_ALLOW_PROTOCOL: "file" },
  });
}

/** Gives a function that runs curl on a config file, and gives the request that a server on a Unix socket got. */
async function curlAgainstEcho(p, t) {
  const server = http.createServer(async (request, response) => {
    const { url, headers } = request;
    const login = Buffer.from(headers.authorization.replace("Basic ", ""), "base64").toString();
    response.end(JSON.stringify({ url, login, body: await readText(request) }));
  });
  await once(server.listen(p.path("s")), "listening");
  t.after(() => server.close());
  return async (config) => {
    const args = ["--disable", "--silent", "--show-error", "--unix-socket", p.path("s"), "--config", p.path(config)];
    const { stdout, stderr } = await promisify(execFile)("curl", args, { env: { PATH: process.env.PATH } });
    assert.equal(stderr, "");
    return JSON.parse(stdout);
  };
}

function elements(html, tag) {
  const below = (node) => [node, ...(node.childNodes ?? []).flatMap(below)];
  const textOf = (node) => below(node).reduce((text, { value = "" }) => text + value, "");
  const attributesOf = (node) => Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]));
  const found = below(parse(html)).filter(({ tagName }) => tagName === tag);
  return found.map((node) => ({ text: textOf(node), ...attributesOf(node) }));
}

const CHECKS = {
  quickstart(p) {
    assert.deepEqual(yaml.load(p.read("out/dev/config.yaml")), {
      app: "shop",
      version: "1.10",
      server: { url: "http://localhost:8080", workers: 1 },
      banner: "Test system: orders aren't real",
    });
    const expected = { STAGE: "prod", PUBLIC_URL: "https://shop.example.com", LOG_LEVEL: "info" };
    assert.deepEqual(dotenv.parse(p.read("out/prod/.env")), expected);
  },
  "ci-secrets"(p, log) {
    const password = 'not&a"real#password';
    const { DATABASE_URL, API_TOKEN } = dotenv.parse(p.read("out/.env"));
    assert.deepEqual([decodeURIComponent(new URL(DATABASE_URL).password), API_TOKEN], [password, "sample token"]);
    assert.equal(JSON.parse(p.read("out/database.json")).password, password);
    assert.deepEqual([p.mode("out/.env"), p.mode("out/database.json")], ["600", "600"]);
    assert.doesNotMatch(log, /real|sample/);
  },
  host(p) {
    const password = p.read("sample-password").trimEnd();
    const { DB_PASSWORD, DB_URL } = environments(p.path("out")).web;
    assert.deepEqual([DB_PASSWORD, decodeURIComponent(new URL(DB_URL).password)], [password, password]);
    const unit = unitDump(p.path("out/shop-backup.service"));
    assert.ok(unit.includes(`Environment: DB_PASSWORD=${password}\n`) && unit.includes('--label "nightly backup"'));
    assert.equal(
      output("my_print_defaults", [`--defaults-file=${p.path("out/my.cnf")}`, "client"]),
      `--user=shop\n--password=${password}\n`,
    );
    // Moved from ports to sockets, behind which a second server repeats the header that it is sent.
    const site = p
      .read("out/nginx/shop.conf")
      .replace("listen 80", `listen unix:${p.path("s")}`)
      .replace("127.0.0.1:8080", `unix:${p.path("app")}`);
    const app = `server { listen unix:${p.path("app")}; return 200 $http_authorization; }`;
    return withNginx(p, site + app, async () =>
      assert.equal(await get(p.path("s")), `Basic ${btoa(`shop:${password}`)}`),
    );
  },
  async "own-format"(p, _log, t) {
    const curl = await curlAgainstEcho(p, t);
    async function assertSends(password, newPassword) {
      const { url, login, body } = await curl("out/change-password.curlrc");
      assert.deepEqual([url, login, JSON.parse(body)], ["/password", `shop:${password}`, { password: newPassword }]);
    }
    await assertSends(p.read("sample-password").trimEnd(), p.read("sample-new-password").trimEnd());
    const hostile = [
      "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~",
      '"\nheader = "Authorization: Basic eDp5',
      " blanks at  both ends ",
      "tab\t, return\r and \\t",
      "ends in \\",
      "= # pässwörd 🔑",
      "true",
    ];
    for (const password of hostile) {
      p.ok("", { env: { PASSWORD: password, NEW_PASSWORD: password } });
      await assertSends(password, password);
    }
  },
  async "nginx-entrypoint"(p, _log, t) {
    const socket = p.path("s");
    const env = { LISTEN: `unix:${socket}`, TOKEN_FILE: p.write({ token: 'a";b\n' }).path("token") };
    const server = start(p, "exec sh entrypoint.sh --watch", env);
    t.after(() => server.child.kill());
    assert.equal(await eventually(() => get(socket)), "Hello; world");
    assert.equal(await get(socket, "/private", { headers: { authorization: 'Bearer a";b' } }), "welcome");
    assert.match(await get(socket, "/private"), /401/);
    const config = () => ["nginx.conf", "conf.d/site.conf"].map((name) => p.read(`out/nginx/${name}`));
    const good = config();
    p.write({ "settings.yml": "greeting: bad\nmaxBody: lots\n" });
    await eventually(() => /'verify' hook failed/.test(server.log));
    assert.deepEqual([config(), await get(socket)], [good, "Hello; world"]);
    p.write({ "settings.yml": "greeting: good\nmaxBody: 1m\n" });
    await eventually(async () => (await get(socket)) === "good");
    server.child.kill("SIGTERM");
    assert.equal(await server.status, 0);
  },
  kubernetes(p) {
    const read = (name) => yaml.load(p.read(`out/${name}.yaml`));
    assert.deepEqual(
      ["dev", "staging", "prod"].map((stage) => read(`${stage}/deployment`).spec.replicas),
      [1, 2, 6],
    );
    assert.deepEqual([read("prod/budget").spec.minAvailable, p.has("out/staging/budget.yaml")], [4, false]);
    const { metadata, spec } = read("prod/deployment").spec.template;
    const [{ image, env }] = spec.containers;
    assert.deepEqual([image, env.map(({ value }) => value)], ["registry.example.com/shop:1.10", ["no", "50"]]);
    assert.equal(metadata.annotations["checksum/config"], hash("sha256", read("prod/config").data["app.json"]));
    assert.deepEqual(JSON.parse(read("dev/config").data["app.json"]), {
      banner: 'Test system: "orders" are not real',
      logLevel: "debug",
      heapMiB: 192,
    });
    assert.deepEqual(
      [atob(read("dev/secret").data.SESSION_KEY), p.mode("out/dev/secret.yaml"), p.mode("out/dev/deployment.yaml")],
      [p.read("out/session-key"), "600", "644"],
    );
  },
  "python-project"(p) {
    assert.equal(output("python3", ["-B", "-m", "tide_tables"], { cwd: p.path("out") }), 'Tide "Tables"\n');
    const { scripts, dependencies } = toml.parse(p.read("out/pyproject.toml")).project;
    assert.deepEqual([{ ...scripts }, dependencies], [{ "tide-tables": "tide_tables.__main__:main" }, []]);
  },
  "csv-pages"(p) {
    const links = elements(p.read("out/index.html"), "a");
    assert.deepEqual(links.map(({ text }) => text).join(), "Bread knife,Frying pan,Salt & pepper mill");
    for (const { text, href } of links) assert.equal(elements(p.read(`out/${href}`), "h1")[0].text, text);
    assert.equal(elements(p.read("out/frying-pan.html"), "meta")[1].content, '12" wide, for ovens <250 °C');
    assert.equal(elements(p.read("out/bread-knife.html"), "p")[1].text, "No. 00310: €18.90 (sold out)");
  },
  skeleton(p) {
    const { bin, scripts } = JSON.parse(p.read("out/greeter/package.json"));
    assert.equal(execFileSync(p.path(`out/greeter/${bin}`), { encoding: "utf8" }), "A small command\n");
    assert.deepEqual(Object.keys(scripts), ["image", "start"]);
    assert.match(p.read("out/greeter/docker/Dockerfile"), /bin\/greeter\.js/);
    p.ok("--set name=plain --set docker=false");
    assert.deepEqual(fs.readdirSync(p.path("out/plain")).sort(), [".editorconfig", "bin", "package.json"]);
    assert.deepEqual(Object.keys(JSON.parse(p.read("out/plain/package.json")).scripts), ["start"]);
  },
  component(p) {
    assert.match(p.read("out/NavBar/NavBar.tsx"), /^export function NavBar\(.*\n.*className="nav-bar"/m);
    p.write({ "out/index.ts": `export * from "./mine";\n${p.read("out/index.ts")}` });
    p.edit("out/package.json", "{\n", '{\n  "name": "mine",\n');
    p.ok("-g component --set name=Footer --out out");
    assert.deepEqual(JSON.parse(p.read("out/package.json")), {
      name: "mine",
      exports: { "./nav-bar": "./NavBar/NavBar.tsx", "./footer": "./Footer/Footer.tsx" },
    });
    assert.deepEqual(p.read("out/index.ts").match(/^export .*/gm), [
      'export * from "./mine";',
      'export { NavBar } from "./NavBar/NavBar";',
      'export { Footer } from "./Footer/Footer";',
    ]);
  },
  site(p) {
    const links = elements(p.read("out/index.html"), "a").map(({ href }) => href);
    assert.deepEqual(links, ["index.html", "sourdough.html", "pickles.html"]);
    const first = (tag) => elements(p.read("out/sourdough.html"), tag)[0];
    assert.deepEqual(
      [first("title").text, first("strong").text, first("pre").text],
      ["Flour & water | Kitchen notes", "five days", "morning: feed\nevening: stir\n"],
    );
    assert.equal(p.read(`out/${first("link").href}`), p.read("assets/style.css"));
    assert.equal(p.has("out/jam.html"), false);
  },
  handlebars(p) {
    assert.match(p.read("out/CHANGELOG.md"), /^## 1\.10 \(2 changes\)\n\n- Export to CSV & TSV\n[^]*\(1 change\)/m);
    assert.equal(JSON.parse(p.read("out/latest.json")).version, "1.10");
  },
  async gitops(p) {
    await shell(p, "REPOSITORY=acme/cluster tmpltr --set version=1.11");
    const { dir } = p.cluster;
    assert.equal(git(dir, "log", "--format=%s", "main..deploy-shop"), "Deploy shop 1.11\nDeploy shop 1.10");
    assert.equal(git(dir, "diff", "--name-only", "main", "deploy-shop"), "apps/shop/kustomization.yaml");
    assert.deepEqual(yaml.load(git(dir, "show", "deploy-shop~:apps/shop/kustomization.yaml")).images, [
      { name: "shop", newTag: "1.10" },
    ]);
    assert.deepEqual(
      p.opened.map(({ title, headRefName, baseRefName }) => [title, headRefName, baseRefName]),
      [["Deploy shop", "deploy-shop", "main"]],
    );
  },
};

test("every example is in the table and has a check", () => {
  const folders = fs.readdirSync(EXAMPLES).filter((name) => name !== "README.md");
  assert.deepEqual([...new Set(rows.map(({ name }) => name))].sort(), folders.sort());
  assert.deepEqual(Object.keys(CHECKS).sort(), folders);
});

test("every example says safe: true, and neither allows a doubt nor names a mode", () => {
  for (const name of Object.keys(CHECKS)) {
    const folder = name === "component" ? "component/.tmpltr/component" : name;
    const manifest = fs.readFileSync(path.join(EXAMPLES, folder, "manifest.yml"), "utf8");
    assert.match(manifest, /^safe: true\b/m, name);
    assert.doesNotMatch(manifest, /\b(allow|strict):|\bescape: (auto|exact|none)/, name);
  }
});

for (const { name, command } of rows) {
  test(`${name}: ${command}`, OPTIONS[name], async (t) => {
    const p = copyOf(name);
    if (name === "gitops") await standInForGitHub(p, t);
    const outside = (pattern) => Object.entries(p.snapshot()).filter(([file]) => !pattern.test(file));
    const sources = outside(/^out\b/);
    await shell(p, `${/tmpltr( -g \S+)?/.exec(command)[0]} --lint`);
    const log = await shell(p, command);
    const first = outside(/\.git\b/);
    assert.deepEqual(outside(/^out\b/), sources);
    assert.match(await shell(p, command), /^\d+ unchanged\n$/);
    assert.deepEqual(outside(/\.git\b/), first);
    await CHECKS[name](p, log, t);
  });
}

test("the site is served while it is edited", needs("python3"), async (t) => {
  const p = copyOf("site");
  const server = start(p, `exec ${/^tmpltr --watch.*/m.exec(readme)[0].replace("8000", "0")}`);
  t.after(() => (server.child.kill(), server.status));
  const [url] = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(server.log));
  const page = async () => (await fetch(url)).text();
  assert.match(await page(), /Kitchen notes/);
  p.edit("manifest.yml", "Kitchen notes", "Pantry notes");
  await eventually(async () => (await page()).includes("Pantry notes"));
});
