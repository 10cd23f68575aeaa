// The strings of a YAML file that another program reads, and that need no section.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { parse as parseYaml, parseAllDocuments } from "yaml";
import { generate, plan } from "../../dist/index.js";
import { mayHavePlaces } from "../../src/escape/nesting/places.js";
import { BUILT_IN_FORMATS } from "../../src/escape/own-formats.js";
import { awkward } from "../escape/awkward.js";
import { campaign } from "../support/campaign.js";
import { NEEDS_COMPOSE } from "../support/compose.js";
import { job } from "../support/job.js";
import { needs, output } from "../support/programs.js";
import { POSIX_ONLY } from "../support/project.js";

const v = `it's "a": $b \\ #c & d`;
const sh = (script) => output("sh", [], { input: script });
const jobOf = (destination, content, more) =>
  job({ safe: true, delimiters: ["«", "»"], files: [{ destination, content }], ...more });

/** The file's text, where `v` is a secret unless `options` gives values. */
async function written(destination, content, options = { secrets: { v } }, more = {}) {
  const { files } = await plan({ workingDirectory: jobOf(destination, content, more).dir, ...options });
  return files[0].content;
}

/** Every string of every document that holds `mark`. */
function stringsWith(mark, text) {
  const strings = (data) => (typeof data === "string" ? [data] : Object.values(data ?? {}).flatMap(strings));
  return parseAllDocuments(text)
    .flatMap((document) => strings(document.toJS()))
    .filter((string) => string.includes(mark));
}

const fitsBlock = (value) => !/[\r\x1b\u2028]|\n\s|\s\n/.test(value);

describe("Compose", NEEDS_COMPOSE, () => {
  const values = [v, "", "a\nb", "$(a) `b`", ...fc.sample(awkward, campaign(25)).filter(fitsBlock)];

  /** The services as Compose has them, one for each value. */
  async function services(lines, head = () => "") {
    const each = (make) => values.map((_, i) => make(i).replaceAll("«v»", `«v.${i}»`).replaceAll("№", i)).join("");
    const content = `${each(head)}services:\n${each(() => `  s№:\n    image: x\n    ${lines}\n`)}`;
    const p = jobOf("compose.yml", content);
    await generate({ workingDirectory: p.dir, secrets: { v: values } });
    // It prints a Compose file, so each `$` is doubled.
    const config = output("docker-compose-go", ["config", "--format", "json"], { cwd: p.dir }).replaceAll("$$", "$");
    const found = JSON.parse(config).services;
    return values.map((_, i) => found[`s${i}`]);
  }

  for (const lines of [
    "command: run --pw «v» --x=«v»",
    `command: run --pw "«v»" '--x=«v»'`,
    'command: "run --pw \\"«v»\\" --x=«v»"',
    "command: >-\n      run --pw «v»\n      --x=«v»",
    "command: |\n      run --pw «v»\n      --x=«v»",
    'command: [run, --pw, "«v»", "--x=«v»"]',
    "entrypoint: ${UNSET:-run} --pw «v» --x=«v»",
  ]) {
    test(JSON.stringify(lines), async () => {
      const words = (await services(lines)).map(({ command, entrypoint }) => command ?? entrypoint);
      assert.deepEqual(
        words,
        values.map((value) => ["run", "--pw", value, `--x=${value}`]),
      );
    });
  }

  test("a command under an x- key that services take in", async () => {
    const found = await services("<<: *a№", () => "x-a№: &a№\n  command: run «v»\n");
    assert.deepEqual(
      found.map(({ command }) => command[1]),
      values,
    );
  });

  const printed = (scripts) => sh(scripts.join("\n")).split("\0").slice(0, -1);

  test("a script in a command's word", async () => {
    const found = await services(`command: sh -c "«#format "shell"»printf '%s\\\\0' $$EMPTY «v»«/format»"`);
    assert.deepEqual(printed(found.map(({ command }) => command[2])), values);
  });

  for (const check of [
    "test: printf '%s\\0' «v»",
    `test: ["CMD-SHELL", "printf '%s\\\\0' $$EMPTY \\"«v»\\""]`,
    "test:\n        - CMD-SHELL\n        - printf '%s\\0' «v»",
  ]) {
    test(JSON.stringify(check), async () => {
      const found = await services(`healthcheck:\n      ${check}`);
      assert.deepEqual(printed(found.map(({ healthcheck }) => healthcheck.test[1])), values);
    });
  }
});

const WORKFLOW = ".github/workflows/ci.yml";
const steps = (lines, keys = "runs-on: ubuntu-latest") => `jobs:\n  a:\n    ${keys}\n    steps:\n      - ${lines}\n`;

describe("a shell gets the secret", POSIX_ONLY, () => {
  for (const [name, destination, content] of [
    ["GitHub's run", WORKFLOW, steps("run: printf %s «v»")],
    ["a block", WORKFLOW, steps('name: a\n        run: |\n          set -e\n          printf %s "«v»"')],
    [
      "a stated shell after it",
      WORKFLOW,
      steps("run: printf %s «v»\n        shell: bash -e {0}", "runs-on: windows-latest"),
    ],
    [
      "a default shell",
      WORKFLOW,
      `${steps("run: printf %s «v»", "runs-on: windows-latest")}defaults:\n  run:\n    shell: bash\n`,
    ],
    [
      "a job that builds for Windows",
      WORKFLOW,
      steps("run: printf %s «v»", "runs-on: ubuntu-latest\n    strategy: {matrix: {goos: [windows]}}"),
    ],
    ["a composite action", "action.yml", "runs:\n  steps:\n  - run: printf %s «v»\n    shell: sh\n"],
    ["flow style", WORKFLOW, '{"jobs": {a: {steps: [{uses: b}, {"run":"printf %s «v»"}]}}}'],
    ["CRLF", WORKFLOW, steps("run: |\n          printf %s \\\n            «v»").replaceAll("\n", "\r\n")],
    ["GitLab's script", ".gitlab-ci.yml", "a:\n  script:\n    - printf %s «v»\n"],
    ["its default before_script", ".gitlab-ci.yml", "default:\n  before_script: [printf %s «v»]\n"],
    ["a job called env", ".gitlab-ci.yml", "env:\n  script: printf %s «v»\n"],
    ["a file with stages, under any name", "child.yml", "a:\n  script: printf %s «v»\nstages: [b]\n"],
    [
      "CircleCI's run",
      ".circleci/config.yml",
      steps("run:\n          name: a\n          command: printf %s «v»", "docker: []"),
    ],
    [
      "its steps under when",
      ".circleci/config.yml",
      steps("when:\n          steps:\n            - run: printf %s «v»", "docker: []"),
    ],
    ["Azure's bash", "azure-pipelines.yml", "pool: {vmImage: windows-latest}\nsteps:\n- bash: printf %s «v»\n"],
    ["cloud-init's runcmd", "user-data", "#cloud-config\nruncmd:\n  - printf %s «v»\n"],
    [
      "a file under its write_files",
      "user-data",
      "#cloud-config\nwrite_files:\n  - content: |\n      printf %s «v»\n    path: /a.sh\n",
    ],
    [
      "one with no ending",
      "user-data",
      "#cloud-config\nwrite_files:\n  - path: /a\n    content: |\n      #!/bin/sh\n      printf %s «v»\n",
    ],
    ["a key that is a script's name", "a.yml", "data:\n  a.sh: printf %s «v»\n"],
    ["a later document", "a.yml", "jobs:\n  a: 1\n---\ndata:\n  a.sh: &a |- # b\n    printf %s «v»\n---\nb: 1\n"],
  ]) {
    test(name, async () => {
      assert.deepEqual(stringsWith("printf", await written(destination, content)).map(sh), [v]);
    });
  }
});

describe("a CI service's own expressions", POSIX_ONLY, () => {
  const run = async (script, options) =>
    stringsWith("printf", await written(WORKFLOW, steps(`run: |\n          ${script}`), options))[0];
  const filled = (script) => script.replace(/\$\{\{.*?\}\}/g, "x");

  test("stay, and their quotes open nothing", async () => {
    assert.equal(sh(filled(await run(`printf %s \${{ a && '"' }} «v»`))), `x${v}`);
  });

  test("may stand in a section", async () => {
    assert.equal(sh(filled(await run('sh -c "«#format "shell"»printf %s ${{ a.b }} «v»«/format»"'))), `x${v}`);
  });

  test("are not opened by a secret", async () => {
    const secret = "${{ a }} $[[ b ]]";
    for (const word of ["«v»", "'«v»'", '"«v»"']) {
      const script = await run(`printf %s ${word}`, { secrets: { v: secret } });
      assert.doesNotMatch(script, /\$\{\{|\$\[\[/);
      assert.equal(sh(script), secret);
    }
  });

  test("take only a name", async () => {
    assert.match(await run("printf ${{ secrets.«v» }}", { values: { v: "A_B" } }), /\{\{ secrets\.A_B \}\}/);
    await assert.rejects(run("printf ${{ secrets.«v» }}"), /cannot be part of the CI service's expression/);
  });
});

describe("another shell", () => {
  test("Python", needs("python3"), async () => {
    const text = await written(WORKFLOW, steps('run: print("«v»", end="")\n        shell: python'));
    assert.equal(output("python3", ["-c", stringsWith("print", text)[0]]), v);
  });

  for (const [name, content] of [
    ["a Windows runner", steps("run: a «v»", "runs-on: windows-latest")],
    [
      "a matrix with one",
      steps("run: a «v»", "runs-on: ${{ matrix.os }}\n    strategy: {matrix: {os: [ubuntu, windows]}}"),
    ],
    ["PowerShell", steps("run: a «v»\n        shell: pwsh")],
    ["CircleCI's Windows machine", steps("run: a «v»", "machine: {image: windows-server-2022-gui}")],
  ]) {
    test(`${name} takes only what is inert`, async () => {
      await assert.rejects(written(WORKFLOW, content), /cannot stand in a file of no known format/);
      assert.equal(await written(WORKFLOW, content, { secrets: { v: "a-1" } }), content.replace("«v»", "a-1"));
    });
  }
});

describe("a key that is a file's name", () => {
  const inside = async (content, options, more) =>
    Object.values(parseYaml(await written("a.yml", content, options, more)))[0];

  for (const content of [
    'a.json: |\n  {"a": "«v»"}\n',
    '"a.json": >-\n  {"a":\n  «v»}\n',
    `a.json: '{"a": "«v»"}'`,
    `{a.json: "{\\"a\\": «v»}"}`,
    '«name»: |\n  {"a": «v»}\n',
    `«name»: '{"a": «v»}'`,
    `a.«ending»:\n  '{"a": «v»}'`,
  ]) {
    test(JSON.stringify(content), async () => {
      const options = { secrets: { v }, values: { name: "a.json", ending: "json" } };
      assert.deepEqual(JSON.parse(await inside(content, options)), { a: v });
    });
  }

  test("one with no dot", async () => {
    assert.equal(await inside("Caddyfile: |\n  respond «v»\n", { values: { v: "a b" } }), 'respond "a b"\n');
  });

  test("one that a format of the manifest's own claims", async () => {
    const formats = { rules: { files: ["rules"], like: "words" } };
    assert.equal(await inside("rules: |\n  a «v»\n", { values: { v: "b c" } }, { formats }), 'a "b c"\n');
    assert.equal(await inside('rules: a "«v»"', { values: { v: 'b"c' } }, { formats }), 'a "b\\"c"');
  });

  test("YAML has places of its own there", POSIX_ONLY, async () => {
    assert.equal(sh(parseYaml(await inside("a.yml: |\n  runcmd:\n    - printf %s «v»\n")).runcmd[0]), v);
  });

  test("an unknown format is a doubt, which a section around all of it settles", async () => {
    await assert.rejects(inside("a.rules: |\n  auth «v»\n"), /no known format/);
    assert.equal(await inside('a.rules: |\n  «#format "lines"»\n  auth «v»\n  «/format»\n'), `auth ${v}\n`);
  });

  test("a family is a doubt, which a section that names the dialect settles", async () => {
    const options = { secrets: { v: "a\\b" } };
    await assert.rejects(inside("a.sql: |\n  SELECT '«v»';\n", options), /every SQL client/);
    for (const [dialect, expected] of [
      ["mysql", "a\\\\b"],
      ["sql", "a\\b"],
    ]) {
      const content = `a.sql: |\n  «#format "${dialect}"»SELECT '«v»';«/format»\n`;
      assert.equal(await inside(content, options), `SELECT '${expected}';\n`);
    }
  });
});

describe("what is no place gets the value as it is", () => {
  const service = (lines) => `services:\n  a:\n    ${lines}\n`;
  for (const [destination, content] of [
    ["a.yml", "run: x «v»\n"],
    ["a.yml", "a:\n  script: x «v»\n"],
    ["a.yml", service("command: x «v»")],
    ["a.yml", "spring.env: x-«v»\n"],
    ["a.yml", "oauth.scope: x=«v»\n"],
    ["a.yml", "description: |\n  x «v»\n"],
    ["a.yml", "a.json: |\n  «v»\n"],
    ["a.yml", "jobs:\n  a:\n---\n    steps:\n      - run: x «v»\n"],
    [WORKFLOW, steps("with:\n          script: x «v»")],
    [WORKFLOW, steps("env: {run: x «v»}")],
    [WORKFLOW, steps("run: «v»")],
    [".github/workflows/data-pipelines.yml", steps("with:\n          script: x «v»")],
    [".gitlab-ci.yml", "variables:\n  script: x «v»\n"],
    ["compose.yml", service("environment:\n      command: x «v»")],
    ["compose.yml", service("command: «v»")],
    ["compose.yml", service("healthcheck:\n      test: [CMD, x «v»]")],
    ["compose.yml", "x-a:\n  environment:\n    command: x «v»\n"],
    ["user-data", "#cloud-config\nruncmd:\n  - [a, x «v»]\n"],
    ["user-data", "#cloud-config\nwrite_files:\n  - {path: /a.sh, encoding: b64, content: x «v»}\n"],
  ]) {
    test(`${destination}: ${JSON.stringify(content)}`, async () => {
      const value = `it's "a" & b`;
      const [string] = stringsWith("& b", await written(destination, content, { values: { v: value } }));
      assert.equal(string.trim().replace(/^x./, ""), value);
    });
  }
});

test("ordinary YAML is spared the search for places", () => {
  const text =
    "kind: Pod\nlabels:\n  app.kubernetes.io/name: §\nimage: registry.test:5000/§:latest\nurl: http://a.test:80/§\n";
  assert.equal(mayHavePlaces({ texts: text.split("§"), values: ["a", "b", "c"] }, BUILT_IN_FORMATS), false);
});
