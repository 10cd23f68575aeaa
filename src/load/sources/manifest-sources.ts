// `valueFiles` and `dataFiles`.
import path from "node:path";
import { readData } from "../../data/index.js";
import { secretValues } from "../../data/secrets.js";
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import { Report } from "../../diagnostics/report.js";
import type { Source } from "../../diagnostics/source.js";
import type { Scope } from "../../template/scope.js";
import type { Layer } from "../../values/layer.js";
import { listOf } from "../../values/list-of.js";
import type { Dict } from "../../values/value.js";
import { sourceOf } from "../disk.js";
import { standInFor } from "../inputs/stand-ins.js";
import type { Located, SourceFields } from "../manifest/fields.js";
import { Memo } from "../manifest/syntax.js";
import { dataOf, formatForInput, manifestSource, readDataFiles, valuesLayer } from "./data-files.js";
import type { SourceReader } from "./reader.js";
import type { ValueSource } from "./stack.js";

type Fields = Located<SourceFields>;

export function valueFileSource(fields: Fields, reader: SourceReader): ValueSource {
  const { file = "", command, format, location } = fields;
  const { loading } = reader;
  const subject = "valueFiles";
  const layerOf = (output: Source): Layer => {
    loading.emptySources.check(output, { at: location, format, isCommand: true, isSecret: fields.secret });
    return valuesLayer(output, fields, loading);
  };
  return {
    read(values) {
      if (command !== undefined) return reader.run({ text: command, location, subject, data: fields, layerOf }, values);
      const name = reader.pathOf(file, location, values);
      if (name === undefined) return undefined;
      const layer = readValueFile(path.resolve(reader.folder, name), fields, reader);
      return { ...layer, recipe: reader.recipeOfPath(file, location, values, subject) };
    },
  };
}

export function dataFileSource(name: string, fields: Fields, reader: SourceReader): ValueSource {
  const { file = "", command, secret, location } = fields;
  const { loading } = reader;
  const subject = `'${name}'`;
  const unread = (): Layer | undefined =>
    loading.mode.usesStandIns ? { origin: "", values: new Map([[name, standInFor({})]]) } : undefined;
  const layerOf = (output: Source): Layer | undefined => {
    const format = fields.format ?? formatForInput(name, loading);
    const purpose = { at: location, format, isCommand: true, isSecret: secret, keys: [name] };
    if (loading.emptySources.check(output, purpose) === "no value") return undefined;
    return { origin: output.name, values: new Map([[name, dataOf(output, [name], { format, secret }, loading)]]) };
  };
  return {
    name,
    read(values) {
      if (command !== undefined) {
        return reader.run({ text: command, location, subject, data: fields, layerOf }, values) ?? unread();
      }
      const target = reader.pathOf(file, location, values);
      if (target === undefined) return unread();
      const layer = readDataFiles(name, target, reader.folder, fields, loading);
      return layer && { ...layer, recipe: reader.recipeOfPath(file, location, values, subject) };
    },
  };
}

function readValueFile(file: string, fields: Fields, { loading }: SourceReader): Layer {
  const source = manifestSource(file, fields, loading);
  loading.emptySources.check(source, { at: fields.location, format: fields.format, isSecret: fields.secret });
  return valuesLayer(source, fields, loading);
}

/** The `valueFiles` of entries and includes, whose paths differ from item to item. Each file is read once. */
export class ValueFiles {
  private readonly layers = new Memo<Layer>();

  constructor(
    private readonly reader: SourceReader,
    /** Types and checks the values that a file gives to inputs. */
    private readonly admit: (layer: Layer, fields: Fields) => Layer,
  ) {}

  read(list: readonly Fields[], scope: Scope): Layer[] {
    return list.map((fields) => this.readOne(fields, scope));
  }

  /** Only those that can be had: an item that `when` leaves out needs no file. */
  readAvailable(list: readonly Fields[], scope: Scope): Layer[] {
    return list.flatMap((fields) => unlessFailing(() => this.readOne(fields, scope)) ?? []);
  }

  /** What each file that they could name holds. It is looked at, and does not become an input of the run. */
  possibleValues(list: readonly Fields[] | undefined): Layer[] {
    const { reader } = this;
    const { disk, secrecy } = reader.loading;
    const peek = (file: string, fields: Fields): Layer | undefined => {
      const source = sourceOf(disk.nameOf(file), disk.peek(file), new Report(), { data: fields });
      const document = readData(source, fields.format);
      if (!(document.data instanceof Map)) return undefined;
      const isSecret = fields.secret || secrecy.shareOf(disk.claim(file)) === "all";
      return { origin: source.name, values: isSecret ? (secretValues(document) as Dict) : document.data };
    };
    return listOf(list).flatMap((fields) =>
      reader.candidatesFor(fields.file ?? "").flatMap((file) => unlessFailing(() => peek(file, fields)) ?? []),
    );
  }

  private readOne(fields: Fields, scope: Scope): Layer {
    const { reader } = this;
    const { file, format, encoding, secret, location } = fields;
    if (file === undefined) {
      const hint = "put it under valueFiles or dataFiles at the top level";
      fail({
        code: "invalid-manifest",
        message: "an entry or an include takes only files",
        at: location,
        hint,
        safe: true,
      });
    }
    const place = path.resolve(reader.folder, reader.hasTags(file) ? reader.inline.path(file, location, scope) : file);
    return this.layers.get(`${format} ${encoding} ${secret} ${place}`, () =>
      this.admit(readValueFile(place, fields, reader), fields),
    );
  }
}
