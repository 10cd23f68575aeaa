import assert from "node:assert/strict";
import { test } from "node:test";
import { createContext, runInContext } from "node:vm";
import { SaxesParser } from "saxes";
import { escaperFor } from "../fill.js";
import { holds, pairs, plain, spelled, survivesAnyTemplate, table } from "../read-back.js";

const xml = escaperFor("auto", "a.xml");

const samples = pairs(["]]>", "]", "]]", ">", "--", "-", "?>", "<b/>", "&amp;", '" x="', "\r", "\n", "\t", "name"]);
const notXml = holds(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/);

/** Elements as `[name, attributes]`, and the text between them. */
function read(document) {
  const nodes = [];
  const parser = new SaxesParser();
  const addText = (text) => text && nodes.push(typeof nodes.at(-1) === "string" ? nodes.pop() + text : text);
  parser.on("opentag", ({ name, attributes }) => nodes.push([name, { ...attributes }]));
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.write(document).close();
  return nodes;
}

const text = (expected) => (values) => [["a", {}], plain(expected, ...values)].filter(Boolean);
const attribute = (expected) => (values) => [["a", { k: plain(expected, ...values) }]];
const unusualName = (name) => !/^[a-z]\w*$/i.test(name);

for (const [template, expected, mayRefuse] of [
  ["<a>§§</a>", text("§§")],
  ["<a>]§>§]></a>", text("]§>§]>")],
  ['<a k="§§"/>', attribute("§§")],
  ["<a\r\n  k = '>\"§§'/>", attribute('>"§§')],
  ["<a k=§§></a>", attribute("§§")],
  ["<a><![CDATA[§§]]></a>", text("§§")],
  ["<a><![CDATA[]§>]]§>§]>\r§]]></a>", text("]§>]]§>§]>\n§")],
  ["<!-- it's §§--><a>§</a>", text("§"), holds(/-/)],
  ["<?pi §§?><a>§</a>", text("§"), holds(/["'<>&%[\]\r?]/)],
  ["<!DOCTYPE a [<!-- ' --><!ENTITY e \"<'>\">]><a>§</a>", text("§")],
  ["<§/>", ([name]) => [[name, {}]], unusualName],
  ['<a §="1"/>', ([name]) => [["a", { [name]: "1" }]], unusualName],
]) {
  test(`saxes reads back ${JSON.stringify(template)}`, () => {
    const refused = (...pair) => notXml(...pair) || mayRefuse?.(...pair);
    for (const { values, output } of spelled(xml, template, samples, refused)) {
      assert.deepEqual(read(output), expected(values), JSON.stringify(output));
    }
  });
}

test("a script in an SVG reads back its strings", () => {
  const context = createContext();
  for (const code of ["<![CDATA['&apos;', '§§']]>", "&quot;§§&quot;"]) {
    for (const { values, output } of spelled(xml, `<svg><script>${code}</script></svg>`, samples, notXml)) {
      assert.equal(runInContext(read(output)[2], context), values.join(""), JSON.stringify(output));
    }
  }
});

table("text, attributes and names", xml, [
  ['<?xml version="§"?><a b="§">§</a>', ["1.0", "/a?b=c", "Zoë's"], '<?xml version="1.0"?><a b="/a?b=c">Zoë\'s</a>'],
  ['<§ k="§">§</§>', ["item", "a\nb", "R&D", "item"], '<item k="a&#10;b">R&amp;D</item>'],
  ["<job><script>§</script></job>", "if (a < b) run()", "<job><script>if (a &lt; b) run()</script></job>"],
  ["<svg><style>a { fill: § }</style></svg>", "#f00", "<svg><style>a { fill: #f00 }</style></svg>"],
  ["<svg><script>§</script></svg>", "alert(1)", /\| json/],
  ['<svg onload="f(§)"/>', "alert(1)", /\| json/],
  ["<a>§</a>", "\x1b", /control character/],
  ["<a>&§;</a>", "lt", /entity reference/],
  ["<a §/>", 'k="v"', /name/],
  ["<a k=x§ />", "y", /double quotes/],
  ["<!-- § -->", "--", /comment/],
]);

survivesAnyTemplate(xml, [
  ...["<a ", "<svg>", "<script>", "<style>", ' k="', " onload="],
  ...["<!--", "-->", "<![CDATA[", "]]>", "<?", "<!", "</", "&#"],
]);
