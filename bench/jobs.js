// The benchmark's inputs. Each job is a map of paths to contents.

const DEPLOYMENT = `apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{name}}
  labels:
    team: {{team}}
spec:
  replicas: {{replicas}}
  template:
    spec:
      containers:
        - name: {{name}}
          image: {{{image.repo}}}:{{image.tag}}
          ports:
          {{#ports}}
            - containerPort: {{.}}
          {{/ports}}
          env:
          {{#env}}
            - name: {{key}}
              value: "{{value}}"
          {{/env}}
          {{^debug}}
          imagePullPolicy: IfNotPresent
          {{/debug}}
`;

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const service = (i) => ({
  name: `svc-${i}`,
  team: `team-${i % 100}`,
  replicas: 1 + (i % 5),
  debug: i % 7 === 0,
  image: { repo: `registry.example/svc-${i}`, tag: `v1.${i % 30}` },
  ports: [8080, 9000 + (i % 100)],
  env: [
    { key: "LOG_LEVEL", value: "info" },
    { key: "SHARD", value: `s${i}` },
  ],
});

const entry = ({ name, team, replicas, debug, image, ports, env }) => `  - destination: ./out/${team}/${name}.yaml
    template: svc
    values:
      name: ${name}
      team: ${team}
      replicas: ${replicas}
      debug: ${debug}
      image:
        repo: ${image.repo}
        tag: "${image.tag}"
      ports: [${ports.join(", ")}]
      env:
${env.map(({ key, value }) => `        - key: ${key}\n          value: ${value}\n`).join("")}`;

/** Kubernetes deployments, one manifest entry for each. */
export const listed = (count, settings = "") => ({
  "manifest.yml": `${settings}\nfiles:\n${times(count, service).map(entry).join("")}`,
  "svc.mustache": DEPLOYMENT,
});

/** The same files from one entry over a JSON list. */
export const looped = (count, settings = "") => ({
  "manifest.yml": `${settings}
dataFiles: {services: services.json}
files: [{each: services, destination: "out/{{team}}/{{name}}.yaml", template: svc}]`,
  "services.json": JSON.stringify(times(count, service)),
  "svc.mustache": DEPLOYMENT,
});

/**
 * Compose files with a secret that is not inert, in a command. The template quotes it, so that a mode that does not look
 * into commands writes the same bytes.
 */
export const composeCommands = (count, settings) => ({
  "manifest.yml": `${settings}
inputs: {password: {type: string, secret: true, file: password}}
dataFiles: {services: services.json}
files: [{each: services, destination: "out/{{team}}/compose.{{name}}.yaml", template: compose}]`,
  "services.json": JSON.stringify(times(count, service)),
  password: "red fox & 100$",
  "compose.mustache": `services:
  {{name}}:
    image: {{image.repo}}:{{image.tag}}
    command: serve --port {{ports.0}} --password '{{password}}'
    environment:
      {{#env}}
      {{key}}: {{value}}
      {{/env}}
`,
});

/** The listed job for plop, whose templates are Handlebars. */
export const forPlop = (count) => ({
  "manifest.yml": listed(count)["manifest.yml"],
  "svc.hbs": DEPLOYMENT.replace(/\{\{#(ports|env)\}\}/g, "{{#each $1}}")
    .replace(/\{\{\/(ports|env)\}\}/g, "{{/each}}")
    .replace("{{^debug}}", "{{#unless debug}}")
    .replace("{{/debug}}", "{{/unless}}"),
});

const oneFile = (values, content) => ({
  "manifest.yml": `values:\n${values}\nfiles: [{destination: out/a, content: "${content}"}]`,
});

export const anchorUses = (count) =>
  oneFile(
    `  base: &b {x: 1, y: 2}\n  list:\n${times(count, (i) => `    - {<<: *b, n: ${i}}\n`).join("")}`,
    "{{#list}}{{x}}{{n}}{{/list}}",
  );

export const mapKeys = (count) =>
  oneFile(
    `  map:\n${times(count, (i) => `    key${i}: ${i}\n`).join("")}`,
    "{{#map | entries}}{{key}}={{value}}{{/map}}",
  );

export const blocks = (count) => ({
  "manifest.yml": `escape: auto
files: [{each: [${times(count, (i) => i)}], destination: out/a.yml, block: "b{{.}}", content: "key{{.}}: {{.}}"}]`,
});

/** One output of lines of 100 bytes, each with three tags. */
export const largeOutput = (megabytes) =>
  oneFile(
    `  rows: [${times(megabytes * 10, (i) => 1000 + i)}]\n  columns: [${times(1000, (i) => 1000 + i)}]\n  text: ${"x".repeat(44)}`,
    "{{#rows}}{{#columns}}{{.}}: {{text}} and {{text}}\\n{{/columns}}{{/rows}}",
  );

/** The listed job, with what a real one has too: declared inputs, a glob and `safe`. */
export const withInputs = (count) => ({
  ...listed(count),
  "manifest.yml": `safe: true
inputs:
  stage: {type: string, enum: [dev, prod], default: dev}
  port: {type: integer, minimum: 1, default: 80}
dataFiles: {teams: "team-*.yml"}
${listed(count)["manifest.yml"]}`,
  "team-web.yml": "owner: web",
});

const FORMULAS = {
  slug: ["{{name | snake}}", ({ name }) => name.replace("-", "_")],
  host: ["{{name}}.{{team}}.example", ({ name, team }) => `${name}.${team}.example`],
  url: ["https://{{host}}:{{ports.0}}", ({ name, team }) => `https://${name}.${team}.example:8080`],
  most: ["{{replicas | mul 2}}", ({ replicas }) => replicas * 2],
  level: ['{{debug | then "debug" "info"}}', ({ debug }) => (debug ? "debug" : "info")],
};

/** The looped job with five more values for each file: computed, or already in the data. */
export function withFiveMore(count, areComputed) {
  const formulas = Object.entries(FORMULAS);
  const computed = Object.fromEntries(formulas.map(([name, [formula]]) => [name, formula]));
  const complete = (item) => ({
    ...item,
    ...Object.fromEntries(formulas.map(([name, [, work]]) => [name, work(item)])),
  });
  return {
    ...looped(count, `escape: none\n${areComputed ? `computed: ${JSON.stringify(computed)}` : ""}`),
    ...(!areComputed && { "services.json": JSON.stringify(times(count, service).map(complete)) }),
    "svc.mustache": DEPLOYMENT + formulas.map(([name]) => `${name}: {{${name}}}\n`).join(""),
  };
}

/** envsubst has no loops or conditions, so its template has them written out. */
export const forEnvsubst = (count) => ({
  "services.txt": times(count, service)
    .map(
      ({ name, team, replicas, debug, image, ports, env }) =>
        `${[name, team, replicas, debug, image.repo, image.tag, ports[1], env[1].value].join(" ")}\n`,
    )
    .join(""),
  "svc.txt": DEPLOYMENT.replace(
    / *\{\{#ports\}\}\n(.*\n).*\n/,
    (_, line) => line.replace("{{.}}", "8080") + line.replace("{{.}}", "$port"),
  )
    .replace(/ *\{\{#env\}\}\n(.*\n.*\n).*\n/, (_, lines) =>
      [
        ["LOG_LEVEL", "info"],
        ["SHARD", "$shard"],
      ]
        .map(([key, value]) => lines.replace("{{key}}", key).replace("{{value}}", () => value))
        .join(""),
    )
    .replace(/ *\{\{\^debug[^]*/, "$$policy")
    .replace(/\{+(?:image\.)?(\w+)\}+/g, "$${$1}"),
  "loop.sh": `set -a
while read -r name team replicas debug repo tag port shard; do
  policy=
  $debug || policy='          imagePullPolicy: IfNotPresent
'
  test -d "out/$team" || mkdir -p "out/$team"
  envsubst <svc.txt >"out/$team/$name.yaml"
done <services.txt`,
});

/** One file, in which every second line is to change. */
export const changedLines = (count) => ({
  "manifest.yml": "files: [{destination: a, copy: new}]",
  a: times(count, (i) => `key${i}:\n  value: old ${i}\n`).join(""),
  new: times(count, (i) => `key${i}:\n  value: new ${i}\n`).join(""),
});

const SPELLINGS = {
  yml: (groups) =>
    groups.map(([name, keys]) => `${name}:\n${keys.map(([key, value]) => `  ${key}: ${value}\n`).join("")}`).join(""),
  json: (groups) =>
    `${JSON.stringify(Object.fromEntries(groups.map(([name, keys]) => [name, Object.fromEntries(keys)])), null, 2)}\n`,
  toml: (groups) =>
    groups
      .map(([name, keys]) => `[${name}]\n${keys.map(([key, value]) => `${key} = "${value}"\n`).join("")}`)
      .join("\n"),
  env: (groups) => groups.flatMap(([name, keys]) => keys.map(([key, value]) => `${name}_${key}=${value}\n`)).join(""),
};

const patching = (name, old, patch, more = "") => ({
  "manifest.yml": `files: [{destination: ${name}, exists: patch, template: patch${more}}]`,
  "patch.mustache": patch,
  [name]: old,
});

/** Groups of ten keys, and a patch of `count` keys. Of each ten, it adds three, removes two if it can, and changes the rest. */
export function patchedKeys(extension, count) {
  const hasNull = ["yml", "json"].includes(extension);
  const groups = (keyOf) => SPELLINGS[extension](times(count / 10, (group) => [`group${group}`, times(10, keyOf)]));
  return patching(
    `a.${extension}`,
    groups((i) => [`key${i}`, "old"]),
    groups((i) => [`key${i + 3}`, hasNull && i < 2 ? null : "new"]),
  );
}

export function addedItems(count) {
  const list = (first) => JSON.stringify({ list: times(count, (i) => first + i) });
  return patching("a.json", list(0), list(count), ", lists: add");
}

export const patchEntries = (count) =>
  patching(
    "a.yml",
    times(count, (i) => `key${i}: old\n`).join(""),
    "key{{.}}: new",
    `, each: [${times(count, (i) => i)}]`,
  );

/** Lines of 20 bytes, in groups of ten. */
export const onePatchedKey = (megabytes) =>
  patching(
    "a.yml",
    SPELLINGS.yml(times(megabytes * 5000, (group) => [`group${group}`, times(10, (i) => [`key${i}`, "some value"])])),
    "group0: {key0: new}",
  );

/** Rows of about 100 bytes, of which one output reads a column. */
export const largeTable = (megabytes) => ({
  "manifest.yml":
    'dataFiles: {rows: rows.csv}\nfiles: [{destination: out/a, content: "{{#rows}}{{name}}\\n{{/rows}}"}]',
  "rows.csv": `id,name,mail,city,price,stock,note\n${times(megabytes * 10_000, (i) => `${100_000 + i},customer-${100_000 + i},c${100_000 + i}@example.com,Springfield,${10 + (i % 90)}.50,${100 + (i % 900)},"Leave at the door, then ring"\n`).join("")}`,
});
