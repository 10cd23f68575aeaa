import type { Document, Path } from "../../data/document.js";
import type { Place, Source } from "../../diagnostics/source.js";

/** A place in a document, by path. Its offset is looked up only if a diagnostic is shown for it. */
export class DocumentPath implements Place {
  constructor(
    readonly source: Source,
    private readonly document: Document,
    private readonly parent?: DocumentPath,
    private readonly step?: Path[number],
    private readonly part?: "key",
  ) {}

  get offset(): number {
    return this.document.locate(this.path, this.part).offset;
  }

  /** The place under this one: `at("files", 2)` is the third entry. */
  at(step: Path[number], further?: Path[number]): DocumentPath {
    const location = new DocumentPath(this.source, this.document, this, step);
    return further === undefined ? location : location.at(further);
  }

  along(path: Path): DocumentPath {
    return path.reduce<DocumentPath>((above, step) => above.at(step), this);
  }

  /** The place of the key under which this value stands. */
  get key(): DocumentPath {
    return new DocumentPath(this.source, this.document, this.parent, this.step, "key");
  }

  private get path(): Path {
    return this.parent ? [...this.parent.path, this.step!] : [];
  }

  /** Text that stands here and has positions of its own, such as an inline template. */
  embed(text: string): Source {
    return { name: this.source.name, text, secret: false, within: this };
  }
}
