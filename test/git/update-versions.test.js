// Which commit of the template an update goes to.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { POSIX_ONLY, project } from "../support/project.js";
import { git, repository } from "../support/repository.js";
import { asVersion1, started, TOP } from "./started.js";

describe("the version that is taken", POSIX_ONLY, () => {
  const ONE = "files: [{destination: a, content: one}]";

  test("is never an ancestor of the recorded commit, unless it is named", () => {
    const { kit, p } = started(ONE);
    const next = kit.edit("manifest.yml", "one", "two").commit("v2.0.0-rc1");
    const moved = p.ok("--update main").stderr;
    assert.ok(moved.includes(`${kit.dir} moves from ${kit.first.slice(0, 7)} to ${next.slice(0, 7)} (main)`), moved);
    assert.match(p.ok("--update").stderr, /v1 of .* is older than the recorded commit[^]*stays at/);
    assert.equal(p.read("a"), "two");
    p.ok("--update v1");
    assert.equal(p.read("a"), "one");
  });

  test("is not a later fix for an older line of versions", () => {
    const { kit, p, publish } = started(ONE);
    kit.edit("manifest.yml", "one", "two").commit("v3.0.0-rc1");
    p.ok("--update main");
    git(kit.dir, "switch", "--quiet", "--create", "fixes", "v1");
    publish("one", "fixed");
    p.ok("--update");
    assert.equal(p.read("a"), "two");
  });

  test("is not the default branch, if the project is on a branch that is ahead of it", () => {
    const { kit, p } = started(ONE);
    git(kit.dir, "switch", "--quiet", "--create", "next");
    kit.edit("manifest.yml", "one", "two").commit("wip");
    git(kit.dir, "switch", "--quiet", "main");
    git(kit.dir, "tag", "--delete", "v1", "wip");
    p.ok("--update next");
    p.ok("--update");
    assert.equal(p.read("a"), "two");
    git(kit.dir, "branch", "--delete", "--force", "next");
    p.fails(/is on no branch[^]*name it/, "--update");
  });

  for (const tags of [
    ["20230101", "v2.0.0"],
    ["2023.1.1", "v2.0.0"],
    ["v2.0.0", "20240101"],
    ["v2.0.0", "v2.1.0+b5"],
  ]) {
    test(`is the later of ${tags.join(" and ")}`, () => {
      const { kit, p } = started(ONE);
      for (const tag of tags) kit.edit("manifest.yml", /content: .*/, `content: "${tag}"}]`).commit(tag);
      p.ok("--update");
      assert.equal(p.read("a"), tags[1]);
    });
  }

  test("comes from the source that the lock names, whatever its url says", () => {
    const { kit, p } = started(ONE);
    const other = repository({ "manifest.yml": TOP + ONE.replace("one", "swapped") });
    const lock = p.read("tmpltr.lock");
    const options = { env: { GIT_ALLOW_PROTOCOL: "file" } };
    for (const [id, url] of [
      [kit.dir, other.dir],
      ["https://localhost/kit", "https://127.0.0.1?@localhost/kit.git"],
      ["ssh://localhost/kit", "ssh://127.0.0.1%2F@localhost/kit"],
    ]) {
      p.write({ "tmpltr.lock": lock.replace(`"${kit.dir}",`, `"${id}","url":"${url}",`) });
      p.fails(/leads somewhere else \[bad-lock\]/, "--update", options);
    }
    const spelt = "ssh://git@localhost/kit.git";
    p.write({
      "tmpltr.lock": lock.replaceAll(kit.dir, "ssh://localhost/kit").replace('"commit"', `"url":"${spelt}","commit"`),
    });
    const redirect = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: `url.${kit.url}.insteadOf`, GIT_CONFIG_VALUE_0: spelt };
    p.ok("--update --check", { env: { ...options.env, ...redirect } });
  });

  test("is the only line of history whose code runs, whatever commit the lock names", () => {
    const manifest = `inputs: {n: {default: 1, ask: true}}\n${ONE}`;
    const { kit, p } = started(manifest);
    const side = project();
    git(kit.dir, "switch", "--quiet", "--create", "side");
    const planted = kit.edit("manifest.yml", "default: 1", `command: "touch ${side.path("ran")}"`).commit("side-tag");
    asVersion1(p).edit("tmpltr.lock", kit.first, planted).ok("--update v1 --trust");
    assert.equal(side.has("ran"), false);
  });
});
