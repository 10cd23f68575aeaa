// The `valueFiles` and `dataFiles` of a manifest's top level, as sources of values. Each is a file or a command.
import path from "node:path";
import type { Source } from "../../diagnostics/source.js";
import type { Layer } from "../../values/layer.js";
import { standInFor } from "../inputs/stand-ins.js";
import type { Located, SourceFields } from "../manifest/fields.js";
import { dataOf, formatForInput, readDataFiles, readValueFile, valuesLayer } from "./data-files.js";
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
      const layer = readValueFile(path.resolve(reader.folder, name), fields, loading);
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
