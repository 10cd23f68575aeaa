// The rules of `escape: exact` that hold across formats. test/escape/ has each format's own.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import yaml from "js-yaml";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

/** The file that `content` gives under `escape: exact`, with no warning. */
function writtenExactly(name, content, values, top) {
  const p = job({ escape: "exact", values, ...top, files: [{ destination: name, content }] });
  assert.doesNotMatch(p.ok().stderr, /warning/);
  return p.read(name);
}

test("a file's format comes from its name, else its template's, else its first line", () => {
  const formats = {
    "compose.prod.yaml": "compose",
    "docker-compose-ci.yml": "compose",
    "composer.yml": "yaml",
    "a.service.d/x.conf": "systemd",
    "etc/nginx/conf.d/a.conf": "nginx",
    "php-cli.ini": "php-ini",
    "a.cnf": "mysql-options",
    "a.repo": "ini",
    "a.csproj": "xml",
    "Dockerfile.dev": "dockerfile",
    "a.mk": "make",
    "a.mts": "javascript",
    "README.md": "prose",
    "a.zzz": "unknown",
  };
  const files = [
    ...Object.keys(formats).map((destination) => ({ destination, content: "", validate: false })),
    { destination: "site", template: "nginx.conf" },
    { destination: "run", content: "#!/usr/bin/env bash\n" },
    { destination: "b.conf", content: "# note\n[main]\n" },
  ];
  const p = job({ escape: "exact", files }, { "nginx.conf.mustache": "" });
  const expected = { ...formats, site: "nginx", run: "shell", "b.conf": "ini" };
  assert.deepEqual(Object.fromEntries(JSON.parse(p.ok("--list --json").stdout).formats.map(Object.values)), expected);
  assert.deepEqual(
    Object.fromEntries(
      [...p.ok("--verbose").stderr.matchAll(/^(.*) is escaped as (.*)$/gm)].map(([, ...pair]) => pair),
    ),
    expected,
  );
});

test("a word that cannot hold its value is quoted afresh", () => {
  const text = writtenExactly("a.yml", "- PW={{v}}\n- {{port}}:22\n- 'it''s {{lines}}'\n", {
    v: "a: #1",
    port: 22,
    lines: "a \nb",
  });
  assert.deepEqual(yaml.load(text, { schema: yaml.FAILSAFE_SCHEMA }), ["PW=a: #1", "22:22", "it's a \nb"]);
  assert.match(text, /"22:22"/);
  assert.equal(writtenExactly(".env", "A=Hello {{v}}\n", { v: "#1" }), "A='Hello #1'\n");
});

test("a URL's password is encoded once, through a computed value too", () => {
  const computed = { encoded: "{{pw | urlencode}}", url: "db://app:{{pw}}@host/{{pw | length}}" };
  const content = "a: db://app:{{pw}}@host/5\nb: db://app:{{encoded}}@host/5\nc: {{url}}\n";
  const { a, b, c } = yaml.load(writtenExactly("a.yml", content, { pw: "p@%/s" }, { computed }));
  assert.deepEqual([a, b, c], Array(3).fill("db://app:p%40%25%2Fs@host/5"));
});

test("a list alone in a word gives a word for each item", POSIX_ONLY, () => {
  const values = { args: ["-v", "a b"], none: [] };
  assert.equal(
    execFileSync("sh", ["-c", writtenExactly("a.sh", "printf '<%s>' {{args}} {{none}}", values)], { encoding: "utf8" }),
    "<-v><a b>",
  );
  assert.equal(writtenExactly("a.service", "ExecStart=/bin/a {{args}}", values), 'ExecStart=/bin/a -v "a b"');
  assert.equal(writtenExactly("nginx.conf", "index {{args}};", values), 'index -v "a b";');
  assert.equal(writtenExactly("Dockerfile", 'CMD ["a", {{args}}]', values), 'CMD ["a", "-v", "a b"]');
});

test("a partial in a YAML block is escaped for its own format, and then for Compose", () => {
  const p = job(
    {
      escape: "exact",
      values: { v: 'a "b"\n$c' },
      files: [{ destination: "compose.yml", content: "a: |\n  {{> app.json}}\n" }],
    },
    { "app.json.mustache": '{\n "v": {{v}}\n}\n' },
  );
  p.ok();
  assert.deepEqual(JSON.parse(yaml.load(p.read("compose.yml")).a), { v: 'a "b"\n$$c' });
});

test("a value cannot end the here-document that it stands in", () => {
  const places = {
    "a.tf": "a = <<END\n{{v}}\nEND\n",
    "a.php": "<?php <<<'END'\n{{v}}\nEND;",
    "a.rb": "<<'END'\n{{v}}\nEND\n",
    Dockerfile: "COPY <<END /a\n{{v}}\nEND\n",
    Caddyfile: "respond <<END\n{{v}}\nEND\n",
    "a.sh": "cat <<'END'\n{{v}}\nEND\n",
  };
  for (const [name, content] of Object.entries(places))
    job({ escape: "exact", values: { v: "END\nmore" }, files: [{ destination: name, content }] }).fails(
      /\[unspellable\]/,
    );
});

test("a refusal names the file, the item and what to write", () => {
  const files = [{ each: "sites", destination: "nginx/{{@key}}.conf", content: "root {{root}};" }];
  const p = job({ escape: "exact", values: { sites: { a: { root: "/a" }, b: { root: "/$b" } } }, files });
  p.fails(/'root' cannot stand in an nginx file[^]*\{\{\{root\}\}\}[^]*nginx\/b\.conf, for item 'b'/);
});

test("in a file of no known format, a line break is refused, and a special character warns unless it is secret", () => {
  const p = job({
    escape: "exact",
    files: [
      { destination: "a.zzz", content: "key {{v}}\n" },
      { destination: "a.md", content: "{{v}}!" },
      { destination: "alone", content: "{{v}}\n" },
    ],
  });
  assert.match(p.ok(["--set", "v=a#b"]).stderr, /warning.*\[misread\][^]*escape:[^]*\{\{\{v\}\}\}/);
  p.fails(/line break/, ["--set", "v=a\nb"]);
  assert.doesNotMatch(p.fails(/unspellable/, "--stdin", { input: "v: hunter#2" }).stderr, /hunter/);
});

test("auto keeps its bytes, and warns once for each tag that its reader would misread", () => {
  const files = [
    { each: [1, 2], destination: "{{.}}.service", content: "ExecStart={{command}}\nEnvironment=A={{v}}\n" },
  ];
  const p = job({ values: { command: "/bin/a --b c", v: "%h" }, escape: "auto", files });
  const { stderr } = p.ok();
  assert.equal(p.read("2.service"), "ExecStart=/bin/a --b c\nEnvironment=A=%h\n");
  assert.deepEqual(stderr.match(/warning: the value of '\w+'/g), ["warning: the value of 'v'"]);
  assert.match(stderr, /escape: exact[^]*\{\{\{v\}\}\}/);
});

test("a block is escaped for the file around it", () => {
  const p = job(
    {
      escape: "exact",
      values: { v: "a $b" },
      files: [{ destination: "compose.yml", block: "b", content: "  - A={{v}} #1\n" }],
    },
    { "compose.yml": "list:\n" },
  );
  p.ok();
  assert.deepEqual(yaml.load(p.read("compose.yml")), { list: ["A=a $$b"] });
});

test("in Compose, the text of | yaml and | json has $ doubled in its values, and not in its keys", () => {
  for (const tag of ["\n  {{m | yaml}}", " {{m | json}}"]) {
    const text = writtenExactly("compose.yml", `labels:${tag}\n`, { m: { k$: "a$b", l: ["$c"] } });
    assert.deepEqual(yaml.load(text), { labels: { k$: "a$$b", l: ["$$c"] } });
  }
});

test("a lone value may be a Dockerfile's whole NAME=value", () => {
  assert.equal(writtenExactly("Dockerfile", "ENV {{v}}\n", { v: "A=b $c" }), 'ENV A="b \\$c"\n');
});

test("Lua takes only text that needs no escaping", () => {
  const content = 'content_by_lua_block { ngx.say("{{v}}") }';
  assert.equal(writtenExactly("nginx.conf", content, { v: "a b" }), 'content_by_lua_block { ngx.say("a b") }');
  job({ escape: "exact", values: { v: 'a"b' }, files: [{ destination: "nginx.conf", content }] }).fails(
    /\[unspellable\]/,
  );
});

test("a Dockerfile for Windows takes only text that needs no escaping", () => {
  const content = '# escape=`\nWORKDIR "{{v}}"\n';
  assert.equal(writtenExactly("Dockerfile", content, { v: "C:\\a b" }), '# escape=`\nWORKDIR "C:\\a b"\n');
  job({ escape: "exact", values: { v: 'a"b' }, files: [{ destination: "Dockerfile", content }] }).fails(
    /\[unspellable\]/,
  );
});

test("what a partial's own format refuses in a YAML block is an error at the partial's tag", () => {
  const files = [{ destination: "a.yml", content: "first: {{v}}\nconf: |\n  {{> nginx.conf}}\n" }];
  const p = job({ escape: "exact", values: { v: "/$a" }, files }, { "nginx.conf.mustache": "root {{v}};\n" });
  p.fails(/^nginx\.conf\.mustache:1:6: error: the value of 'v' cannot stand in an nginx file/);
});

test("a word of several lines is not quoted afresh in a partial in a YAML block", () => {
  const files = [{ destination: "a.yml", content: "conf: |\n  {{> inner.yml}}\n" }];
  const p = job({ escape: "exact", values: { v: "a: b" }, files }, { "inner.yml.mustache": "k: one\n  two {{v}}\n" });
  p.fails(/cannot be part of text that goes over several lines/);
});

test("a word that goes on outside its block is not quoted afresh", () => {
  const files = [{ destination: "a.toml", block: "b", content: "{{v}}\n" }];
  const old = "k = '''\n# tmpltr:begin b\n# tmpltr:end b\n'''\n";
  const p = job({ escape: "exact", values: { v: "'''" }, files }, { "a.toml": old });
  p.fails(/cannot be quoted, because its word goes on outside the block/);
});
