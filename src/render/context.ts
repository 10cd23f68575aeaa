import type { Place } from "../diagnostics/source.js";
import type { Escaping } from "../escape/modes.js";
import type { LoadContext } from "../load/context.js";
import type { Settings } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import { Renderer, type RendererOptions, type Template } from "../template/render.js";
import { mergeLayers } from "../values/layer.js";
import { PlainView } from "../values/plain.js";
import { type Dict, merge } from "../values/value.js";

/** What rendering needs of the run. It reaches files only through a manifest's `contents` and `templates`. */
export type RunContext = Pick<LoadContext, "session" | "report" | "builtIns" | "origin" | "secrecy">;

/** One manifest at work: its merged values, and the options with which its templates render. */
export class ManifestContext {
  /** One for all files, so that large values are converted once. Engines run one at a time. */
  readonly engineView = new PlainView();
  private readonly under: Dict;

  constructor(
    readonly manifest: Manifest,
    readonly run: RunContext,
  ) {
    this.under = mergeLayers(manifest.layers.under);
  }

  /** With the values of a folder or template, and those of an entry, in their places among the layers. */
  values(templates?: Dict | null, entry?: Dict | null): Dict {
    return mergeLayers(this.manifest.layers.over, merge(merge(this.under, templates ?? undefined), entry ?? undefined));
  }

  /** For paths, names and commands, where a missing value would mean acting on the wrong thing. */
  strictRenderer(parsed: Template, via: Place, template: string | null = null, escaping: Escaping = "none"): Renderer {
    const options = this.options(parsed, { strict: true }, escaping, via, { template });
    options.failsFast = true;
    return new Renderer(parsed, options);
  }

  options(
    top: Template | undefined,
    { strict = false, delimiters, eol }: Settings,
    escaping: Escaping,
    via: Place | undefined,
    file?: { template: string | null; destination?: string },
  ): RendererOptions {
    const { report, builtIns } = this.run;
    return {
      report,
      strict,
      via,
      escaping,
      eol,
      builtIn: (name, at) =>
        name === "@template" ? file?.template : name === "@destination" ? file?.destination : builtIns.get(name, at),
      partial: (name, tag) => this.manifest.templates.partial(name, tag, top, delimiters),
    };
  }
}
