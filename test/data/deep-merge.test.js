import assert from "node:assert/strict";
import { test } from "node:test";
import { deepMerge } from "../../src/values/deep-merge.js";
import { mergeLayers } from "../../src/values/layer.js";
import { SecretTracker } from "../../src/values/secrets.js";
import { rounds } from "../support/campaign.js";
import { randomness, show } from "./support.js";

test("a merge that copies gives what layers give, in the same order, and changes no map", () => {
  const { below, pick, oneIn } = randomness();
  const value = (depth) => (depth === 0 || oneIn(3) ? pick([null, 1, "x", [2]]) : map(depth - 1));
  const map = (depth) => new Map(Array.from({ length: below(4) }, () => [pick(["a", "b", "c"]), value(depth)]));
  for (let round = rounds(500); round > 0; round--) {
    const maps = [map(3), map(3), map(3)];
    const before = show(maps);
    const layered = mergeLayers(maps.map((values) => ({ origin: "", values })));
    assert.equal(show(deepMerge(maps, (each) => each)), show(new SecretTracker().reveal(layered)), before);
    assert.equal(show(maps), before);
  }
});
