// Large packages that only one command needs. They are no dependencies, and are installed under build/ on first use.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export const WORK = path.join(import.meta.dirname, "../build/work");

/** Gives the package's folder. It may be one for another system. */
export function installed(name, version) {
  const prefix = path.join(WORK, `${path.basename(name)}-${version}`);
  // npm writes this last, so an install that was cut short is done again.
  if (!fs.existsSync(path.join(prefix, "package-lock.json"))) {
    fs.mkdirSync(prefix, { recursive: true });
    // This makes the folder npm's project. With --prefix, npm would miss the machine's own settings, such as a mirror.
    fs.writeFileSync(path.join(prefix, "package.json"), "{}");
    const flags = "--force --ignore-scripts --no-audit --no-fund --loglevel=error";
    execSync(`npm install ${flags} ${name}@${version}`, { cwd: prefix, stdio: ["ignore", 2, 2] });
  }
  return path.join(prefix, "node_modules", name);
}
