// Usage: npm run bench [-- GROUP…], with groups from the list below. Prints a Markdown table.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import os from "node:os";
import path from "node:path";
import {
  addedItems,
  anchorUses,
  blocks,
  changedLines,
  composeCommands,
  forEnvsubst,
  forPlop,
  largeOutput,
  largeTable,
  listed,
  looped,
  mapKeys,
  onePatchedKey,
  patchedKeys,
  patchEntries,
  withFiveMore,
  withInputs,
} from "./jobs.js";
import { Contender, race, scratch } from "./measure.js";

const here = (name) => path.join(import.meta.dirname, name);
const node = (args, files, options) => new Contender([process.execPath, ...args], files, options);
const tmpltr = (files, options) => node([here("../dist/cli.cjs"), ...(options?.args ?? [])], files, options);
const executable = (files, options) => new Contender([here("../build/tmpltr")], files, options);
const both = (files, options) => [tmpltr(files, options), executable(files, options)];
const plain = (count) => node([here("plain.cjs")], listed(count));

const ms = ({ median }) => `${Math.round(median).toLocaleString("en")} ms`;
const verdict = (figure, target, unit) =>
  target === undefined ? "" : `≤ ${target}${unit}${figure <= target ? "" : ", missed"}`;

function row(job, ours, baseline, theirs, target) {
  const ratio = ours.median / theirs.median;
  console.log(
    `| ${job} | ${ms(ours)} | ${baseline}: ${ms(theirs)} | ${ratio.toFixed(2)}× | ${verdict(ratio, target, "×")} |`,
  );
}

/** For the Node build, then the executable. */
function rows(job, ours, baseline, theirs, targets = []) {
  [job, "the same, executable"].forEach((name, i) => row(name, ours[i], baseline, theirs[i] ?? theirs, targets[i]));
}

function memoryRow(job, ours, target) {
  const peak = Math.round(ours.peakMebibytes());
  console.log(`| ${job} | ${peak} MiB | | | ${verdict(peak, target, " MiB")} |`);
}

function assertSameOutputs(first, ...others) {
  for (const { digest } of others) assert.equal(digest, first.digest, "the outputs differ");
}

/** Ten times the input should take at most about ten times as long. */
function scaling(job, small, large, target = 11) {
  race(3, small, large);
  row(job, large, "a tenth of it", small, target);
}

const GROUPS = {
  small() {
    const ours = both(listed(3));
    const fuller = both(withInputs(3));
    const bare = node(["empty.js"], { "empty.js": "" });
    assertSameOutputs(plain(3), ...ours, ...fuller);
    race(41, ...ours, ...fuller, bare);
    rows("3 files", ours, "bare Node", bare, [2, 1.3]);
    rows("3 files with `inputs`, a glob and `safe`", fuller, "without", ours, [1.25, 1.25]);
  },
  large() {
    const script = plain(10_000);
    const fresh = both(listed(10_000));
    const again = both(listed(10_000), { again: true });
    const loop = both(looped(10_000));
    assertSameOutputs(script, ...fresh, ...again, ...loop);
    race(21, script, ...fresh, ...again, ...loop);
    rows("10,000 listed entries", fresh, "plain script", script, [1.1, 0.85]);
    rows("those, with nothing changed", again, "plain script", script, [1, 0.75]);
    rows("10,000 files from one `each`", loop, "plain script", script, [0.9, 0.7]);
  },
  features() {
    const [unescaped, auto, exact] = ["", "escape: auto", "escape: exact"].map((text) => tmpltr(looped(10_000, text)));
    const [given, computed] = [false, true].map((areComputed) => tmpltr(withFiveMore(10_000, areComputed)));
    assertSameOutputs(unescaped, auto, exact);
    assertSameOutputs(given, computed);
    race(21, unescaped, auto, exact, given, computed);
    row("that `each` with `escape: auto`, validated", auto, "without", unescaped);
    row("with `escape: exact`", exact, "`auto`", auto, 1.1);
    row("with five computed values for each file", computed, "plain values", given, 1.2);
  },
  safe() {
    const jobs = [
      { name: "10,000 listed entries", make: listed, count: 10_000, rounds: 21, target: 1.1 },
      { name: "3 files", make: listed, count: 3, rounds: 41 },
      { name: "10,000 Compose files with a secret in a command", make: composeCommands, count: 10_000, rounds: 21 },
    ];
    for (const { name, make, count, rounds, target } of jobs) {
      const [safe, exact] = ["safe: true", "escape: exact\nstrict: true"].map((text) => tmpltr(make(count, text)));
      assertSameOutputs(safe, exact);
      race(rounds, safe, exact);
      row(`${name}, under \`safe\``, safe, "`exact` and `strict`", exact, target);
    }
  },
  huge() {
    const large = both(listed(100_000));
    scaling("100,000 listed entries", tmpltr(listed(10_000)), large[0]);
    memoryRow("their peak memory", large[0], 400);
    memoryRow("the same, executable", large[1], 400);
    memoryRow("peak memory for a CSV file of 20 MB", tmpltr(largeTable(20)), 202);
    const diff = tmpltr(changedLines(40_000), { args: ["--diff"] });
    race(3, diff);
    console.log(`| \`--diff\` of 40,000 changed lines | ${ms(diff)} | | | ${verdict(diff.median, 1000, " ms")} |`);
  },
  linear() {
    scaling("20,000 uses of one anchor", tmpltr(anchorUses(2000)), tmpltr(anchorUses(20_000)));
    scaling("a map of 20,000 keys", tmpltr(mapKeys(2000)), tmpltr(mapKeys(20_000)));
    scaling("20,000 blocks in one file", tmpltr(blocks(2000)), tmpltr(blocks(20_000)));
    const tracked = (count) => tmpltr(looped(count, "track: true"), { again: true });
    scaling("a lock of 100,000 files, nothing changed", tracked(10_000), tracked(100_000));
    scaling("one output of 100 MB", tmpltr(largeOutput(10)), tmpltr(largeOutput(100)));
  },
  patches() {
    const patching = (files) => tmpltr(files, { edits: true });
    for (const [format, extension] of Object.entries({ YAML: "yml", JSON: "json", TOML: "toml", dotenv: "env" })) {
      const [small, large] = [500, 5000].map((count) => patching(patchedKeys(extension, count)));
      race(3, small, large);
      const ratio = (large.median / small.median).toFixed(2);
      const target = verdict(large.median, 2000, " ms");
      console.log(
        `| a patch of 5,000 keys in ${format} | ${ms(large)} | a tenth of it: ${ms(small)} | ${ratio}× | ${target} |`,
      );
    }
    scaling("`lists: add` with 30,000 items", patching(addedItems(3000)), patching(addedItems(30_000)));
    scaling("5,000 entries that patch one file", patching(patchEntries(500)), patching(patchEntries(5000)));
    memoryRow("peak memory to patch one key in 5 MB of YAML", patching(onePatchedKey(5)));
  },
  others() {
    // Installed here and not as a dependency, since nothing else needs its many packages.
    execFileSync("npm", ["install", "--prefix", scratch, "--loglevel=error", "plop@4"], { stdio: ["ignore", 2, 2] });
    const args = [
      path.join(scratch, "node_modules/plop/bin/plop.js"),
      "--plopfile",
      here("plopfile.js"),
      "--dest",
      ".",
      "all",
    ];
    for (const count of [3, 10_000]) {
      const ours = tmpltr(listed(count));
      const others = {
        plop: node(args, forPlop(count)),
        envsubst: new Contender(["sh", "loop.sh"], forEnvsubst(count)),
      };
      assertSameOutputs(ours, ...Object.values(others));
      race(3, ours, ...Object.values(others));
      for (const [name, theirs] of Object.entries(others))
        row(`${count.toLocaleString("en")} listed entries`, ours, name, theirs);
    }
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
for (const name of names) assert.ok(name in GROUPS, `the groups are: ${Object.keys(GROUPS).join(", ")}`);
console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${os.type()}\n`);
console.log("| job | tmpltr | against | ratio | target |\n| --- | --- | --- | --- | --- |");
for (const name of names) GROUPS[name]();
