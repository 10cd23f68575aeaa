import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../../support/job.js";
import { writtenExactly } from "../written-exactly.js";

test("Lua takes only text that needs no escaping", () => {
  const content = 'content_by_lua_block { ngx.say("{{v}}") }';
  assert.equal(writtenExactly("nginx.conf", content, { v: "a b" }), 'content_by_lua_block { ngx.say("a b") }');
  job({ escape: "exact", values: { v: 'a"b' }, files: [{ destination: "nginx.conf", content }] }).fails(
    /\[unspellable\]/,
  );
});
