import { parseTomlValues } from "../../data/toml/parsers.js";
import type { Fault } from "./fault.js";

export function tomlFault(text: string): Fault | undefined {
  return parseTomlValues(text).fault;
}
