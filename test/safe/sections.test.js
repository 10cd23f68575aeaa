// The `format` section among the other features of a template, and in each mode.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { parse as parseYaml } from "yaml";
import { render } from "../../dist/index.js";
import { job } from "../support/job.js";
import { needs, output } from "../support/programs.js";
import { POSIX_ONLY } from "../support/project.js";
import { faultsOf } from "../support/render.js";

const v = `it's "a": $b \\ #c`;
const shell = (text) => `{{#format "shell"}}${text}{{/format}}`;
const json = (text) => `{{#format "json"}}${text}{{/format}}`;
const safely = (escape, text, values = { v }) => render(text, values, { safe: true, escape });
const faultIn = (escape, text, values = { v }) => faultsOf(text, values, { safe: true, escape })?.[0].message ?? "";
const sh = (script) => output("sh", [], { input: script });
const oneFile = (entry, more, files) => job({ safe: true, values: { v }, files: [entry], ...more }, files);

describe("inside one another", POSIX_ONLY, () => {
  test("three deep", () => {
    const written = safely("yaml", `k: |\n  ${shell(`printf %s '${json('{"a": "x {{v}}"}')}'`)}\n`);
    assert.equal(JSON.parse(sh(parseYaml(written).k)).a, `x ${v}`);
  });

  test("a shell in a shell in a shell", () => {
    assert.equal(sh(safely("shell", `sh -c "${shell(`sh -c '${shell("printf %s {{v}}")}'`)}"`)), v);
  });

  test("two that both hold the string's quotes", () => {
    const written = safely("python", `{{#format "yaml"}}${json('"{{v}}"')}{{/format}}`);
    assert.equal(JSON.parse(parseYaml(JSON.parse(written))), v);
  });

  test("more than eight are refused", () => {
    const deep = (count) => `[${Array.from({ length: count }).reduce(json, "{{v}}")}]`;
    let text = JSON.parse(safely("json", deep(8)))[0];
    for (let i = 0; i < 8; i++) text = JSON.parse(text);
    assert.equal(text, v);
    assert.match(faultIn("json", deep(40)), /more than 8 formats/);
  });

  test("text says that there is no inner syntax, and hides no section inside it", () => {
    const written = safely("yaml", `k: '{{#format "text"}}{{v}} ${json("{{v}}")}{{/format}}'`);
    assert.equal(parseYaml(written).k, `${v} ${JSON.stringify(v)}`);
  });
});

describe("a section that only says what the file is", POSIX_ONLY, () => {
  for (const [escape, format, text] of [
    ["shell", "shell", "<printf %s {{v}}\ncat <<E\n{{v}}\nE\n>"],
    ["shell", "shell", "true && <printf %s {{v}}>"],
    ["json", "json", '<{"a": {{v}}, "b": "x {{v}}"}>'],
    ["yaml", "yaml", "a: 1\n<b: {{v}}\nc: |\n  x {{v}}\n>"],
    ["compose", "yaml", "<a: {{v}}>"],
    ["dockerfile", "shell", "RUN <a \\\n  b {{v}}>"],
    ["make", "shell", "a:\n\t@<$(PROGRAM) $$HOME {{v}}>"],
    ["compose", "shell", "services:\n  a:\n    command: <b {{v}}>"],
  ]) {
    test(`quotes nothing twice: ${JSON.stringify(text)}`, () => {
      const marked = (open, close) => text.replace(/<([^]*)>/, (_, inside) => open + inside + close);
      assert.equal(safely(escape, marked(`{{#format "${format}"}}`, "{{/format}}")), safely(escape, marked("", "")));
    });
  }

  test("quotes nothing twice in a page's script", () => {
    const written = safely("html", `<script>{{#format "javascript"}}a = '{{v}}'{{/format}}</script>`);
    assert.equal(written, safely("html", "<script>a = '{{v}}'</script>"));
  });

  test("names the dialect, if it is around all of the text", () => {
    const content = `{{#format "mysql"}}\nSELECT '{{v}}';\n{{/format}}\n`;
    assert.equal(oneFile({ destination: "a.sql", content }).made("a.sql"), safely("mysql", "SELECT '{{v}}';\n"));
  });

  test("is a doubt if it names another dialect for a part of it", () => {
    assert.match(faultIn("sql", `SELECT 1; {{#format "mysql"}}SELECT '{{v}}';{{/format}}`), /this section's dialect/);
  });
});

describe("a section that is no text inside a string", () => {
  for (const [escape, text] of [
    ["yaml", `k: ${json('{"a": "x {{v}}"}')}`],
    ["yaml", json('{"a": {{v}} }')],
    ["python", `a("${shell(`b '" "{{v}}'`)}")`],
    ["dotenv", shell('A="{{v}}"')],
    ["xml", '<p>{{#format "html"}}<b>{{v}}</b>{{/format}}</p>'],
  ]) {
    test(`is refused, and not quoted twice: ${text}`, () => {
      assert.match(faultIn(escape, text), /takes the section's text apart/);
    });
  }

  test("is a doubt where the value is in no string", () => {
    assert.match(faultIn("ruby", `%w[${json("{{v}}")}]`), /stands in none of the file's strings/);
  });

  test("is refused where the value goes to another command than the string", () => {
    assert.match(
      faultIn("shell", `a "${json("[$(b {{v}}), {{v}}]")}"`),
      /puts the text around it together from pieces/,
    );
  });
});

describe("where a section may stand", POSIX_ONLY, () => {
  test("around several strings, each of which is a text of its format", () => {
    const written = safely("yaml", shell("\n- printf %s {{v}}\n- printf %s x{{v}}\n"));
    assert.deepEqual(parseYaml(written).map(sh), [v, `x${v}`]);
  });

  test("around words that the program joins again", () => {
    assert.equal(sh(safely("shell", `eval ${shell("printf %s {{v}}")}`)), v);
  });

  test("twice in one string, with other values beside it", () => {
    const written = safely("json", `"{{v}}|${json("{{v}}")}|${shell("printf %s {{v}}")}"`);
    const [plain, inJson, inShell] = JSON.parse(written).split("|");
    assert.deepEqual([plain, JSON.parse(inJson), sh(inShell)], [v, v, v]);
  });

  test("in a recipe, after a variable with a long name", needs("make"), () => {
    const content = `all:\n\t@eval ${shell("$(NOT_SET_ANYWHERE_AT_ALL) printf %s {{v}}")}\n`;
    assert.equal(output("make", ["-sf", "-"], { input: safely("make", content) }), v);
  });

  test("in a YAML scalar whose line ends in a backslash", () => {
    const written = safely("yaml", `k: ${shell("printf %s/ a\\\n  {{v}}{{none}}")}`, { v, none: "" });
    assert.equal(sh(parseYaml(written).k), `a ${v}/`);
  });

  test("in a Python string that keeps the backslash before a sign", needs("python3"), () => {
    const written = safely("python", `print("${shell("printf %s \\#{{v}}")}")`, { v: "a\nb c" });
    assert.equal(sh(output("python3", ["-W", "ignore", "-c", written])), "#a\nb c");
  });
});

describe("an inner format that would quote the template's text afresh", () => {
  const yaml = (text) => `{{#format "yaml"}}${text}{{/format}}`;
  for (const [escape, text] of [
    ["shell", `a "${yaml("k: $HOME {{v}}")}"`],
    ["compose", `a: "${yaml("k: ${A} {{v}}")}"`],
    ["make", `a:\n\tb '${yaml("k: $(A) {{v}}")}'`],
    ["shell", `a '${yaml(`k: x'"y {{v}}`)}"`],
    ["json", `"${yaml("k: a\\bc {{v}}")}"`],
  ]) {
    test(`is refused where that text has a meaning to the outer file: ${JSON.stringify(text)}`, () => {
      assert.match(faultIn(escape, text), /cannot be quoted together with the text beside it/);
    });
  }
});

describe("among a template's other features", POSIX_ONLY, () => {
  const list = [v, "", "two\nlines"];

  test("a loop inside it, and a loop around it", () => {
    const inside = safely("yaml", `k: "${json("[{{#list}}{{.}}, {{/list}}0]")}"`, { list });
    assert.deepEqual(JSON.parse(parseYaml(inside).k), [...list, 0]);
    const around = safely("yaml", `{{#list}}\n- ${shell("printf %s {{.}}")}\n{{/list}}\n`, { list });
    assert.deepEqual(parseYaml(around).map(sh), list);
  });

  test("a list gives a word for each item, and a raw tag is the template's own text", () => {
    const written = safely("json", `"${shell("{{{program}}} {{list}}")}"`, { program: "printf '%s|'", list });
    assert.equal(sh(JSON.parse(written)), `${list.join("|")}|`);
  });

  test("tags on lines of their own leave no line", () => {
    const written = safely("yaml", 'k: |\n  {{#format "json"}}\n  {"a": {{v}} }\n  {{/format}}\nl: 1\n');
    assert.deepEqual(parseYaml(written), { k: `{"a": ${JSON.stringify(v)} }\n`, l: 1 });
  });

  test("a layout's section holds what a page puts into its block", () => {
    const files = { "base.mustache": `k: |\n  ${shell("{{$script}}true{{/script}}")}\n` };
    const p = oneFile(
      { destination: "a.yml", content: "{{<base}}{{$script}}printf %s {{v}}{{/script}}{{/base}}" },
      {},
      files,
    );
    assert.equal(sh(parseYaml(p.made("a.yml")).k), v);
  });

  const LINES = `a: 1\nk: |\n  # one\n  {{#format "shell"}}\n  printf %s \\\n    {{v}}\n  {{/format}}\nl: "${shell("printf %s \\\n  {{v}}")}"\n`;
  for (const [name, entry] of Object.entries({
    "a template with CRLF": { content: LINES.replaceAll("\n", "\r\n") },
    "eol: crlf": { content: LINES, eol: "crlf" },
    "eol: lf": { content: LINES.replaceAll("\n", "\r\n"), eol: "lf" },
  })) {
    test(name, () => {
      const written = oneFile({ destination: "a.yml", ...entry }, { values: { v: `${v}\n${v}` } }).made("a.yml");
      const { k, l } = parseYaml(written);
      assert.deepEqual([sh(k), sh(l)], [`${v}\n${v}`, `${v}\n${v}`]);
      assert.doesNotMatch(written, entry.eol === "lf" ? /\r/ : /(?<!\r)\n/);
    });
  }

  test("eol leaves a line break in an inner string as it is", () => {
    const content = `{{#format "csv"}}\na,{{v}}\n{{/format}}\n`;
    const p = oneFile({ destination: "a.txt", content, eol: "crlf" }, { values: { v: "b\nc" } });
    assert.equal(p.made("a.txt"), 'a,"b\nc"\r\n');
  });

  test("a block goes into a string of the existing file", () => {
    const entry = { destination: "a.yml", block: "b", content: `  ${shell("printf %s {{v}}")}\n` };
    const p = oneFile(entry, {}, { "a.yml": "k: |\n  # tmpltr:begin b\n  # tmpltr:end b\nl: 1\n" });
    assert.equal(sh(parseYaml(p.made("a.yml")).k), v);
    p.ok("--check");
  });

  test("a patch", () => {
    const entry = { destination: "a.json", exists: "patch", content: `{"k": "${shell("printf %s {{v}}")}"}` };
    const { k, l } = JSON.parse(oneFile(entry, {}, { "a.json": '{"l": 1}' }).made("a.json"));
    assert.deepEqual([sh(k), l], [v, 1]);
  });

  test("a hook", () => {
    const hooks = { after: [`printf %s '${json('{"a": {{v}} }')}' > out`] };
    assert.equal(JSON.parse(oneFile({ destination: "a", content: "" }, { hooks }).made("out")).a, v);
  });

  test("a computed value", () => {
    const computed = { command: shell("printf %s {{v}}") };
    const p = oneFile({ destination: "a.json", content: "[{{command}}]" }, { computed });
    assert.equal(sh(JSON.parse(p.made("a.json"))[0]), v);
  });

  test("a format of the manifest's own", () => {
    const formats = { fields: { replace: { ":": "\\:", "\\": "\\\\" } } };
    const p = oneFile({ destination: "a.json", content: '"{{#format "fields"}}a:{{v}}{{/format}}"' }, { formats });
    assert.equal(JSON.parse(p.made("a.json")), `a:it's "a"\\: $b \\\\ #c`);
  });

  test("a secret needs no more than the section", () => {
    const p = oneFile(
      { destination: "a.json", content: `"${shell("printf %s {{pw}} {{pw}}")}"` },
      { inputs: { pw: { secret: true, env: "PW" } } },
    );
    assert.equal(sh(JSON.parse(p.made("a.json", [], { env: { PW: v } }))), v + v);
  });

  test("each refusal of an inner format is reported at its tag", () => {
    const text = `a: {{v}}\nb: ${shell("echo {{v}} $(({{v}}))")}\nc: ${shell("echo ${{v}}")}\n`;
    const faults = faultsOf(text, { v }, { safe: true, escape: "yaml" });
    assert.deepEqual(
      faults.map(({ code, line, column }) => [code, line, column]),
      [
        ["unspellable", 2, 37],
        ["unspellable", 3, 29],
      ],
    );
  });
});

describe("without safe", POSIX_ONLY, () => {
  const made = (escape, destination, content) =>
    job({ escape, values: { v }, files: [{ destination, content }] }).made(destination);

  for (const escape of [undefined, "none"]) {
    test(`a section is the only escaping that its values get, where escape is ${escape}`, () => {
      assert.equal(sh(made(escape, "a", shell("printf %s {{v}}"))), v);
    });
  }

  test("HTML escaping comes after the section's", () => {
    const expected = render("{{v}}", { v: JSON.stringify(v) });
    assert.equal(made("html", "a", json("{{v}}")), expected);
    assert.equal(made(undefined, "a.html", json("{{v}}")), expected);
    assert.equal(render(json("{{v}}"), { v }), expected);
  });

  for (const escape of ["auto", "exact", "json"]) {
    test(`the file's format comes after the section's, under ${escape}`, () => {
      const [inside, outside] = JSON.parse(made(escape, "a.json", `["${shell('printf %s \\"{{v}}\\"')}", {{v}}]`));
      assert.deepEqual([sh(inside), outside], [v, v]);
    });
  }

  test("exact takes a section's word in a file of no known format", () => {
    const p = job({ escape: "exact", values: { v }, files: [{ destination: "a", content: shell("printf %s {{v}}") }] });
    assert.doesNotMatch(p.ok().stderr, /warning/);
    assert.equal(sh(p.read("a")), v);
  });
});
