// What passes under `safe` where no format vouches for a value, and what plain `exact` says of the rest.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { plan } from "../../dist/index.js";
import { FORMATS } from "../../src/escape/registry.js";
import { awkward } from "../escape/awkward.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const p = project();

/** `{ written, warnings }`, or `{ errors }`. `given` holds `values` or `secrets`. */
async function outcome(destination, content, given, { top = { safe: true }, entry } = {}) {
  p.writeManifest({ ...top, files: [{ destination, content, ...entry }] });
  try {
    const { files, diagnostics } = await plan({ workingDirectory: p.dir, ...given });
    return { written: files[0].content, warnings: diagnostics };
  } catch (error) {
    if (!error.diagnostics) throw error;
    return { errors: error.diagnostics };
  }
}

const secret = (v) => ({ secrets: { v } });
const value = (v) => ({ values: { v } });

async function assertPasses(...row) {
  const { errors, warnings } = await outcome(...row);
  assert.deepEqual(errors ?? warnings, [], JSON.stringify(row));
}

async function assertDoubted(reason, ...row) {
  const { errors = [] } = await outcome(...row);
  assert.match(`${errors[0]?.code} ${errors[0]?.message}`, new RegExp(`^misread .*${reason}`), JSON.stringify(row));
}

describe("in a file of no known format", () => {
  test("a secret passes if it is inert, and never otherwise", async () => {
    const text = fc.oneof(awkward, fc.stringMatching(/^[\w.-]{0,8}$/), fc.string({ unit: "grapheme", maxLength: 3 }));
    const template = fc.constantFrom("auth {{v}}\n", 'auth = "{{v}}"\n', "# {{v}}\n", "auth {{{v}}}\n", "a:{{v}}:b");
    await fc.assert(
      fc.asyncProperty(template, text, async (content, v) => {
        const { written } = await outcome("a.rules", content, secret(v));
        const isInert = /^[A-Za-z0-9._-]*$/.test(v);
        assert.equal(written, isInert ? content.replace(/\{+v\}+/, () => v) : undefined);
      }),
      campaign(200),
    );
  });

  test("another value may hold more, and blanks inside the template's quotes", async () => {
    for (const v of ["città", "a+b/c=d:e,f@g", 1.5, ["one"], ""]) await assertPasses("a.rules", "x {{v}}", value(v));
    for (const content of ['x "{{v}}"', "x 'a {{v}}' y", 'x "a" "\\"{{v}}"'])
      await assertPasses("a.rules", content, value("a b"));
    for (const content of ["x {{v}}", 'x "a" {{v}} "b"', "don't {{v}} isn't", 'x "{{v}}']) {
      await assertDoubted("a blank", "a.rules", content, value("a b"));
    }
    for (const sign of "\t!\"#$%&'()*;<>?[\\]^`{|}~")
      await assertDoubted("character", "a.rules", 'x "{{v}}"', value(`a${sign}b`));
    await assertDoubted("a list", "a.rules", "x {{v}}", value(["a", "b"]));
  });

  test("the template's own literals pass, and so does a file that is one tag", async () => {
    await assertPasses("a.rules", 'x {{v | then "A: #1\\n" ""}}', secret(true));
    await assertPasses("a.rules", 'x {{w | default "a b"}}', value(1));
    await assertPasses("a.rules", 'x {{v | join " "}}', value(["a", "b"]));
    await assertDoubted("character", "a.rules", 'x {{v | join " "}}', value(["a", "#b"]));
    await assertDoubted("a blank", "a.rules", 'x {{v | join " "}}', value(["a", "b c"]));
    await assertDoubted("raw tag", "a.sh", "x {{{v | json}}}", secret("a$b"));
    await assertDoubted("secret", "a.rules", 'x {{v | default "a b"}}', secret("c d"));
    await assertPasses("key.pem", "{{v}}\n", secret("-----BEGIN\na+b\n"));
  });

  test("a line break is refused, even where misread is allowed", async () => {
    const top = { safe: { allow: ["misread"] } };
    assert.equal((await outcome("a.rules", "x {{v}}", secret("a#b"), { top })).written, "x a#b");
    assert.equal((await outcome("a.rules", "x {{v}}", secret("a\nb"), { top })).errors[0].code, "unspellable");
  });

  test("a section settles it only by holding the whole file", async () => {
    const section = '{{#format "shell"}}echo {{v}}{{/format}}';
    assert.equal((await outcome("job", `${section}\n`, secret("5%"))).written, "echo 5%\n");
    await assertDoubted("no known format", "job", `0 1 * * * ${section}\n`, secret("5%"));
  });

  test("the % that a URL's password gains is a doubt too", async () => {
    await assertDoubted("no known format", "job", "curl https://me:{{v}}@host/\n", secret("p@ss"));
    await assertDoubted("every INI reader", "a.ini", "[a]\nurl = db://me:{{v}}@host/\n", value("p@ss"));
  });
});

test("a block under a key with a dot is a file only if the ending is a file's", async () => {
  await assertPasses("a.yaml", "example.com: |\n  Dear {{v}},\n", value("a b"));
  await assertDoubted("no known format", "a.yaml", "redis.conf: |\n  save {{v}}\n", value("a b"));
});

test("in prose, only a secret that is not inert and not alone is a doubt", async () => {
  await assertPasses("a.md", "Say {{v}}.", value('a "b"\n#c'));
  await assertPasses("a.txt", "{{v}}\n", secret('a "b"'));
  await assertPasses("a.txt", "key: {{v}}\n", secret("a-b"));
  await assertDoubted("prose", "a.txt", "key: {{v}}\n", secret('a "b"'));
});

/** For each format: templates in which STRING is the inside of one string. */
const STRINGS = {
  compose: ["a: STRING"],
  json: ['["STRING"]'],
  yaml: ["a: STRING", "a: 'STRING'", 'a: ["STRING"]', "a: |-\n  x\n  STRING\n"],
  toml: ['a = "STRING"', "a = 'STRING'"],
  shell: ['run "STRING"', "A='STRING'", "cat <<END\nx\nSTRING\nEND\n"],
  sql: ["SELECT 'STRING';", "SELECT $$STRING$$;"],
  mysql: ["SELECT 'STRING';"],
  xml: ["<a>STRING</a>", '<a b="STRING"/>', "<a><![CDATA[STRING]]></a>"],
  html: ["<p>STRING</p>", '<script>f("STRING")</script>'],
  csv: ['a,"STRING"'],
  properties: ["a=STRING"],
  dotenv: ['A="STRING"'],
  "env-file": ["A=STRING"],
  "compose-env": ["A='STRING'"],
  systemd: ['[Service]\nExecStart=/bin/a "STRING"', "[Unit]\nDescription=STRING"],
  nginx: ['a "STRING";'],
  caddy: ['a "STRING"\n'],
  "mysql-options": ['a="STRING"'],
  "php-ini": ['a="STRING"'],
  gitconfig: ['a="STRING"'],
  ini: ["a = STRING"],
  hcl: ['a = "STRING"', "a = <<END\nx\nSTRING\nEND\n"],
  python: ['a = "STRING"', "a = f'STRING'"],
  javascript: ['f("STRING")', "f(`STRING`)"],
  php: ['<?php f("STRING");', "<?php f('STRING');"],
  ruby: ['f("STRING")', "f('STRING')"],
  dockerfile: ['ENV A="STRING"', 'CMD ["STRING"]', 'RUN a "STRING"'],
  make: ["A = STRING", 'a:\n\tb "STRING"'],
  words: ['a "STRING"'],
  c: ['f("STRING");'],
  lines: ["a = STRING", "a: STRING", "a => STRING", 'a="STRING"'],
  text: [],
};

describe("a secret that shares a string with the template's text", () => {
  test("is tried in every format", () => {
    assert.deepEqual(Object.keys(STRINGS).sort(), FORMATS.map(({ name }) => name).sort());
  });

  for (const [escape, templates] of Object.entries(STRINGS).filter(([, { length }]) => length > 0)) {
    test(`is a doubt in ${escape}, unless it is inert, follows one name or has a section`, async () => {
      const options = { entry: { escape } };
      for (const template of templates) {
        const around = (string) => template.replace("STRING", string);
        await assertDoubted("share a string", "a", around("h=db p={{v}} x=1"), secret("a+b"), options);
        await assertPasses("a", around("h=db p={{v}} x=1"), secret("a-b"), options);
        await assertPasses("a", around("h=db p={{v}} x=1"), value("a+b"), options);
        await assertPasses("a", around('h=db p={{#format "text"}}{{v}}{{/format}} x=1'), secret("a+b"), options);
        if (template.includes("x\n")) continue;
        // In INI, the % of a URL is a doubt of its own.
        const urls = escape === "ini" ? [] : ["db://me:{{v}}@host/a"];
        for (const string of [
          "{{v}}",
          "PW={{v}}",
          "Bearer {{v}}",
          "AUTH=Bearer {{v}}",
          "-p{{v}}",
          "me:{{v}}",
          ...urls,
        ]) {
          await assertPasses("a", around(string), secret("a+b"), options);
        }
      }
    });
  }

  test("is no doubt at the end of an HTTP header", async () => {
    await assertPasses("a.sh", 'curl -H "Authorization: Bearer {{v}}"\n', secret("a+b="));
  });

  test("is a doubt after an option and a blank, which is a command line", async () => {
    await assertDoubted("share a string", "a.yaml", "ARGS: --password {{v}}\n", secret("a b"));
    await assertDoubted("share a string", "a.sh", 'sh -c "echo {{v}}"\n', secret("a;b"));
  });

  test("is no doubt in a line that is no `key = value`, or beside a sign that the description knows", async () => {
    await assertPasses("a", "user ann password {{v}} now\n", secret("a+b"), { entry: { escape: "lines" } });
    const top = { safe: true, escape: "mine", formats: { mine: { like: "lines", refuse: ";" } } };
    await assertPasses("a", "password = {{v}};\n", secret("a+b"), { top });
  });

  test("is no doubt in a comment, or alone in a block", async () => {
    await assertPasses("a.yaml", "a: 1 # was {{v}}, once\n", secret("a+b"));
    await assertPasses("a.yaml", "key: |\n  {{v}}\n", secret("a+b\nc"));
    await assertDoubted("share a string", "a.yaml", "config: |-\n  password: {{v}}\n", secret("a+b"));
  });

  test("is a doubt in a computed value, whose parts nobody could tell apart later", async () => {
    const top = (dsn) => ({ top: { safe: true, computed: { dsn } } });
    await assertDoubted("share a string", "a.yaml", "a: {{dsn}}", secret("a;b"), top("Server=db;Password={{v}}"));
    const { written } = await outcome("a.yaml", "a: {{dsn}}", secret("a;b"), top("db://host/a?password={{v}}&b=1"));
    assert.equal(written, "a: db://host/a?password=a%3Bb&b=1");
  });
});

describe("a URL's query", () => {
  const written = async (url, given) => (await outcome("a.json", `["${url}"]`, given)).written?.slice(2, -2);

  test("gets a secret encoded, once", async () => {
    assert.equal(await written("/a?k={{v}}", secret("a&b")), "/a?k=a%26b");
    assert.equal(await written("db://h/a?x=1&k={{v | urlencode}}#top", secret("a&b")), "db://h/a?x=1&k=a%26b#top");
    assert.equal(await written('db://h/a?k={{#format "text"}}{{v}}{{/format}}', secret("a%26")), "db://h/a?k=a%26");
  });

  test("leaves other values alone, and asks about a secret that is the whole query", async () => {
    assert.equal(await written("/a?k={{v}}", value("a&b")), "/a?k=a&b");
    assert.equal(await written("db://h/a?{{v}}", secret("a=b&c=d")), undefined);
  });
});

describe("a family whose readers differ", () => {
  const ROWS = [
    ["a.env", "A={{v}}\n", "dotenv", ["a b#c", "it's"], ["a$b", "a\\b", "a\nb"]],
    ["a.sql", "SELECT '{{v}}';\n", "sql", ["it's #1; 5%"], ["a\\b", "a${b}"]],
    ["a.ini", "[a]\nb = {{v}}\n", "lines", ["a b", "p@ss/+:", "é€😀"], ["a#b", "a;b", "5%", "a$b", "a!b", "a=", "a,b"]],
  ];
  for (const [destination, content, escape, alike, differing] of ROWS) {
    test(`${destination} takes what they all read alike, and anything once ${escape} is named`, async () => {
      for (const v of alike) await assertPasses(destination, content, secret(v));
      for (const v of differing) {
        await assertDoubted("the same way", destination, content, secret(v));
        await assertPasses(destination, content, secret(v), { entry: { escape } });
      }
    });
  }

  test("in INI, a secret with a blank must be the whole value", async () => {
    await assertDoubted("the same way", "a.ini", "[a]\ncommand=app {{v}}\n", secret("a b"));
  });

  test("a line of words in a .cfg is no INI", async () => {
    await assertDoubted("no known format", "proxy.cfg", "users\n  user ann password {{v}}\n", value("a b"));
    await assertPasses("setup.cfg", "[a]\nb = {{v}} (x)\nc =\n  {{v}}\n", value("a>=1, b"));
  });
});

describe("one value that is unlikely to be meant", () => {
  const DOUBTED = [
    ["a.sh", "cd x && {{v}} a\n", "ls -l", /split into words/],
    ["a.sh", "exec {{v}}\n", "ls -l", /split into words/],
    ["Dockerfile", "RUN {{v}}\n", "ls -l", /split into words/],
    ["a.service", "[Service]\nExecStart=-{{v}} 3\n", "/bin/env sleep", /split into words/],
    ["a.yaml", "a:\n  {{v}}\n", "disk: ssd", /a key and its value/],
    ["a.json", "[ {{v}} ]", [1], /list inside a list/],
    ["a.py", "a = [{{v}}]", ["b"], /list inside a list/],
    ["a.toml", "a = {{v}}\n", "False", /be a boolean/],
    ["a.tf", "a = {{v}}\n", "true", /be a boolean/],
    ["a.sh", "[[ $1 == {{v}} ]]\n", "v*", /be a pattern/],
    ["a.sh", "case $1 in {{v}}) ;; esac\n", "a|b", /be a pattern/],
    ["a.sh", "for f in {{v}}; do :; done\n", "*.log", /be a pattern/],
    ["a.js", "/{{v}}/.test(a)", "^v", /be a pattern/],
    ["a.rb", "a =~ /{{v}}/", "^v", /be a pattern/],
    ["a.js", "const a = {{v}};", "localhost", /read as code/],
    ["a.py", "VERSION = {{v}}\n", "1.10", /read as code/],
  ];
  const MEANT = [
    ["a.sh", '"{{v}}" a; ls {{v}}; a=({{v}}); {{v}}/bin/x\n', "my app"],
    ["a.sh", "find -name {{v}}\n", "*.log"],
    ["a.yaml", 'a: {{v}}\nb:\n  - {{v}}\nc:\n  "{{v}}"\n', "note: this"],
    ["a.json", '{"a": {{v}}, "b": "[{{v}}]", "c": [{{v}}, 1]}', [1]],
    ["a.yaml", 'a: "{{v}}"\nb: {{v | bool}}\n{{v}}: 1\n', "true"],
    ["a.js", "/^{{v}}$/.test(a)", "a+b"],
    ["a.py", "PORT = {{v}}\n", "8080"],
    ["a.py", "a = {{v}}()\nif a == {{v}}: pass\n", "Shop"],
  ];

  test("is an error under safe, and a warning in the older modes that escape", async () => {
    for (const [destination, content, v, reason] of DOUBTED) {
      await assertDoubted(reason.source, destination, content, value(v));
      const { warnings } = await outcome(destination, content, value(v), { top: { escape: "exact" } });
      assert.match(warnings[0].message, reason);
    }
    const { warnings } = await outcome("a.yaml", "a: {{v}}", value("true"), { top: { escape: "auto" } });
    assert.match(warnings[0].message, /be a boolean/);
  });

  test("is no doubt where it is likely to be meant", async () => {
    for (const [destination, content, v] of MEANT) await assertPasses(destination, content, value(v));
  });

  test("a secret in code must be in a string, unless it is a number", async () => {
    await assertDoubted("outside a string", "a.js", "f({{v}})", secret("hunter2"));
    await assertDoubted("outside a string", "a.sql", "ALTER ROLE a PASSWORD {{v}};", secret("hunter2"));
    await assertPasses("a.js", "f({{v}})", secret(5432));
  });

  test("a hook's command is held to it too", () => {
    job({ safe: true, values: { v: "ls -l" }, hooks: { after: "{{v}}" }, files: [] }).fails(/split into words/);
  });
});

describe("without safe, exact keeps its bytes", () => {
  const exact = { top: { escape: "exact", formats: { rules: { files: "*.rules", like: "words" } } } };
  const ROWS = [
    ["compose.yaml", "services:\n  a:\n    command: app {{v}}\n", value("a b")],
    ["a.yaml", 'a.json: |\n  ["{{v}}"]\n', value('a"b')],
    ["a.yaml", "a: /b?c={{v}}\n", secret("a&b")],
    ["a.yaml", "a: b=1;c={{v}}\n", secret("a;b")],
    ["a.rules", "a {{v}}\n", value("a b")],
    ["a.conf", "a {{v}}\n", secret("a b")],
    ["a.txt", "a {{v}}\n", secret("a b")],
  ];

  test("and warns where safe would write others, or would doubt a secret", async () => {
    for (const [destination, content, given] of ROWS) {
      const { written, warnings } = await outcome(destination, content, given, exact);
      assert.equal(written, content.replace("{{v}}", (given.values ?? given.secrets).v));
      assert.match(warnings[0]?.hint, /set safe: true/, content);
    }
  });

  test("and says nothing of a value that safe would leave as it is, or only doubt", async () => {
    for (const [destination, content] of ROWS) await assertPasses(destination, content, secret("a-b"), exact);
    await assertPasses("a.conf", "a {{v}}\n", value("a b"), exact);
  });
});

test("in a piped manifest, a value that looks like a password is doubted as one, and none gets a raw tag", () => {
  const piped = (v, content, top = { safe: true }) => {
    const input = JSON.stringify({ ...top, values: { v }, files: [{ destination: "a.yaml", content }] });
    return project().run("--stdin", { input });
  };
  assert.match(
    piped("a;b", "a: b=1;c={{v}}").stderr,
    /error: this value cannot share a string[^]*write \{\{#format "text"\}\}\{\{name/,
  );
  assert.equal(piped("org/app", "image: {{v}}:1").status, 0);
  assert.doesNotMatch(piped("a;b", "a: b=1;c={{v}}", { escape: "exact" }).stderr, /warning|error/);
  const { stderr } = piped("hunter: 2", "a:\n  {{v}}\n");
  assert.match(stderr, /a key and its value/);
  assert.doesNotMatch(stderr, /\{\{\{|hunter/);
});

test("a description's top rules reach a map's keys, and a quote may be replaced by itself", async () => {
  const made = async (mine, content, v) =>
    (await outcome("a", content, value(v), { top: { safe: true, escape: "mine", formats: { mine } } })).written;
  assert.equal(await made({ like: "yaml", replace: { $: "$$" } }, "{{v}}", { a$b: "c$d" }), "{a$$b: c$$d}");
  assert.equal(await made({ like: "yaml", replace: { a: "b" } }, "{{v}}", { a: 1, b: 2 }), undefined);
  const outerQuotes = { bare: false, quotes: { '"': { replace: { '"': '"' } } } };
  assert.equal(await made(outerQuotes, "password {{v}}", '"a" b'), 'password ""a" b"');
  assert.equal(await made({ bare: { refuse: [" ", "="] }, quotes: { '"': null } }, "a={{v}}", "b c"), 'a="b c"');
});

test("all of a file's faults are reported in one run, each tag once", () => {
  const content = "{{#rows}}a = {{.}}\n{{/rows}}B = {{b}}\nC={{c}}\nD={{d}}\nE={{e}}\n";
  const values = { rows: Array.from({ length: 500 }, String), b: 1, c: "a\rb", d: "a$b", e: { a: 1 } };
  const made = job({ safe: true, values, files: [{ destination: ".env", template: "t" }] }, { "t.mustache": content });
  const { diagnostics } = JSON.parse(made.exits(1, "--json").stdout);
  assert.deepEqual(
    diagnostics.map(({ line, code }) => `${line} ${code}`),
    ["1 unspellable", "2 unspellable", "3 unspellable", "4 misread", "5 unspellable"],
  );
});
