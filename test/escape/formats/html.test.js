import assert from "node:assert/strict";
import { test } from "node:test";
import { createContext, runInContext } from "node:vm";
import { parseFragment } from "parse5";
import { Serialized } from "../../../src/values/value.js";
import { escaperFor, fill } from "../fill.js";
import { holds, pairs, plain, spelled, survivesAnyTemplate, table } from "../read-back.js";

const html = escaperFor("auto", "a.html");

const samples = pairs([
  ...["</script>", "/script ", "</textarea>", "</style>", "<!--", "-->", "--", "-", ">", "!", "<b>", "&amp;", "amp;"],
  ...["copy", '" x="', "${1}", "{", "$", "*/", "\n", "\r", "\\"],
]);
const hasNul = holds(/\0/);
const cases = (template, mayRefuse) =>
  spelled(html, template, samples, (...pair) => hasNul(...pair) || mayRefuse?.(...pair));

/** Elements as `[name, attributes]`, and the text between them. */
function read(document) {
  const walk = (node) => {
    if (node.nodeName === "#text") return [node.value];
    const attributes = Object.fromEntries((node.attrs ?? []).map(({ name, value }) => [name, value]));
    return [...(node.tagName ? [[node.tagName, attributes]] : []), ...(node.childNodes ?? []).flatMap(walk)];
  };
  return walk(parseFragment(document));
}

const text = (name, expected) => (values) => [[name, {}], plain(expected, ...values)].filter(Boolean);
const attribute = (expected) => (values) => [["p", { k: plain(expected, ...values), z: "" }]];

for (const [template, expected, mayRefuse] of [
  ["<p>§§</p>", text("p", "§§")],
  ["<p>a < b, AT&§§ &am§</p>", text("p", "a < b, AT&§§ &am§")],
  ["<pre>§§</pre>", text("pre", "§§")],
  ["<textarea>§§<a b='</textarea>", text("textarea", "§§<a b='")],
  ["<title><!--§§</title>", text("title", "<!--§§")],
  ['<p k="§§" z>', attribute("§§")],
  ["<p k='>\"&§§' z>", attribute('>"&§§')],
  ['<p k="?a&§=§" z>', attribute("?a&§=§")],
  ["<p k=§§ z>", attribute("§§")],
  ["<p k=a§§ z>", attribute("a§§")],
  ["<!DOCTYPE html><!--§§--><p>§</p>", text("p", "§"), holds(/[->]/)],
  ["<xmp>§§</xmp>", text("xmp", "§§"), holds(/[<>&"'`\\\r]/)],
]) {
  test(`parse5 reads back ${JSON.stringify(template)}`, () => {
    for (const { values, output } of cases(template, mayRefuse)) {
      assert.deepEqual(read(output), expected(values), JSON.stringify(output));
    }
  });
}

const context = createContext();
const inScript = (nodes) => nodes.at(-2);
const inHandler = (nodes) => nodes[0][1].onclick;

for (const [template, codeOf, expected, mayRefuse] of [
  ['<script>"§§"</script>', inScript, "§§"],
  ["<script>// don't\n/* \" */ '§§'</script>", inScript, "§§"],
  ["<script>`§§ $§{ ${{ a: '§' }.a}§`</script>", inScript, "§§ $§{ §§"],
  ["<script>if (1) /['/]/.test(4 / 2 + '/'); '§§'</script>", inScript, "§§"],
  ["<script>'<§§'</script>", inScript, "<§§", holds(/script|-/)],
  ["<script>/* §§ */ '§'</script>", inScript, "§", holds(/[*/<>&]/)],
  ["<script>'<!--<script></script>-->§'</script>", inScript, "<!--<script></script>-->§"],
  ["<svg><script>'§§'</script></svg>", inScript, "§§"],
  ["<p onclick=\"'§§'\">", inHandler, "§§"],
  ['<p onclick="&quot;§§&quot;">', inHandler, "§§"],
]) {
  test(`JavaScript reads back ${JSON.stringify(template)}`, () => {
    for (const { values, output } of cases(`${template}<hr>`, mayRefuse)) {
      const nodes = read(output);
      assert.deepEqual(nodes.at(-1), ["hr", {}], JSON.stringify(output));
      assert.equal(runInContext(codeOf(nodes), context), plain(expected, ...values), JSON.stringify(output));
    }
  });
}

test("JSON in a script reads back", () => {
  for (const pair of samples.filter((values) => !hasNul(...values))) {
    const json = new Serialized(JSON.stringify(pair), "json");
    const output = fill(html, '<script type="application/ld+json">[§, "§"]</script>', json, pair[0]);
    assert.deepEqual(JSON.parse(read(output)[1]), [pair, pair[0]]);
  }
});

test("a CSS string reads back", () => {
  const unescape = (_, hex, other) => other ?? String.fromCodePoint(Number.parseInt(hex, 16));
  for (const { values, output } of cases('<style>a { content: "§§" }</style>')) {
    const [, string] = /^a \{ content: "((?:\\[^\n]|[^"\\\n\f])*)" \}$/.exec(read(output)[1]);
    assert.equal(string.replace(/\\(?:([\da-f]{1,6}) ?|([^]))/g, unescape), values.join(""));
  }
});

const PAGE = `<h§ class=§>§</h§><a href="§?a=1&§=2" style="§"><input §>
<style>a { color: §; font: §; background: url(§) }</style>
<script>start(§, "§")</script>`;
const TYPED = [
  ...[2, "wide", 'Zoë\'s "café"', 2, "/a/b", "page", "top: 0; left: 0", "checked"],
  ...["rgb(0, 0, 0)", '1em "Fira Sans", serif', "data:image/png;base64,AA==", 8080, "https://h/a?b=1&c"],
];

table("ordinary values come out as typed", html, [
  [PAGE, TYPED, plain(PAGE, ...TYPED)],
  ["<p>§</p>", "<b>", "<p>&lt;b&gt;</p>"],
  ["<p class=§ id=§>", ["a b", ""], '<p class="a b" id="">'],
]);

table("refusals", html, [
  ["<script>f(§)</script>", "alert(1)", /\| json/],
  ["<script>/§/</script>", "a/", /regular expression/],
  ["<script>'\\§'</script>", "a", /backslash/],
  ['<script type="text/template">§</script>', "<b>", /no escapes/],
  ["<style>a { color: § }</style>", "red } b { top: 0", /style sheet/],
  ['<a href="§">', " Java\tScript:alert(1)", /would run it/],
  ["<a href=\"javascript:f('§')\">", "%27", /would run it/],
  ['<iframe srcdoc="§">', "<b>", /would run it/],
  ["<§>", "script", /name/],
  ["<p §>", "a=b", /name/],
  ['<p §="x">', "onclick", /name/],
  ["<!--§-->", ">", /comment/],
  ["<p>§</p>", "\0", /NUL/],
]);

survivesAnyTemplate(html, [
  ...["<a ", "<svg>", "<script>", "</script>", "<style>", "<title>", ' k="', " onclick=", " href=", "<!--", "-->"],
  ...["<![CDATA[", "<!", "</", "&#", "`${", "/*", "//", "url(", "=/"],
]);
