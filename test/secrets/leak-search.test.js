import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { render } from "../../dist/index.js";
import { secretFinder } from "../../src/values/leaks.ts";
import { campaign } from "../support/campaign.js";

const PLACES = [
  ["json", '{"a": {{pw}} }'],
  ["json", '{"a": "{{pw | urlencode}}"}'],
  ["yaml", "a: {{pw}}"],
  ["yaml", "a: '{{pw}}'"],
  ["yaml", "a: {{pw | base64}}"],
  ["toml", "a = {{pw}}"],
  ["shell", "a={{pw}}"],
  ["shell", 'a="{{pw}}"'],
  ["mysql", "SELECT '{{pw}}'"],
  ["xml", '<a b="{{pw}}"/>'],
  ["html", "{{pw}}"],
  ["properties", "a={{pw}}"],
  ["csv", "a,{{pw}}"],
];

test("a secret is found in a file however it was escaped there", () => {
  const odd = fc.string({ unit: fc.constantFrom(..."'\"\\$%&<>#=:{}`/ é€😀\t", "%41", "\\t", "&amp;"), maxLength: 3 });
  fc.assert(
    fc.property(odd, odd, fc.constantFrom(...PLACES), (a, b, [escape, template]) => {
      const pw = `hun${a}ter${b}2`;
      assert.ok(secretFinder([pw])(render(template, { pw }, { escape })));
      assert.ok(!secretFinder([pw])(render(template, { pw: `gat${a}her${b}3` }, { escape })));
    }),
    campaign(1000),
  );
});
