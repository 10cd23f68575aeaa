import type { LoadContext } from "../load/context.js";
import type { Manifest } from "../load/manifest/index.js";
import type { Hook } from "../render/hooks.js";
import type { Output } from "../render/output.js";
import type { Fetched } from "./lock/format.js";

/** What was loaded and rendered from one origin: a folder, a lone template, a generator or a git source. */
export interface RenderedOrigin {
  loading: LoadContext;
  manifests: Manifest[];
  outputs: Output[];
  hooks: Hook[];
  /** The lock's record of a git source. */
  lastRun: Fetched | undefined;
}
