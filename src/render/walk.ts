// The walk from an entry down to its files, through folder templates and headers. A run takes it with real values
// (expand.ts), and `--lint` and `--list` with all the values that there could be (inspect/).
import { type Entry, type Header, type Located, overlaySettings, type Settings } from "../load/manifest/fields.js";
import type { EntryContent, FileContent, FolderContent } from "../load/templates/entry-content.js";
import type { ManifestRenderer } from "./manifest-renderer.js";
import { destinationOf, nameOnDisk, type PathName } from "./names.js";

/** A file that an entry makes. */
export interface EntryFile {
  body: FileContent;
  /** The entry's win over those of the headers above the file, and those over the manifest's. */
  settings: Settings;
  /** The pieces of its destination, from the entry's own down to the file's name. They still have their tags. */
  names: readonly PathName[];
}

/** What differs between the users of the walk. `State` is what one carries along, such as a scope. */
export interface EntryVisitor<State> {
  /** Applies the entry's values, `each`, `with` and `when`, and calls `goOn` for each state that results, if any. */
  enterEntry(goOn: (state: State) => void): void;
  /** Does the same for the header of a template, or the settings file of a folder. */
  enterHeader(header: Located<Header>, state: State, goOn: (state: State) => void): void;
  /**
   * Called at the entry's folder and at each folder with an `each`, whose `names` go by the values that hold there.
   * Any other folder's name waits for the file, so that it can be named after the file's own item.
   */
  nameFolder?(names: readonly PathName[], state: State): State;
  visitFile(file: EntryFile, state: State): void;
}

/** How far the walk has come. Its `settings` do not have the entry's yet. */
interface Position {
  body: EntryContent;
  settings: Settings;
  names: readonly PathName[];
}

export class EntryWalk<State> {
  constructor(
    private readonly entry: Located<Entry>,
    private readonly renderer: ManifestRenderer,
    private readonly visitor: EntryVisitor<State>,
  ) {}

  run(): void {
    const { entry, renderer } = this;
    // The body is kept on its own, so that a broken destination does not have a folder read again for every item.
    let body: EntryContent | undefined;
    let start: Position | undefined;
    this.visitor.enterEntry((state) => {
      // The template is read only now, since one that `when` switches off need not exist.
      body ??= renderer.manifest.contents.of(entry);
      start ??= { body, settings: renderer.manifest.settings, names: [destinationOf(entry, body.kind, renderer)] };
      if (start.body.kind === "folder") this.enterItem(".", start.body, start, this.nameFolder(start, state));
      else this.enter(start, state);
    });
  }

  /** An item of a folder is called by the `destination` in its header, or else by its name on disk. */
  private enterItem(nameInFolder: string, body: EntryContent, folder: Position, state: State): void {
    const { entry, renderer } = this;
    const name = body.header?.destination
      ? destinationOf(body.header, body.kind, renderer)
      : nameOnDisk(nameInFolder, entry.location.at("template"), renderer);
    this.enter({ body, settings: folder.settings, names: [...folder.names, name] }, state);
  }

  private enter(outer: Position, state: State): void {
    const { body, names } = outer;
    const { header } = body;
    if (!header) return this.arrive(outer, state);
    const position = { body, names, settings: overlaySettings(outer.settings, header) };
    const isLoopingFolder = body.kind === "folder" && header.each !== undefined;
    this.visitor.enterHeader(header, state, (inner) => {
      this.arrive(position, isLoopingFolder ? this.nameFolder(position, inner) : inner);
    });
  }

  private arrive(position: Position, state: State): void {
    const { body, names } = position;
    if (body.kind === "folder") return this.enterItems(body, position, state);
    this.visitor.visitFile({ body, names, settings: overlaySettings(position.settings, this.entry) }, state);
  }

  /** A fault in one item hides none in the next. */
  private enterItems({ items }: FolderContent, folder: Position, state: State): void {
    const { report } = this.renderer.run;
    for (const [name, item] of items) {
      report.attempt(() => this.enterItem(name, item, folder, state), this.entry.location);
    }
  }

  private nameFolder({ names }: Position, state: State): State {
    return this.visitor.nameFolder?.(names, state) ?? state;
  }
}
