import { placeAt } from "../../diagnostics/source.js";
import { library } from "../../system/libraries.js";
import type { Fault } from "./fault.js";

export function tomlFault(text: string): Fault | undefined {
  const { parse, TomlError } = library("smol-toml");
  try {
    parse(text, { integersAsBigInt: true });
    return undefined;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { offset } = placeAt({ name: "", text, secret: false }, error.line, error.column);
    const message = error.message.split("\n", 1)[0]!.replace("Invalid TOML document: ", "");
    return { offset, message };
  }
}
