// `node scripts/screenshot.js`: writes the README's picture, from what the command prints at a real terminal.
import fs from "node:fs";
import path from "node:path";
import { project, REPOSITORY } from "../test/support/project.js";
import { atTerminal } from "../test/support/terminal.js";

const STYLES = {
  1: 'font-weight="bold"',
  2: 'fill="#8b949e"',
  31: 'fill="#ff7b72"',
  32: 'fill="#7ee787"',
  33: 'fill="#e3b341"',
  36: 'fill="#79c0ff"',
};
const LINE_HEIGHT = 19;

const p = project({
  "manifest.yml":
    "safe: true\nvalues: {port: 443, hosts: [a.test, b.test]}\nfiles: [{destination: nginx.conf, template: site}]\n",
  "site.mustache": "listen {{prot}};\nserver_name {{hosts}};\n",
  "nginx.conf": "listen 80;\nserver_name a.test b.test;\n",
});
const typed = async (args, status) =>
  `\x1b[1m$ tmpltr ${args}\x1b[0m\n${(await atTerminal(p, args).exits(status)).raw}`;
const first = await typed("", 1);
p.edit("site.mustache", "prot", "port");
const lines = `${first}\n${await typed("--diff", 0)}`.trimEnd().split(/\r?\n/);

const rows = lines.map((line, i) => {
  const text = line
    .replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(/\x1b\[(\d+)m(.*?)\x1b\[0m/g, (_, code, inner) => `<tspan ${STYLES[code]}>${inner}</tspan>`);
  return `<text x="16" y="${(i + 1.5) * LINE_HEIGHT}" xml:space="preserve">${text}</text>`;
});
const size = `width="680" height="${(lines.length + 1.5) * LINE_HEIGHT}"`;
fs.writeFileSync(
  path.join(REPOSITORY, "docs/terminal.svg"),
  `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="monospace" font-size="14" fill="#e6edf3">
<rect ${size} rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`,
);
