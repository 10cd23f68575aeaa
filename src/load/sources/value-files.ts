// The `valueFiles` of entries and includes, whose paths may differ from item to item.
import path from "node:path";
import { readData } from "../../data/index.js";
import { secretValues } from "../../data/secrets.js";
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import { Report } from "../../diagnostics/report.js";
import type { Place } from "../../diagnostics/source.js";
import type { Scope } from "../../template/scope.js";
import type { Layer } from "../../values/layer.js";
import { listOf } from "../../values/list-of.js";
import type { Dict } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { sourceOf } from "../disk.js";
import type { Located, SourceFields } from "../manifest/fields.js";
import { Memo } from "../manifest/syntax.js";
import { readValueFile } from "./data-files.js";
import type { SourceReader } from "./reader.js";

type Fields = Located<SourceFields>;

/** Reads each file once, however many items name it. */
export class ValueFiles {
  private readonly layers = new Memo<Layer>();

  constructor(
    private readonly reader: SourceReader,
    /** Holds a file's values to the manifest's inputs. `at` is where the manifest names the file. */
    private readonly conformAndCheck: (layer: Layer, at: Place) => Layer,
  ) {}

  read(list: readonly Fields[], scope: Scope): Layer[] {
    return list.map((fields) => this.readOne(fields, scope));
  }

  /** Passes over the files that cannot be read, since an item that `when` leaves out needs none. */
  readAvailable(list: readonly Fields[], scope: Scope): Layer[] {
    return list.flatMap((fields) => unlessFailing(() => this.readOne(fields, scope)) ?? []);
  }

  possibleValues(list: readonly Fields[] | undefined): Layer[] {
    return possibleValues(list, this.reader);
  }

  private readOne(fields: Fields, scope: Scope): Layer {
    const { reader } = this;
    const { file, format, encoding, secret, location } = fields;
    if (file === undefined) {
      const message = "an entry or an include takes only files";
      const hint = "put it under valueFiles or dataFiles at the top level";
      fail({ code: "invalid-manifest", message, at: location, hint, quotesNothing: true });
    }
    const relative = reader.hasTags(file) ? reader.inline.path(file, location, scope) : file;
    const place = path.resolve(reader.folder, relative);
    return this.layers.get(`${format} ${encoding} ${secret} ${place}`, () =>
      this.conformAndCheck(readValueFile(place, fields, reader.loading), location),
    );
  }
}

/**
 * The values of every file that the list could name: for `{{stage}}.yml`, those of each `*.yml`. The files are only
 * looked at, and do not become inputs of the run.
 */
export function possibleValues(list: readonly Fields[] | undefined, reader: SourceReader): Layer[] {
  return listOf(list).flatMap((fields) => {
    const files = reader.candidatesFor(fields.file ?? "");
    return files.flatMap((file) => unlessFailing(() => peekAtValues(file, fields, reader.loading)) ?? []);
  });
}

function peekAtValues(file: string, fields: Fields, { disk, secrecy }: LoadContext): Layer | undefined {
  const source = sourceOf(disk.nameOf(file), disk.peek(file), new Report(), { data: fields });
  const document = readData(source, fields.format);
  if (!(document.data instanceof Map)) return undefined;
  const isSecret = fields.secret || secrecy.shareOf(disk.claim(file)) === "all";
  return { origin: source.name, values: isSecret ? (secretValues(document) as Dict) : document.data };
}
