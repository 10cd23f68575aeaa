// For each format that a real program reads: places for a value, and how to get the values of a file back.
import { spawn, spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { transformSync } from "esbuild";
import { environments, NEEDS_COMPOSE, readEnvFiles } from "../support/compose.js";
import { eventually, get, needs, output } from "../support/programs.js";

const NEVER = /(?!)/;
const require = createRequire(import.meta.url);
const numbered = (map) =>
  Object.keys(map)
    .filter((key) => /^k\d+$/i.test(key))
    .sort((a, b) => a.slice(1) - b.slice(1))
    .map((key) => map[key]);
const printing =
  (program, ...args) =>
  (p, file) =>
    JSON.parse(output(program, [...args, p.path(file)]));
const byNul = (text) => text.split("\0").slice(0, -1);

const asEnvFile = (options) => (p, file) => numbered(readEnvFiles([p.read(file)], options)[0]);

function oldComposeValues(p) {
  const input = output("docker-compose", ["config"], { cwd: p.dir });
  // It prints YAML 1.1, which its own Python reads.
  const { services } = JSON.parse(
    output("/usr/bin/python3", ["-c", "import json, sys, yaml; print(json.dumps(yaml.safe_load(sys.stdin)))"], {
      input,
    }),
  );
  return numbered(services.web.environment).map((text) => text.replaceAll("$$", "$"));
}

export function unitDump(file) {
  return spawnSync("systemd-analyze", ["verify", file], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    env: { ...process.env, SYSTEMD_LOG_LEVEL: "debug" },
  }).stdout;
}

/** systemd shows a command as a shell would take it, with C escapes, and before it has replaced variables. */
function commandWords(dump) {
  const unescape = (_, code) =>
    /^\d/.test(code) ? String.fromCharCode(parseInt(code, 8)) : ({ n: "\n", t: "\t", r: "\r" }[code] ?? code);
  return Array.from(dump.matchAll(/Command Line: \/bin\/true ([^\n]*)/g), ([, word]) =>
    word
      .replace(/^"(.*)"$/s, "$1")
      .replace(/\\(\d{3}|.)/gs, unescape)
      .replaceAll("$$", "$"),
  );
}

/** Runs nginx during `work`. `servers` must listen on the socket `s` in the project. */
export async function withNginx(p, servers, work) {
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${p.dir};`);
  p.write({
    main: `daemon off; master_process off; pid ${p.path("pid")}; events {} http { access_log off; ${folders.join(" ")} ${servers} }`,
  });
  const args = ["-e", "stderr", "-c", p.path("main")];
  output("nginx", [...args, "-t"]);
  const server = spawn("nginx", args, { stdio: "ignore" });
  try {
    await eventually(() => get(p.path("s")));
    return await work();
  } finally {
    server.kill();
  }
}

function served(p, file, count) {
  return withNginx(p, `server { listen unix:${p.path("s")}; include ${p.path(file)}; }`, async () => {
    const bodies = [];
    for (let i = 0; i < count; i++) bodies.push(await get(p.path("s"), `/k${i}`));
    return bodies;
  });
}

function imageConfig(p) {
  const store = ["--root", p.path("store"), "--runroot", p.path("run"), "--storage-driver", "vfs"];
  output("buildah", [...store, "build", "--isolation", "chroot", "--format", "docker", "-q", "-t", "values", "."], {
    cwd: p.dir,
  });
  return JSON.parse(output("buildah", [...store, "inspect", "--type", "image", "values"])).Docker.config;
}

function hclReader() {
  try {
    return require("@cdktf/hcl2json");
  } catch (error) {
    if (process.env.NEEDS_ALL) throw error;
  }
}

const BUILDAH = process.getuid?.() === 0 ? needs("buildah") : { skip: "needs root" };
const SERVICE = "services:\n  web:\n    image: x\n    environment:\n";

const IN_SERVICE = ["      K№: {{v}}", "      K№: '{{v}}'", '      K№: "{{v}}"', "      - K№={{v}}"];

/** `places` are lines in which `№` is the value's number and `{{v}}` the value. `refused` matches all that may be refused. */
export const READERS = [
  {
    file: "docker-compose.yml",
    options: needs("docker-compose"),
    head: SERVICE,
    read: oldComposeValues,
    places: IN_SERVICE,
  },
  {
    file: "compose.yml",
    options: NEEDS_COMPOSE,
    head: SERVICE,
    read: (p) => numbered(environments(p.dir).web),
    places: [...IN_SERVICE, "      K№: ${UNSET:-}{{v}}${UNSET:-}", "      K№: {{v | json}}"],
  },
  {
    file: "shared.env",
    options: NEEDS_COMPOSE,
    refused: /\r|\\$|'.*["`$\\]|["`$\\].*'/s,
    read: asEnvFile(),
    places: ["K№={{v}}", "export K№='{{v}}' # {{v}}", 'K№="{{v}}"'],
  },
  {
    file: "compose.env",
    escape: "compose-env",
    options: NEEDS_COMPOSE,
    read: asEnvFile(),
    places: [
      "K№={{v}}",
      "K№ = {{v}} # {{v}}",
      "export K№='{{v}}'",
      'K№="{{v}}"',
      "K№: {{v}}",
      "K№=${UNSET:-}{{v}}${UNSET:-}",
    ],
  },
  {
    file: "raw.env",
    escape: "env-file",
    options: NEEDS_COMPOSE,
    refused: /[\r\n]/,
    read: asEnvFile({ format: "raw" }),
    places: ["# {{v}}\nK№={{v}}"],
  },
  ...[
    [
      "docker-compose",
      "/usr/bin/python3",
      "-c",
      "import json, sys, yaml; print(json.dumps(yaml.safe_load(open(sys.argv[1]))))",
    ],
    ["ruby", "ruby", "-Ku", "-rjson", "-ryaml", "-e", "puts JSON.generate(YAML.load_file(ARGV[0]))"],
  ].map(([program, ...command]) => ({
    file: "a.yaml",
    options: needs(program),
    places: ["- {{v}}", "- '{{v}}'"],
    read: printing(...command),
  })),
  {
    file: "a.service",
    options: needs("systemd-analyze"),
    head: "[Service]\nExecStart=/bin/true\n",
    tail: "Environment=K=",
    places: ["Environment=K№={{v}}", 'Environment="K№={{v}}"', "Environment='K№={{v}}'"],
    read: (p, file) =>
      Array.from(
        unitDump(p.path(file)).matchAll(/Environment: K\d+=(.*?)\n(?=\t+Environment: K)/gs),
        ([, text]) => text,
      ),
  },
  {
    file: "a.service",
    options: needs("systemd-analyze"),
    head: "[Service]\nType=oneshot\n",
    places: ["ExecStart=/bin/true {{v}}", 'ExecStart=/bin/true "{{v}}"'],
    read: (p, file) => commandWords(unitDump(p.path(file))),
  },
  {
    file: "nginx.conf",
    options: needs("nginx"),
    refused: /\$/,
    read: served,
    places: ["{{v}}", '"{{v}}"', "'{{v}}'"].map((word) => `location = /k№ { return 200 ${word}; } # {{v}}`),
  },
  {
    file: "Caddyfile",
    options: needs("caddy"),
    refused: /[{}\\]/,
    head: ":80 {\nroute {\n",
    tail: "}\n}\n",
    places: ["basicauth bcrypt {{v}} {\n}", 'basicauth bcrypt "{{v}}" {\n}', "basicauth bcrypt `{{v}}` {\n}"].map(
      (line) => `handle /k№ {\n${line}\n}`,
    ),
    read(p, file) {
      const config = output("caddy", ["adapt", "--config", p.path(file)]);
      return Array.from(
        config.matchAll(/"hash":\{.*?\}(?:,"hash_cache":\{\})?(?:,"realm":("(?:[^"\\]|\\.)*"))?/g),
        ([, realm = '""']) => JSON.parse(realm),
      );
    },
  },
  {
    file: "my.cnf",
    options: needs("my_print_defaults"),
    head: "[client]\n",
    places: ["k№={{v}}", 'k№ = "{{v}}"', "k№ = '{{v}}'", "k№ = {{v}} # note"],
    read: (p, file) =>
      `\n${output("my_print_defaults", [`--defaults-file=${p.path(file)}`, "client"]).slice(0, -1)}`
        .split(/\n--k\d+=/)
        .slice(1),
  },
  {
    file: "php.ini",
    options: needs("php"),
    places: ["k№ = {{v}}", 'k№ = "{{v}}"', "k№ = '{{v}}' ; {{v}}"],
    read: (p, file) => numbered(printing("php", "-r", "echo json_encode(parse_ini_file($argv[1]));")(p, file)),
  },
  {
    file: ".gitconfig",
    options: needs("git"),
    head: "[s]\n",
    places: ["\tk№ = {{v}}", '\tk№ = "{{v}}" # {{v}}'],
    read: (p, file) =>
      byNul(output("git", ["config", "-z", "-l", "-f", p.path(file)])).map((pair) => pair.replace(/^.*\n/, "")),
  },
  {
    file: "a.ini",
    options: needs("python3"),
    head: "[s]\n",
    places: ["k№ = {{v}}"],
    refused: /[\0-\x1f\u2028]|^\s|\s$|\\$/,
    read: printing(
      "python3",
      "-c",
      "import configparser as c, json, sys; p = c.RawConfigParser(); p.read(sys.argv[1], 'utf8'); print(json.dumps(list(p['s'].values())))",
    ),
  },
  {
    file: "a.tfvars",
    options: { skip: !hclReader() && "needs the package @cdktf/hcl2json" },
    places: ["k№ = {{v}}", 'k№ = "{{v}}" # {{v}}'],
    // It gives a template, in which these two are still escaped.
    read: async (p, file) =>
      numbered(await hclReader().parse(file, p.read(file))).map((text) => text.replace(/([$%])\1\{/g, "$1{")),
  },
  {
    file: "a.py",
    options: needs("python3"),
    head: "import json\nx = ''\nprint(json.dumps([\n",
    tail: "]))",
    read: printing("python3"),
    places: [
      '"{{v}}", # {{v}}',
      "'{{v}}',",
      '"""{{v}}""",',
      'r"{{v}}",',
      "r'''{{v}}''',",
      'f"{x}{{v}}{x}",',
      'b"{{v}}".decode(),',
    ],
  },
  {
    file: "a.js",
    options: {},
    head: "const x = '';\nconsole.log(JSON.stringify([\n",
    tail: "]));",
    read: printing(process.execPath),
    places: [
      '"{{v}}", // {{v}}',
      "/'/.source && '{{v}}', /* {{v}} */",
      "`${x}{{v}}${`${x}`}`,",
      '/^{{v}}$/u.exec("{{v}}")[0],',
    ],
  },
  {
    file: "a.tsx",
    options: {},
    head: "[\n",
    tail: "]",
    places: ["<p>{{v}}</p>,", '<p a="{{v}}" />,', "<p a={{v}} />,"],
    read: (p, file) =>
      new Function("h", `return ${transformSync(p.read(file), { loader: "tsx", jsxFactory: "h" }).code}`)(
        (_, props, ...text) => props?.a ?? text.join(""),
      ),
  },
  {
    file: "a.php",
    options: needs("php"),
    head: "<?php $x = '';\necho json_encode([\n",
    tail: "]);",
    read: printing("php"),
    refused: /\r|END|^$/,
    places: ["'{{v}}', // {{v}}", '"{$x}{{v}}$x", /* {{v}} */', "<<<END\n  {{v}}\n  END,", "<<<'END'\n  {{v}}\n  END,"],
  },
  {
    file: "a.rb",
    options: needs("ruby"),
    head: "require 'json'\nx = ''\nputs JSON.generate([\n",
    tail: "])",
    read: printing("ruby", "-Ku"),
    places: [
      "'{{v}}', # {{v}}",
      '"#{x}{{v}}#{x}",',
      "%({{v}}),",
      '"{{v}}"[/\\A{{v}}\\z/],',
      "<<~END[1..-3],\n  <{{v}}>\nEND",
    ],
  },
  {
    file: "a.rb",
    options: needs("ruby"),
    head: "require 'json'\nputs JSON.generate([\n",
    tail: "])",
    read: printing("ruby", "-Ku"),
    refused: /\r|END|^\s|^$/,
    places: ["<<-'END'[0..-2],\n{{v}}\nEND", "%w[{{v}}][0],"],
  },
  {
    file: "Makefile",
    options: needs("make"),
    head: "all:\n",
    places: ["{{v}}", '"{{v}}"', "'{{v}}'"].map((word) => `\t@printf '%s\\0' ${word}`),
    refused: /[\r\n]/,
    read: (p) => byNul(output("make", ["-s"], { cwd: p.dir })),
  },
  {
    file: "Makefile",
    options: needs("make"),
    tail: "all: ;@:",
    places: ["K№ = {{v}}\n$(file >>values,$(K№))"],
    refused: /[\r\n]/,
    read: (p) => (output("make", ["-s"], { cwd: p.dir }), p.read("values").split("\n").slice(0, -1)),
  },
  {
    file: "Dockerfile",
    options: BUILDAH,
    head: "FROM scratch\n",
    refused: /[\r\n]/,
    places: ["ENV K№={{v}}", 'ENV K№="{{v}}"', "ENV K№='{{v}}'"],
    read: (p) => numbered(Object.fromEntries(imageConfig(p).Env.map((pair) => pair.split(/=(.*)/s)))),
  },
  {
    file: "Dockerfile",
    options: BUILDAH,
    head: "FROM scratch\nCMD [ \\\n",
    tail: '"end"]',
    places: ['"{{v}}", \\', "{{v}}, \\"],
    refused: /[\r\n]/,
    read: (p) => imageConfig(p).Cmd.slice(0, -1),
  },
  {
    file: "Dockerfile",
    options: BUILDAH,
    head: "FROM scratch\nCMD printf '%s\\0' \\\n",
    tail: "end",
    places: ["  {{v}} \\", '  "{{v}}" \\'],
    refused: /[\r\n]/,
    read: (p) => byNul(output("sh", imageConfig(p).Cmd.slice(1))).slice(0, -1),
  },
].map((reader) => ({ escape: "exact", head: "", tail: "", refused: NEVER, ...reader }));
