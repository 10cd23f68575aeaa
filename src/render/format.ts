import { formatFor } from "../escape/modes.js";
import type { Format } from "../escape/registry.js";
import type { Output } from "./output.js";

export function formatOf({ settings, path }: Output): Format | undefined {
  return formatFor(settings.escape, path);
}
