import path from "node:path";
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { partialNamesIn, splitTaggedPath } from "../../template/tag-patterns.js";
import { listOf } from "../../values/list-of.js";
import type { LoadContext } from "../context.js";
import type { Entry, Header, Located } from "../manifest/fields.js";
import { engineFor, type NamedPlugin } from "../plugins/index.js";
import { EXTENSION, isExecutable, type TemplateFile, type Templates } from "./index.js";

/** What an entry makes its files from. `name` is the template as reports show it. */
export type EntryContent = FileContent | FolderContent;

export type FileContent =
  | { kind: "template"; name: string; file: TemplateFile; header?: Located<Header> }
  | { kind: "copy"; name: string; read(): Uint8Array; executable: boolean; real: string; header?: undefined }
  | { kind: "content" | "remove"; name: null; header?: undefined };

export interface FolderContent {
  kind: "folder";
  header?: Located<Header>;
  /** Its files and subfolders, by their names in the output. A name is itself a template. */
  items: Map<string, EntryContent>;
}

const FOLDER_SETTINGS = "_tmpltr.yml";
const EVERY_FILE = { pattern: "**", ignore: ["**/.git"], dot: true };

/** Reads what a manifest's entries name as `template` or `copy`. */
export class ContentReader {
  private readonly reserved = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly templates: Templates,
    private readonly plugins: readonly NamedPlugin[],
    private readonly loading: LoadContext,
  ) {}

  of(entry: Located<Entry>): EntryContent {
    const { template, copy, content, location } = entry;
    if (copy !== undefined) return this.copy(copy, path.resolve(this.folder, copy), location.at("copy"));
    if (template === undefined || template === null)
      return { kind: content === undefined ? "remove" : "content", name: null };
    const at = location.at("template");
    if (typeof template === "string") {
      const file = this.templates.locate(template, at);
      if (!this.loading.disk.stat(file)!.isDirectory()) return this.template(template, file, at);
    }
    const top: FolderContent = { kind: "folder", items: new Map() };
    for (const name of listOf(template)) this.overlay(top, name, listOf(entry.exclude), at);
    return top;
  }

  /**
   * Counts what the entry is made from among the run's inputs, for a run that may not make it. Nothing is parsed, so
   * its faults stay out of that run.
   */
  reserve({ template, copy, content }: Entry): void {
    const { disk } = this.loading;
    if (copy !== undefined) this.reserveFile(path.resolve(this.folder, copy));
    this.reservePartials(content ?? "", this.folder);
    for (const name of listOf(template ?? undefined)) {
      const place = this.templates.find(name);
      if (place === undefined || this.reserved.has(place)) continue;
      const isFolder = disk.stat(place)?.isDirectory();
      const files = isFolder ? unlessFailing(() => disk.search({ ...EVERY_FILE, folder: place })) : [];
      for (const file of files ?? []) this.reserveFile(path.join(place, file));
      this.reserveFile(place);
    }
  }

  private reserveFile(file: string): void {
    const { disk } = this.loading;
    if (this.reserved.has(file)) return;
    this.reserved.add(file);
    if (!disk.stat(file)?.isFile()) return;
    unlessFailing(() => {
      disk.inputs.add(disk.claim(file));
      if (file.endsWith(EXTENSION)) this.reservePartials(Buffer.from(disk.peek(file)).toString(), path.dirname(file));
    });
  }

  private reservePartials(text: string, beside: string): void {
    for (const name of partialNamesIn(text)) {
      const file = this.templates.placesFor(name, [beside]).find((place) => this.loading.disk.stat(place)?.isFile());
      if (file) this.reserveFile(file);
    }
  }

  private template(name: string, where: string, at: Place): FileContent {
    const file = this.templates.file(where, at);
    return { kind: "template", name, file, header: file.header };
  }

  private copy(name: string, file: string, at: Place): FileContent {
    const { disk } = this.loading;
    const real = disk.claim(file, { at });
    if (disk.stat(file)?.isDirectory()) {
      const hint =
        "name the folder under template:, which takes a list of folders too; links to folders are not followed";
      fail({
        code: "unreadable",
        message: `cannot copy ${disk.nameOf(file)}: it is a folder`,
        at,
        hint,
        quotesNothing: true,
      });
    }
    let bytes: Uint8Array | undefined;
    const read = (): Uint8Array => {
      bytes ??= disk.bytes(file, { at });
      return bytes;
    };
    return { kind: "copy", name, read, executable: isExecutable(disk.stat(file)), real };
  }

  /** Adds the files of a template folder to `top`. They replace those of the same name from an earlier folder. */
  private overlay(top: FolderContent, name: string, exclude: readonly string[], at: Place): void {
    const { disk, report } = this.loading;
    const root = path.resolve(this.folder, name);
    if (!disk.stat(root)?.isDirectory()) {
      fail({ code: "not-found", message: `there is no template folder '${name}'`, at, quotesNothing: true });
    }
    const globs = exclude.map((glob) => glob.replace(/\/$/, ""));
    const ignore = [...EVERY_FILE.ignore, ...globs, ...globs.map((glob) => glob + EXTENSION)];
    const sources = new Map<string, string>();
    for (const relative of disk.search({ ...EVERY_FILE, folder: root, ignore }, { at })) {
      const file = path.join(root, relative);
      const extension = engineFor(file, this.plugins)?.extension ?? (path.extname(file) === EXTENSION ? EXTENSION : "");
      const output = relative.slice(0, relative.length - extension.length);
      const parts = splitTaggedPath(output);
      const leaf = parts.pop()!;
      const folder = parts.reduce(subfolder, top);
      report.attempt(() => {
        if (sources.has(output)) {
          const message = `${sources.get(output)} and ${relative} in '${name}' would both make ${output}`;
          fail({
            code: "duplicate-destination",
            message,
            at,
            hint: "remove or exclude one of them",
            quotesNothing: true,
          });
        }
        sources.set(output, relative);
        const shown = path.posix.join(name, relative);
        if (extension) folder.items.set(leaf, this.template(shown, file, at));
        else if (leaf === FOLDER_SETTINGS) folder.header = this.templates.checkHeader(disk.source(file, { at }));
        else folder.items.set(leaf, this.copy(shown, file, at));
      });
    }
  }
}

function subfolder(parent: FolderContent, name: string): FolderContent {
  const existing = parent.items.get(name);
  const folder: FolderContent = existing?.kind === "folder" ? existing : { kind: "folder", items: new Map() };
  parent.items.set(name, folder);
  return folder;
}
