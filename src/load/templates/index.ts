import path from "node:path";
import { readYaml } from "../../data/yaml/index.js";
import { fail } from "../../diagnostics/problem.js";
import type { Place, Source } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { Formats } from "../../escape/own-formats.js";
import { isWithin } from "../../system/paths.js";
import { findFiles } from "../../system/search.js";
import type { Filters } from "../../template/filters/index.js";
import { type Inclusion, parseTemplate } from "../../template/parse.js";
import type { Template } from "../../template/render.js";
import type { Delimiters } from "../../template/tags.js";
import type { LoadContext } from "../context.js";
import { check } from "../manifest/check.js";
import { DocumentPath } from "../manifest/document-path.js";
import type { Header, Located } from "../manifest/fields.js";
import { Memo } from "../manifest/syntax.js";
import { refusePowers } from "../trust.js";

export const EXTENSION = ".mustache";

export interface TemplateFile {
  path: string;
  source: Source & { bom: boolean };
  header?: Located<Header>;
  /** Where the text after the header starts. */
  start: number;
  executable: boolean;
  parsed(delimiters: Delimiters | undefined): Template;
}

/** What a manifest decides about its templates. */
interface TemplateOptions {
  /** Names are relative to this. */
  folder: string;
  partialFolders: readonly string[];
  filters: Filters;
  formats: Formats;
  trusted: boolean;
  /** Is called for each header as it is read, which is only when an entry needs its template. */
  onHeader(header: Located<Header>): void;
}

/** Finds, reads and parses one manifest's templates, each once. */
export class Templates {
  private readonly paths = new Memo<string | undefined>();
  private readonly suggestions = new Memo<string | undefined>();
  private readonly files = new Memo<TemplateFile>();
  private readonly folders = new WeakMap<Source, string>();

  constructor(
    private readonly options: TemplateOptions,
    private readonly loading: LoadContext,
  ) {}

  /** `NAME.mustache` if it exists, else the file or folder `NAME`. */
  find(name: string): string | undefined {
    return this.paths.get(name, () => {
      const file = path.resolve(this.options.folder, name);
      return this.isFile(file + EXTENSION) ? file + EXTENSION : this.loading.disk.stat(file) && file;
    });
  }

  locate(name: string, at: Place): string {
    const found = this.find(name);
    if (found !== undefined) return found;
    const shown = this.loading.disk.nameOf(path.resolve(this.options.folder, name));
    const hint = this.suggestions.get(name, () => this.suggest(name)) ?? `looked for ${shown}${EXTENSION} and ${shown}`;
    fail({ code: "not-found", message: `there is no template '${name}'`, at, hint, quotesNothing: true });
  }

  /** The file that a template's name stands for, as messages name it. */
  fileNameOf(name: string): string {
    const file = path.resolve(this.options.folder, name);
    return this.loading.disk.nameOf(this.isFile(file + EXTENSION) ? file + EXTENSION : file);
  }

  file(file: string, at: Place): TemplateFile {
    return this.files.get(file, () => {
      const { disk } = this.loading;
      const source = disk.source(file, { at });
      const { header, start } = this.headerOf(source);
      const trees = new Memo<Template>();
      const parsed = (delimiters: Delimiters | undefined): Template =>
        trees.get(delimiters?.join(" ") ?? "", () => {
          const { filters, formats } = this.options;
          return {
            source,
            nodes: parseTemplate(source, { filters, formats, delimiters }, start),
            escape: header?.escape,
          };
        });
      this.folders.set(source, path.dirname(file));
      return { path: file, source, header, start, executable: isExecutable(disk.stat(file)), parsed };
    });
  }

  /**
   * Looks beside the file that holds the tag, beside the template being rendered, in `partials`, and in the manifest's
   * folder. A name that comes from a value may not lead out of those.
   */
  partial(name: string, tag: Inclusion, top: Template | undefined): TemplateFile | undefined {
    const beside = [this.folders.get(tag.at.source), top && this.folders.get(top.source)];
    const isDynamic = typeof tag.name !== "string";
    const found = this.paths.get(`${beside.join("\0")}\0${isDynamic}\0${name}`, () => {
      const folders = this.foldersFor(beside);
      const claim = (file: string): string => this.loading.disk.claim(file, { at: tag.at });
      const staysInside = (file: string): boolean =>
        folders.some((folder) => this.loading.disk.stat(folder) && isWithin(claim(folder), claim(file)));
      return this.placesFor(name, beside).find((file) => this.isFile(file) && (!isDynamic || staysInside(file)));
    });
    return found === undefined ? undefined : this.file(found, tag.at);
  }

  /** Where a partial may be, in the order to look. */
  placesFor(name: string, beside: readonly (string | undefined)[]): string[] {
    return this.foldersFor(beside).flatMap((folder) =>
      [name + EXTENSION, name].map((file) => path.resolve(folder, file)),
    );
  }

  private foldersFor(beside: readonly (string | undefined)[]): string[] {
    return [...beside, ...this.options.partialFolders, this.options.folder].filter((folder) => folder !== undefined);
  }

  /** `source` holds the YAML of a header, or of a folder's settings. */
  checkHeader(source: Source): Located<Header> | undefined {
    this.loading.secrecy.screenLines(source);
    const [document] = readYaml(source);
    if (!document) return undefined;
    const header = check("header", document.data, new DocumentPath(source, document), this.loading.report);
    if (!header) return undefined;
    if (!this.options.trusted && this.loading.mode.ifUntrusted === "fail") refusePowers(header);
    this.options.onHeader(header);
    return header;
  }

  private headerOf(source: Source): { header?: Located<Header>; start: number } {
    const opening = /^---tmpltr[ \t]*(?=\r?\n)/.exec(source.text);
    if (!opening) return { start: 0 };
    const closing = /\n---[ \t]*(\r?\n|$)/.exec(source.text);
    if (!closing) {
      const hint = "end it with a line that holds only ---";
      fail({ code: "template-syntax", message: "this header is never closed", at: { source, offset: 0 }, hint });
    }
    // The first line is left blank rather than cut, so that line numbers hold.
    const yaml = { ...source, text: source.text.slice(opening[0].length, closing.index + 1) };
    return { header: this.checkHeader(yaml), start: closing.index + closing[0].length };
  }

  private isFile(file: string): boolean {
    return this.loading.disk.stat(file)?.isFile() ?? false;
  }

  private suggest(name: string): string | undefined {
    const files = findFiles({
      folder: this.options.folder,
      pattern: `{,*/,*/*/}*${EXTENSION}`,
      ignore: ["**/node_modules"],
    });
    const names = files.map((file) => file.slice(0, -EXTENSION.length));
    const wanted = name.replace(/\.mustache$/, "");
    const longer = names.find((other) => other.includes(wanted));
    return didYouMean(wanted, names) ?? (longer && `did you mean '${longer}'? A name must match exactly`);
  }
}

export function isExecutable(stats: { mode: number } | undefined): boolean {
  return ((stats?.mode ?? 0) & 0o111) !== 0;
}
