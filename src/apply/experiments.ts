// Finds out what a disk can do by trying it, in a scratch folder that lasts for an instant. That changes the times of
// files and folders, so only a real run hands these experiments to planning.
import fs from "node:fs";
import path from "node:path";
import type { DiskExperiments } from "../plan/disk-guesses.js";
import type { Changes } from "../plan/plan.js";
import { isChmodDenied } from "./write.js";

export const experiments: DiskExperiments = {
  ignoresCase: (folder) => takesForOneName(folder, "a", "A"),
  ignoresUnicodeForm: (folder) => takesForOneName(folder, "\xe9", "e\u0301"),
  holdsName,
  keepsModes,
  allowsChmod,
};

/**
 * Makes the experiments that a preview could only guess at, and gives false if one comes out otherwise. The plan must
 * then be made again before it is applied. An experiment that cannot be made proves nothing.
 */
export function confirmGuesses({ guesses = [] }: Changes): boolean {
  return guesses.every(({ question, answer }) => (question(experiments) ?? answer) === answer);
}

function takesForOneName(folder: string, name: string, twin: string): boolean {
  return withScratchFile(folder, name, (scratch) => fs.existsSync(path.join(scratch, twin))) ?? false;
}

function holdsName(folder: string, name: string): boolean {
  return withScratchFile(folder, name, (scratch) => fs.readdirSync(scratch).includes(name)) ?? true;
}

function keepsModes(folder: string): boolean {
  const takes = (file: string, mode: number): boolean => {
    fs.chmodSync(file, mode);
    return (fs.statSync(file).mode & 0o777) === mode;
  };
  const takesBoth = (scratch: string): boolean => [0o600, 0o755].every((mode) => takes(path.join(scratch, "a"), mode));
  return withScratchFile(folder, "a", takesBoth) ?? true;
}

function allowsChmod(file: string): boolean | undefined {
  try {
    fs.chmodSync(file, fs.statSync(file).mode & 0o7777);
    return true;
  } catch (error) {
    return isChmodDenied(error) ? false : undefined;
  }
}

/** Makes the file `name` in a scratch folder, and looks. False if that fails, and undefined if `folder` is closed. */
function withScratchFile(folder: string, name: string, look: (scratch: string) => boolean): boolean | undefined {
  let scratch: string | undefined;
  try {
    scratch = fs.mkdtempSync(path.join(folder, ".tmpltr-probe-"));
    fs.writeFileSync(path.join(scratch, name), "");
    return look(scratch);
  } catch {
    return scratch === undefined ? undefined : false;
  } finally {
    if (scratch) fs.rmSync(scratch, { recursive: true, force: true });
  }
}
