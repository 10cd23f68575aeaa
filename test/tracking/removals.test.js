// What goes, and what stays, when an entry says `remove: true` or is no longer made.
import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";

const tracking = (...files) => ({ track: true, files });
const whole = (destination) => ({ destination, content: "v=1\n" });
const block = (name, settings) => ({ destination: "a", block: name, content: "v=1\n", ...settings });
const marked = (name) => `# tmpltr:begin ${name}\nv=1\n# tmpltr:end ${name}\n`;
const listed = (p) => JSON.parse(p.read("tmpltr.lock")).files.map((record) => record.path);

test("remove: true removes a file under exists: skip too, and leaves the user's folder", () => {
  const p = job({ exists: "skip", files: [{ destination: "d/a", remove: true }] }, { "d/a": "old" });
  p.ok();
  assert.deepEqual([p.has("d/a"), p.has("d")], [false, true]);
});

test("a file cannot be both removed and patched", () => {
  const removal = { destination: "a.json", remove: true, exists: "skip" };
  const p = job({ files: [removal, { destination: "a.json", exists: "patch", content: "{}" }] }, { "a.json": "{}" });
  p.fails(/both write a\.json/);
});

test("the lock forgets a removed file, so one that the user later makes there is theirs", () => {
  const p = job(tracking(whole("a"), whole("b")));
  p.ok();
  p.writeManifest(tracking({ destination: "a", remove: true }, whole("b"))).ok();
  assert.deepEqual([p.has("a"), listed(p)], [false, ["b"]]);
});

test("all former blocks of a file go, unless a misspelt when: may be the cause", () => {
  const p = job(tracking(block("x"), block("y")), { a: "mine\n" });
  p.ok();
  p.writeManifest({ ...tracking(block("x", { when: "enabeld" })), values: { enabled: true } });
  assert.equal(p.made("a"), `mine\n${marked("x")}${marked("y")}`);
  assert.equal(p.writeManifest(tracking()).made("a"), "mine\n");
});

test("a file that was generated whole stays when it gets only a block", () => {
  const p = job(tracking(whole("a")));
  p.ok();
  assert.equal(p.writeManifest(tracking(block("x"))).made("a"), `v=1\n${marked("x")}`);
});

test("skip at the prompt keeps an edited file, and what the lock knows of it", { skip: NO_TERMINAL }, async () => {
  const p = job(tracking(whole("a")));
  p.ok();
  p.write({ a: "mine" }).writeManifest(tracking({ destination: "a", remove: true }));
  const terminal = atTerminal(p);
  await terminal.answer(/a was edited by hand[^]*stop/, KEYS.enter);
  await terminal.exits(0);
  assert.deepEqual([p.read("a"), listed(p)], ["mine", ["a"]]);
});
