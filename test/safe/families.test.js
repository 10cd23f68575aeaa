// The families, and descriptions of a few lines, against the programs that read such files.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { plan } from "../../dist/index.js";
import { PIECES } from "../escape/awkward.js";
import { campaign } from "../support/campaign.js";
import { needs, output } from "../support/programs.js";
import { project } from "../support/project.js";

const hostile = fc.string({
  unit: fc.constantFrom(...PIECES, "\u00a0", "\\u0022", "%(a)s"),
  minLength: 1,
  maxLength: 5,
});
const SECRETS = fc.sample(hostile, campaign(60));

/**
 * Renders `line` once for each secret, and has `read` give the values back from all those lines. Only a secret that
 * `unspellable` matches may be refused.
 */
async function assertReadsBack({ format, line, unspellable, read }) {
  const own = typeof format === "string" ? { like: format } : format;
  const p = project();
  const held = [];
  let lines = "";
  for (const v of SECRETS) {
    const content = `${line.replace("KEY", `k${held.length}`)}\n`;
    p.writeManifest({ safe: true, formats: { own }, files: [{ destination: "a", escape: "own", content }] });
    try {
      lines += (await plan({ workingDirectory: p.dir, secrets: { v } })).files[0].content;
      held.push(v);
    } catch (error) {
      assert.equal(error.diagnostics?.[0].code, "unspellable", error.message);
      assert.match(v, unspellable);
    }
  }
  assert.ok(held.length > SECRETS.length / 3);
  assert.deepEqual(read(lines, p), held);
}

const CONTROL = /[\x1b\u2028]/;
const BREAK = /[\n\r\x1b\u2028]/;
const BREAK_OR_END = /[\n\r\x1b\u2028]|^\s|\s$/;

const python = (script) => (input) =>
  JSON.parse(output("python3", ["-X", "utf8", "-c", `import json, sys\n${script}`], { input }));
const untilNuls = (text) => text.split("\0").slice(0, -1);

describe("words", () => {
  const read = python("import shlex; print(json.dumps([shlex.split(line, comments=True)[-2] for line in sys.stdin]))");
  for (const line of ["key {{v}} end # it's", 'key "{{v}}" end', "key '{{v}}' end"]) {
    test(`shlex reads ${line}`, needs("python3"), () =>
      assertReadsBack({ format: "words", line, unspellable: BREAK, read }),
    );
  }
});

describe("c", () => {
  const strings = { format: "c", line: '"{{v}}", /* it\'s "a" */', unspellable: /[\x1b\u2028]|\?\?/ };

  test("Java reads its strings", needs("java"), () => {
    const read = (lines, p) => {
      const main = `for (String v : new String[] {\n${lines}}) System.out.write((v + "\\0").getBytes("UTF-8"));`;
      p.write({
        "A.java": `class A { public static void main(String[] a) throws Exception { ${main} System.out.flush(); } }`,
      });
      return untilNuls(output("java", ["-XX:TieredStopAtLevel=1", "-Dfile.encoding=UTF-8", p.path("A.java")]));
    };
    return assertReadsBack({ ...strings, read });
  });
});

describe("a description holds secrets for", () => {
  test("Python's configparser", needs("python3"), () => {
    const read = python(`import configparser
parser = configparser.ConfigParser()
parser.read_string("[s]\\n" + sys.stdin.read())
print(json.dumps(list(parser["s"].values())))`);
    const format = { like: "lines", replace: { "%": "%%" } };
    return assertReadsBack({ format, line: "KEY = {{v}}", unspellable: BREAK_OR_END, read });
  });

  test("Git", needs("git"), () => {
    const format = {
      comment: ["#", ";"],
      bare: { refuse: "=\\\t" },
      quotes: { '"': { replace: { '"': '\\"', "\\": "\\\\", "\n": "\\n" } } },
    };
    const read = (lines, p) => {
      p.write({ config: `[s]\n${lines}` });
      const found = untilNuls(output("git", ["config", "--file", p.path("config"), "--null", "--list"]));
      return found.map((setting) => setting.slice(setting.indexOf("\n") + 1));
    };
    return assertReadsBack({ format, line: "KEY = {{v}} ; note", unspellable: /[\r\x1b\u2028]/, read });
  });

  test("a shell", needs("sh"), () => {
    const format = { bare: false, quotes: { "'": { replace: { "'": "'\\''", "\n": "\n", "\r": "\r" } } } };
    const read = (input) => untilNuls(output("sh", [], { input }));
    return assertReadsBack({ format, line: "printf '%s\\0' {{v}}", unspellable: CONTROL, read });
  });
});
