// The code that V8 compiled from a script, saved beside it. V8 checks only its own version tag and the script's length,
// and then runs code that is damaged, or that another patch release of Node wrote. So a second file repeats the
// runtime's description, the script and the code, and all three must match it. Comparing takes a tenth of the time that
// loading a checksum function would.
import fs from "node:fs";

export function saveCode(script: string, source: Buffer, code: Buffer): void {
  fs.writeFileSync(`${script}.v8`, code);
  fs.writeFileSync(`${script}.v8.check`, Buffer.concat([runtime(), source, code]));
}

/** The saved code, if it is whole and this very runtime compiled it from this very source. */
export function savedCode(script: string, source: Buffer): Buffer | undefined {
  try {
    const code = fs.readFileSync(`${script}.v8`);
    return consistsOf(`${script}.v8.check`, [runtime(), source, code]) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** The program's size tells apart builds of one version, such as a distribution's own. */
function runtime(): Buffer {
  const { versions, platform, arch, execPath } = process;
  return Buffer.from(JSON.stringify([versions, platform, arch, fs.statSync(execPath).size]));
}

function consistsOf(file: string, parts: Buffer[]): boolean {
  const descriptor = fs.openSync(file, "r");
  // Small and used again, since fresh memory costs more than the reading does.
  const chunk = Buffer.allocUnsafe(64 * 1024);
  try {
    for (const part of parts) {
      for (let start = 0; start < part.length; start += chunk.length) {
        const end = Math.min(start + chunk.length, part.length);
        const length = fs.readSync(descriptor, chunk, 0, end - start, null);
        if (chunk.compare(part, start, end, 0, length) !== 0) return false;
      }
    }
    return fs.readSync(descriptor, chunk) === 0;
  } finally {
    fs.closeSync(descriptor);
  }
}
