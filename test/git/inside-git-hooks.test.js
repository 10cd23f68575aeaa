// Fetching a git source from inside one of git's own hooks.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { POSIX_ONLY, project, SHELL_COMMAND } from "../support/project.js";
import { git, repository } from "../support/repository.js";

const source = () => repository({ "manifest.yml": { files: [{ destination: "a", content: "x" }] } });

for (const hook of ["pre-receive", "update", "post-receive"]) {
  test(`a source is fetched in a ${hook} hook`, POSIX_ONLY, () => {
    const [kit, server, p] = [source(), project(), project()];
    git(server.dir, "init", "--quiet", "--bare");
    const command = `XDG_STATE_HOME='${p.stateDir}' ${SHELL_COMMAND} --quiet '${kit.url}#v1'`;
    server.write({ [`hooks/${hook}`]: `#!/bin/sh\ncd '${p.dir}' && ${command}\n` });
    fs.chmodSync(server.path(`hooks/${hook}`), 0o755);
    git(kit.dir, "push", "--quiet", server.dir, "main");
    assert.equal(p.read("a"), "x");
  });
}

test("another repository's variables are dropped, and the user's settings are kept", () => {
  const [kit, p] = [source(), project()];
  const other = project({ shallow: "not a commit\n" });
  const env = {
    GIT_SHALLOW_FILE: other.path("shallow"),
    GIT_ALTERNATE_OBJECT_DIRECTORIES: kit.path(".git/objects"),
    GIT_INTERNAL_SUPER_PREFIX: "sub/",
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: `url.${kit.url}.insteadOf`,
    GIT_CONFIG_VALUE_0: "file:///moved/kit",
  };
  p.ok(["file:///moved/kit#v1"], { env });
  assert.equal(p.read("a"), "x");
});
