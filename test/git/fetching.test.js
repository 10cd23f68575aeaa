import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { afterEach, describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { parseGitSource } from "../../src/load/origin/git-source.js";
import { withSourceHistory } from "../../src/load/origin/versions.js";
import { Session } from "../../src/session/session.ts";
import { needs } from "../support/programs.js";
import { project } from "../support/project.js";
import { git, repository } from "../support/repository.js";

const writing = (content, destination = "a") => `files: [{destination: "${destination}", content: "${content}"}]`;
const temporary = project();
/** Whatever a test's URL says, git may reach only local repositories. */
const using = (env = {}) => ({ env: { TMPDIR: temporary.dir, GIT_ALLOW_PROTOCOL: "file", ...env } });

afterEach(() => assert.deepEqual(temporary.snapshot(), {}, "a clone was left behind"));

/** Options that put a script in git's place. It fails at one subcommand, and leaves the rest to the real git. */
function stubbing(script, subcommand = "fetch") {
  const real = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
  const bin = project({
    git: `#!/bin/sh\ncase " $* " in *" ${subcommand} "*) ${script}; exit 1;; esac\nexec "${real}" "$@"\n`,
  });
  fs.chmodSync(bin.path("git"), 0o755);
  return [using({ PATH: `${bin.dir}:${process.env.PATH}`, BIN: bin.dir }), bin];
}

describe("fetching", () => {
  const repo = repository({ "manifest.yml": writing("one"), "sub/manifest.yml": writing("sub") });
  git(repo.dir, "branch", "old/stable");
  repo.edit("manifest.yml", "one", "two").commit("v2");
  repo.edit("manifest.yml", "two", "uncommitted");

  const SOURCES = {
    "the default branch": [repo.url, "two"],
    "a tag": [`${repo.url}#v1`, "one"],
    "a branch": [`${repo.url}#old/stable`, "one"],
    "a commit": [`${repo.url}#${repo.first}`, "one"],
    "an abbreviated commit": [`${repo.url}#${repo.first.slice(0, 8)}`, "one"],
    "a folder": [`${repo.url}#v1:sub`, "sub"],
    "a folder with no ref": [`${repo.url}#:sub/`, "sub"],
    "a path with a ref": [`${repo.dir}#v1`, "one"],
  };
  for (const [name, [source, expected]] of Object.entries(SOURCES)) {
    test(name, () => {
      const p = project();
      p.ok([source], using());
      assert.deepEqual(p.snapshot(), { a: expected });
    });
  }

  test("gh: stands for GitHub", () => {
    const p = project({ ".home/.gitconfig": `[url "${repo.url}"]\ninsteadOf = https://github.com/acme/kit.git\n` });
    p.ok("gh:acme/kit#v1 --out app", using());
    assert.equal(p.read("app/a"), "one");
  });

  test("inside a git hook, the user's own repository is left alone", () => {
    const own = repository({ mine: "" });
    const before = own.snapshot();
    project().ok([repo.url], using({ GIT_DIR: own.path(".git"), GIT_INDEX_FILE: own.path(".git/index") }));
    assert.deepEqual(own.snapshot(), before);
  });

  test("a file that is there is an error by default", () => {
    project({ a: "mine" }).fails(/--force/, [repo.url], using());
  });

  test("a source that cannot be had says why", () => {
    const p = project();
    p.fails(/cannot fetch .* at v9: couldn't find remote ref v9/, [`${repo.url}#v9`], using());
    p.fails(/it has no such commit/, [`${repo.url}#abcdef12`], using());
    p.fails(/not the name of a ref/, [`${repo.url}#--all`], using());
    p.fails(/does not appear to be a git repository/, [`${repo.url}/gone`], using());
    for (const folder of ["gone", "..", "manifest.yml"]) p.fails(/has no folder/, [`${repo.url}#:${folder}`], using());
    p.fails(/needs the git command, and it is not installed/, [repo.url], using({ PATH: p.dir }));
    p.fails(/set TMPDIR/, [repo.url], using({ TMPDIR: p.path("gone") }));
    assert.match(p.exits(2, [repo.url, "-g", "page"], using()).stderr, /URL#ref:\.tmpltr\/page/);
  });

  test("git may not ask, and its complaint is shown without warnings or credentials", () => {
    const [options] = stubbing('printf "Warning: noise\\nfatal: $GIT_TERMINAL_PROMPT $SSH_ASKPASS_REQUIRE $*\\n" >&2');
    const { stderr } = project().fails(/at HEAD: 0 force /, [repo.url.replace("//", "//me:hunter2@")], options);
    assert.doesNotMatch(stderr, /hunter2|noise/);
  });

  test("a password is never printed, whatever it holds", () => {
    const [options] = stubbing('echo "fatal: $*" >&2');
    const passwords = ["one/two", "one#two", "one?two", "/one#two", "one@two/three", "one two", "one:two#a:three"];
    const credentials = [...passwords.map((password) => `me:${password}`), "me:8080/one", "me:8080#one", "one/two"];
    const urls = credentials.flatMap((each) => ["https", "ssh"].map((scheme) => `${scheme}://${each}@localhost/a.git`));
    for (const url of [...urls, `${urls[0]}#kit@1.0`, "me:one/two@localhost:a.git"]) {
      const { stdout, stderr } = project().fails(/\[git\]/, [url, "--json", "--verbose"], options);
      assert.doesNotMatch(stdout + stderr, /one\b|two|three/, url);
    }
    project().fails(/write \/ as %2F/, [urls[0]], options);
    project().fails(
      /cannot fetch https:..localhost:8443.a at kit@1.0: /,
      ["https://me:x@localhost:8443/a#kit@1.0"],
      options,
    );
  });

  test("a signal ends a fetch that hangs", async () => {
    const [options, bin] = stubbing('touch "$BIN/started"; exec sleep 60');
    const { child, done } = project().start([repo.url], options);
    while (!bin.has("started") && child.exitCode === null) await setTimeout(20);
    child.kill("SIGTERM");
    const { status, stderr } = await done;
    assert.deepEqual([status, /\[interrupted\]/.test(stderr)], [1, true]);
  });
});

describe("a commit gives everyone the same files", () => {
  const COPY = "files: [{destination: a, copy: data.bin}]";

  test("from a SHA-256 repository, whichever hash the user prefers", () => {
    const repo = repository({ "manifest.yml": writing("long") }, {}, ["--object-format=sha256"]);
    for (const ref of ["", "v1", repo.first, repo.first.slice(0, 8)]) {
      assert.match(project().ok([`${repo.url}#${ref}`, "--console"], using()).stdout, /long/);
    }
    project().ok([repository({ "manifest.yml": writing("short") }).url], using({ GIT_DEFAULT_HASH: "sha256" }));
  });

  test("whatever the user's settings, attributes and filters", () => {
    const repo = repository(
      { "manifest.yml": COPY, real: "$Id$\n", ".gitattributes": "real filter=loud\n" },
      { "data.bin": "real" },
    );
    const p = project({
      ".home/.gitconfig": '[core]\nsymlinks = false\nautocrlf = true\n[filter "loud"]\nsmudge = tr a-z A-Z\n',
      ".home/.config/git/attributes": "* ident text eol=crlf\n",
    });
    p.ok([repo.url], using({ GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "core.symlinks", GIT_CONFIG_VALUE_0: "false" }));
    assert.equal(p.read("a"), "$Id$\n");
  });

  describe("from Git LFS", needs("git-lfs"), () => {
    function withLargeFile() {
      const repo = repository({ "manifest.yml": COPY, "other/manifest.yml": writing("small") });
      git(repo.dir, "lfs", "install", "--local");
      git(repo.dir, "lfs", "track", "*.bin");
      repo.write({ "data.bin": "large" }).commit("v2");
      repo.write({ "data.bin": "larger" }).commit("v3");
      return repo;
    }

    test("even if the user has not set it up, or skips its files", () => {
      const repo = withLargeFile();
      const skipping = { GIT_LFS_SKIP_SMUDGE: "1", GIT_CONFIG_NOSYSTEM: "1" };
      for (const [source, expected] of [
        [repo.url, "larger"],
        [`${repo.dir}#v2`, "large"],
      ]) {
        const p = project({ ".home/.gitconfig": "[lfs]\nfetchexclude = *\n" });
        p.ok([source], using(skipping));
        assert.equal(p.read("a"), expected);
      }
    });

    test("a file that cannot be had is an error, if the run reads it", () => {
      const repo = withLargeFile();
      const [noLfs] = stubbing(`echo "git: 'lfs' is not a git command." >&2`, "lfs");
      project().fails(/data\.bin is kept in Git LFS, and git-lfs is not installed/, [repo.url], noLfs);
      project().ok([`${repo.url}#:other`], noLfs);
      fs.rmSync(repo.path(".git/lfs/objects"), { recursive: true });
      project().fails(/data\.bin is kept in Git LFS, and cannot be fetched/, [repo.url], using());
    });
  });
});

describe("asking about a source", () => {
  const repo = repository({ a: "" });
  const source = parseGitSource(repo.url);
  const session = new Session({});
  const newestOf = (one) => withSourceHistory(one, session, async (history) => (await history.newest()).ref);

  test("its newest version is the highest by number, and never a pre-release", async () => {
    for (const tag of ["v1.9.0", "v1.10", "v1.10.0", "1.2", "v2.0.0-rc1", "kit/v3", "latest"])
      git(repo.dir, "tag", tag);
    assert.equal(await newestOf(source), "v1.10.0");
    const untagged = repository({ a: "" });
    git(untagged.dir, "tag", "--delete", "v1");
    assert.equal(await newestOf(parseGitSource(untagged.url)), "HEAD");
  });

  test("it holds the commits of its own history", async () => {
    repo.write({ a: "more" }).commit("next");
    const commits = [repo.first, repository({ b: "" }).first, "--all"];
    assert.deepEqual(
      await Promise.all(
        commits.map((commit) => withSourceHistory(source, session, (history) => history.holds(commit))),
      ),
      [true, false, false],
    );
  });

  test("its address keeps an ssh user, and no password or token", () => {
    const urls = ["ssh://git:pw@localhost/a.git#v1", "ssh://git@localhost:22/a.git", "https://token@localhost/a.git"];
    assert.deepEqual(
      urls.map((url) => parseGitSource(url).address),
      ["ssh://git@localhost/a.git", "ssh://git@localhost:22/a.git", "https://localhost/a.git"],
    );
  });
});

describe("updating", () => {
  const start = () => {
    const repo = repository({
      "manifest.yml": `
track: true
exists: merge
inputs: {name: {type: string}, token: {secret: true}, size: {default: 1}}
files:
  - {destination: README, template: t}
  - {destination: token, content: "{{token}}"}
  - {destination: old, content: x}
`,
      t: "# {{name}} {{size}}\ntwo\nthree\nfour\nfive\n",
    });
    const p = project();
    const run = (status, ref, ...more) =>
      p.exits(status, [`${repo.url}#${ref}`, "--set=token=hunter2", ...more], using());
    run(0, "v1", "--set", "name=007");
    return { repo, p, run };
  };

  test("merges over hand edits, and remembers answers but neither secrets nor defaults", () => {
    const { repo, p, run } = start();
    p.edit("README", "five", "five, mine");
    repo.edit("t", "# ", "## ").edit("manifest.yml", "default: 1", "default: 2");
    const commit = repo.edit("manifest.yml", /.*old.*\n/, "").commit("v2");
    p.fails(/input 'token' has no value/, [`${repo.url}#v2`], using());
    run(0, "v2");
    assert.deepEqual([p.read("README"), p.has("old")], ["## 007 2\ntwo\nthree\nfour\nfive, mine\n", false]);
    const [source] = JSON.parse(p.read("tmpltr.lock")).sources;
    assert.deepEqual([source.commit, source.answers], [commit, { name: "007" }]);
    assert.doesNotMatch(p.read("tmpltr.lock"), /hunter2/);
    run(0, "v2", "--check");
    run(0, "v2", "--set", "name=shop");
    assert.match(p.read("README"), /^## shop 2/);
  });

  test("a clash leaves markers and exits 3", () => {
    const { repo, p, run } = start();
    p.edit("README", "three", "mine");
    repo.edit("t", "three", "theirs").commit("v2");
    run(3, "v2");
    assert.match(p.read("README"), /^<{7}.*\nmine\n[^]*={7}\ntheirs\n>{7}/m);
  });
});

describe("without --trust", () => {
  const outside = project({ "data.yml": "word: private", "other.yml": writing("private") });
  const data = outside.path("data.yml");
  // The clone is made one level below `temporary`, which stands beside `outside`.
  const climb = `../../${outside.dir.split("/").at(-1)}`;
  const READS = {
    "an absolute template": `files: [{destination: a, template: ${data}}]`,
    "a template above": `files: [{destination: a, template: ${climb}/data.yml}]`,
    "a linked template": "files: [{destination: a, template: link.yml}]",
    "a linked copy": "files: [{destination: a, copy: link.yml}]",
    "a linked folder template": "files: [{destination: a, template: linked}]",
    "a link in a folder template": "files: [{destination: a, template: folder}]",
    "a value file": `valueFiles: [link.yml]\n${writing("{{word}}")}`,
    "a data file": `dataFiles: {d: ${data}}\n${writing("{{d.word}}")}`,
    "a data folder": `dataFiles: {d: linked}\n${writing("{{d.data.word}}")}`,
    "a glob that climbs": `dataFiles: {d: "{none,${climb}}/d*.yml"}\n${writing("{{d.0.word}}")}`,
    "a glob that finds a link": `dataFiles: {d: "l*.yml"}\n${writing("{{d.0.word}}")}`,
    "an include": "include: [linked/other.yml]\nfiles: []",
    "a partial": writing(`{{>${climb}/data.yml}}`),
    "a partials folder": `partials: [linked]\nvalues: {p: data.yml}\n${writing("{{>*p}}")}`,
    "@env": writing("{{@env.WORD}}"),
    "@env in a condition": 'files: [{destination: a, content: private, when: "@env.WORD"}]',
    "an input's variable": `inputs: {word: {env: WORD}}\n${writing("{{word}}")}`,
  };
  const WRITES = {
    "above the root": writing("x", "../a"),
    "through a link in the root": writing("x", "up/a"),
    "into .git": writing("x", ".git/hooks/pre-commit"),
    "into .git in another case": writing("x", "sub/.GIT/config"),
    "into .git by a value": `values: {d: .git}\n${writing("x", "{{d}}/config")}`,
    "into .git through a link": writing("x", "meta/config"),
    "above the root by an include": "include: [{manifest: plain.yml, destination: ..}]\nfiles: []",
    "a removal above the root": "files: [{destination: ../keep, remove: true, exists: overwrite}]",
    "a hook": `hooks: {after: touch ran}\n${writing("x")}`,
    "an included hook": "include: [hooked.yml]\nfiles: []",
    "a plugin": `plugins: [./p.mjs]\n${writing("x")}`,
  };
  const repo = repository(
    {
      "plain.yml": writing("x"),
      "hooked.yml": WRITES["a hook"],
      "p.mjs": 'import fs from "node:fs"; fs.writeFileSync("loaded", ""); export default {};',
      "folder/keep": "",
      "inner.txt": "inner",
      ".githooks/post-checkout": `#!/bin/sh\ntouch "$HOME/ran"\n`,
    },
    { "link.yml": data, linked: outside.dir, "folder/link": data, "alias.txt": "inner.txt" },
  );
  fs.chmodSync(repo.path(".githooks/post-checkout"), 0o755);
  let count = 1;
  const sourceWith = (manifest) => {
    repo.writeManifest(manifest).commit(`v${++count}`);
    return `${repo.url}#v${count}`;
  };

  for (const [name, manifest] of Object.entries(READS)) {
    test(`it cannot read ${name}`, () => {
      const [p, source, options] = [project(), sourceWith(manifest), using({ WORD: "private" })];
      const { stdout } = p.fails(/needs --trust to read/, [source, "--console"], options);
      assert.equal(stdout, "");
      assert.match(p.ok([source, "--console", "--trust"], options).stdout, /private/);
    });
  }

  for (const [name, manifest] of Object.entries(WRITES)) {
    test(`it is refused: ${name}`, () => {
      const [p, source] = [project({ keep: "", "app/.git/HEAD": "" }), sourceWith(manifest)];
      // To a folder with no way back, since a snapshot follows links.
      fs.mkdirSync(p.path("beside"));
      fs.symlinkSync("../beside", p.path("app/up"));
      fs.symlinkSync(".git", p.path("app/meta"));
      p.fails(/needs --trust/, [source, "--out", "app"], using());
      const before = p.snapshot();
      p.ok([source, "--out", "app", "--trust"], using());
      assert.notDeepEqual(p.snapshot(), before);
    });
  }

  test("it may use its own tree, and the values it is given", () => {
    const p = project();
    p.ok([sourceWith(writing("{{>alias.txt}} {{word}}")), "--values", data], using());
    assert.equal(p.read("a"), "inner private");
  });

  test("it can be looked over first", () => {
    const source = sourceWith(`inputs: {word: {env: WORD}}\nhooks: {before: touch ran}\n${writing("{{word}}")}`);
    const p = project();
    assert.match(p.ok([source, "--list"], using()).stdout, /word \(required, from \$WORD\)/);
    assert.doesNotMatch(p.ok([source, "--show-values"], using({ WORD: "private" })).stdout, /private/);
    assert.deepEqual(p.snapshot(), {});
  });

  test("the user's core.hooksPath does not run its scripts", () => {
    const p = project({ ".home/.gitconfig": "[core]\nhooksPath = .githooks\n" });
    p.ok([sourceWith(writing("x"))], using());
    assert.deepEqual([p.read("a"), p.has(".home/ran")], ["x", false]);
  });
});

test("a fetched manifest needs trust for a setuid file", () => {
  const repo = repository({ "manifest.yml": "files: [{destination: a, content: x, mode: 4755}]" });
  const p = project();
  p.fails(/needs --trust to make a setuid/, [repo.url], using());
  p.ok([repo.url, "--trust"], using());
  assert.equal(p.mode("a"), "4755");
});

test("the lock keeps an answer as it was given, and not as a plugin changed it", () => {
  const repo = repository({
    "manifest.yml": `track: true\nplugins: [p.mjs]\ninputs: {name: {type: string}}\n${writing("{{name}}")}`,
    "p.mjs": "export default {values: ({name}) => ({name: `${name}-svc`})}",
  });
  const p = project();
  p.ok([repo.url, "--trust", "--set", "name=x"], using());
  p.ok([repo.url, "--trust"], using());
  assert.equal(p.read("a"), "x-svc");
});

test("a tracked source updates an unedited file, by URL or by path, and refuses an edited one", () => {
  const repo = repository({ "manifest.yml": `track: true\ninputs: {n: {}}\n${writing("one {{n}}")}` });
  repo.edit("manifest.yml", "one", "two").commit("v2");
  const p = project();
  p.ok([`${repo.url}#v1`, "--set", "n=x"], using());
  p.ok([`${repo.dir}#v2`], using());
  assert.equal(p.read("a"), "two x");
  p.write({ a: "mine" }).fails(/edited by hand/, [`${repo.url}#v1`], using());
});

test("a fetched manifest cannot take a pipe of secrets for its template", () => {
  const repo = repository({ "manifest.yml": "files: [{destination: a, template: /dev/stdin}]" });
  const options = { ...using(), input: "pw: hunter2" };
  const { stdout } = project().fails(
    /cannot read|does not exist|needs --trust/,
    [repo.url, "--secrets", "/dev/stdin", "--diff"],
    options,
  );
  assert.doesNotMatch(stdout, /hunter2/);
});

test("a fetched manifest's lock is confined as its files are", () => {
  const repo = repository({ "manifest.yml": `track: true\n${writing("x")}` });
  for (const target of ["../lock", ".git/lock"]) {
    const p = project({ "app/.git/HEAD": "" });
    fs.symlinkSync(target, p.path("app/tmpltr.lock"));
    p.fails(/needs --trust to write tmpltr\.lock/, [repo.url, "--out", "app"], using());
  }
});
