import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { project } from "../support/project.js";

const writing = (content) => `files: [{destination: a, content: "${content}"}]`;

describe("--generator", () => {
  test("the nearest wins, then the user's own, and writes where it is called", () => {
    const p = project({
      ".tmpltr/page/manifest.yml": writing("top"),
      "sub/.tmpltr/page/manifest.yaml": writing("near"),
      "sub/deep/keep": "",
      ".home/.config/tmpltr/page/manifest.yml": writing("hidden"),
      ".home/.config/tmpltr/react/hook/manifest.yml": writing("home"),
      "xdg/tmpltr/react/hook/manifest.yml": writing("xdg"),
    });
    p.ok("-g page");
    p.ok("-g page", { cwd: "sub/deep" });
    p.ok("-g react/hook --out one");
    p.ok("-g react/hook --out two", { env: { XDG_CONFIG_HOME: p.path("xdg") } });
    const contents = ["a", "sub/deep/a", "one/a", "two/a"].map((name) => p.read(name));
    assert.deepEqual(contents, ["top", "near", "home", "xdg"]);
  });

  test("a folder of shared values does not hide a generator further up", () => {
    const p = project({ ".tmpltr/page/manifest.yml": writing("top"), "sub/.tmpltr/page/shared.yml": "a: 1" });
    p.ok("-g page", { cwd: "sub" });
    assert.equal(p.read("sub/a"), "top");
  });

  test("keeps a file that is there, unless forced", () => {
    const p = project({ ".tmpltr/page/manifest.yml": writing("new"), a: "mine" });
    p.fails(/--force/, "-g page");
    p.ok("-g page --force");
    assert.equal(p.read("a"), "new");
  });

  test("an unknown name gets a suggestion, and cannot climb", () => {
    const p = project({ ".tmpltr/page/manifest.yml": writing(""), ".tmpltr/notes": "", "x/manifest.yml": writing("") });
    p.fails(/did you mean 'page'/, "-g pgae");
    p.fails(/there are: page/, "-g notes");
    p.fails(/no generator/, "-g ../x");
  });
});
