// A folder as Docker and Kubernetes mount it: one file for each value.
import path from "node:path";
import { formatOfName, readText } from "../../data/index.js";
import { fail, Failure } from "../../diagnostics/problem.js";
import type { Layer } from "../../values/layer.js";
import { asGuessedText, guessType, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { FileSource, Reading } from "../disk.js";
import { dataSource } from "./data-files.js";
import type { Purpose } from "./empty.js";
import { FolderValues, nameClash } from "./folder-values.js";

/** `readData` gives the value of a file with a data extension. Any other file is one text. */
export function readMounted(
  folder: string,
  reading: Reading,
  loading: LoadContext,
  readData: (source: FileSource, keys: readonly string[]) => Value,
): Layer {
  const { disk, report, secrecy, emptySources } = loading;
  const origin = disk.nameOf(folder);
  const names = disk.search({ folder, pattern: "**", dot: true, ignore: ["**/.git"] }, reading);
  const files = names.filter((name) => disk.stat(path.join(folder, name))?.isFile() ?? true);
  if (files.length === 0) emptySources.checkFolder(folder, `${origin} holds no file`, disk);
  const values = new FolderValues();
  const aliases: [keys: string[], value: Value][] = [];
  for (const file of files) {
    report.attempt(() => {
      const source = sourceUnlessBinary(path.join(folder, file), reading, loading);
      if (!source) return;
      const isData = formatOfName(file) !== undefined;
      const { keys, alias } = namesOf(file);
      const isOfSecrets = secrecy.claimValuesOf(source.real) === "secret";
      const [name = ""] = keys;
      if (secrecy.isInput(name) || secrecy.isInput(name.replace(/\..*/, ""))) {
        secrecy.addFile(source.real, isData ? "some" : "all");
        source.secret = true;
      }
      // A dotfile such as `.gitkeep` is there to be empty.
      const isPlaceholder = !isData && path.basename(file).startsWith(".");
      const purpose: Purpose = { format: formatOfName(file) ?? "text", keys: alias ?? keys };
      if (!isPlaceholder && emptySources.check(source, purpose) === "no value") return;
      const value = isData ? readData(source, keys) : textIn(source, isOfSecrets, loading);
      const wasFree = values.add(keys, value);
      if (!wasFree) fail(nameClash(path.join(origin, file), keys));
      if (alias) aliases.push([alias, value]);
    });
  }
  // An alias takes only a place that no file has.
  for (const [keys, value] of aliases) values.add(keys, value);
  return { origin, values: values.top, textual: true };
}

/**
 * The keys under which a file's value goes. `db.yml` gives `db`; `tls.key` gives `"tls.key"`, and the alias `tls.key`.
 */
function namesOf(file: string): { keys: string[]; alias?: string[] } {
  if (formatOfName(file) !== undefined) return { keys: file.replace(/(?<=[^/])\.[^./]+$/, "").split("/") };
  // `{{tls.key}}` is how anyone would write it, and Compose's examples call a secret's file `db_password.txt`.
  return { keys: file.split("/"), alias: file.replace(/\.txt$/, "").split(/\/|(?<=[^/.])\./) };
}

function textIn(source: FileSource, isOfSecrets: boolean, { secrecy }: LoadContext): Value {
  const text = readText(source);
  if (isOfSecrets) return secrecy.conceal(asGuessedText(text));
  return source.secret ? asGuessedText(text) : guessType(text);
}

/**
 * A file that is not text is passed over. A keystore may lie beside the passwords, and the job may have no use for it.
 */
function sourceUnlessBinary(file: string, reading: Reading, loading: LoadContext): FileSource | undefined {
  try {
    return dataSource(file, reading, loading);
  } catch (error) {
    const isBinary = error instanceof Failure && /^(encoding|invalid-data)$/.test(error.problem.code);
    if (!isBinary || formatOfName(file)) throw error;
    loading.report.warn({ ...error.problem, hint: "it is passed over; copy: takes any bytes" });
    return undefined;
  }
}
