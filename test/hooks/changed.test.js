import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { POSIX_ONLY } from "../support/project.js";
import { jobWithSideFolder } from "../support/side-folder.js";

describe("changed", POSIX_ONLY, () => {
  test("runs once for the entries whose files changed, or were removed", () => {
    const p = jobWithSideFolder(`track: true
values: {sites: [a, b], db: 1}
files:
  - {each: sites, destination: "sites/{{.}}", content: x, hooks: {changed: 'echo web $(cat "$TMPLTR_CHANGED_FILES") >> SIDE/log'}}
  - {destination: db, content: "{{db}}", hooks: {changed: echo db >> SIDE/log}}`);
    p.ok();
    p.ok("--set db=2");
    p.edit("manifest.yml", "[a, b]", "[a]").ok("--set db=2");
    assert.equal(p.side.read("log"), "web sites/a sites/b db\ndb\ndb\nweb sites/b\n");
  });

  test("stays due until it has succeeded, and those that did are not run again", () => {
    const p = jobWithSideFolder(
      "files: [{destination: a, content: x, hooks: {changed: [echo 1 >> SIDE/log, test -f SIDE/up, echo 2 >> SIDE/log]}}]",
    );
    p.exits(4);
    assert.match(p.exits(3, "--check").stderr, /still-due/);
    p.exits(4, "", { env: { XDG_STATE_HOME: p.side.path("another-container") } });
    p.side.write({ up: "" });
    p.ok();
    p.ok("--check");
    assert.deepEqual([p.side.read("log"), Object.keys(p.snapshot())], ["1\n2\n", ["a", "manifest.yml"]]);
  });

  test("stays due when the run is killed during it", async () => {
    const p = jobWithSideFolder(
      "hooks: {changed: 'test -f SIDE/up || kill -9 $PPID; echo >> SIDE/log'}\nfiles: [{destination: a, content: x}]",
    );
    assert.equal((await p.start().done).signal, "SIGKILL");
    p.exits(3, "--check");
    p.side.write({ up: "", log: "" });
    p.ok();
    assert.equal(p.side.read("log"), "\n");
  });
});
