import type { Place } from "../diagnostics/source.js";
import type { Escaping } from "../escape/modes.js";
import type { LoadContext } from "../load/context.js";
import type { Settings } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import { bindComputed } from "../template/computed.js";
import { Renderer, type RendererOptions, type Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import { type Layer, mergeLayers } from "../values/layer.js";
import { PlainView } from "../values/plain.js";
import { type Dict, merge } from "../values/value.js";
import { embeddedText } from "./embedded.js";
import { withRecipeChecks } from "./mismatch.js";

/** What rendering needs of the run. It reaches files only through a manifest's `contents` and `templates`. */
export type RunContext = Pick<LoadContext, "session" | "report" | "builtIns" | "origin" | "secrecy">;

/** One manifest at work: its merged values, and the options with which its templates render. */
export class ManifestContext {
  /** One for all files, so that large values are converted once. Engines run one at a time. */
  readonly engineView = new PlainView();
  private readonly under: Dict;
  private readonly over: Layer[];

  constructor(
    readonly manifest: Manifest,
    readonly run: RunContext,
  ) {
    this.under = mergeLayers(withRecipeChecks(manifest.layers.under, manifest));
    this.over = withRecipeChecks(manifest.layers.over, manifest);
  }

  /** With the values of a folder or template, and those of an entry, in their places among the layers. */
  values(templates?: Dict | null, entry?: Dict | null): Dict {
    return mergeLayers(this.over, merge(merge(this.under, templates ?? undefined), entry ?? undefined));
  }

  /** For paths and names, where a missing value would mean acting on the wrong thing. */
  renderStrictly(
    parsed: Template,
    scope: Scope,
    via: Place,
    template: string | null,
  ): { text: string; isSecret: boolean } {
    const options = this.options(parsed, { strict: true }, "none", via, { template });
    options.failsFast = true;
    const renderer = new Renderer(parsed, options);
    const { text } = renderer.render(bindComputed(scope, () => options));
    return { text, isSecret: renderer.tracker.level === "secret" };
  }

  options(
    top: Template | undefined,
    settings: Settings,
    escaping: Escaping,
    via: Place | undefined,
    file?: { template: string | null; destination?: string; values?: Dict | null },
  ): RendererOptions {
    const { strict = false, delimiters, eol } = settings;
    const { templates } = this.manifest;
    const { report, builtIns } = this.run;
    return {
      report,
      strict,
      via,
      escaping,
      eol,
      builtIn: (name, at) =>
        name === "@template" ? file?.template : name === "@destination" ? file?.destination : builtIns.get(name, at),
      partial: (name, tag) => templates.partial(name, tag, top)?.parsed(delimiters),
      embed: (request) => {
        const found = templates.partial(request.name, request.tag, top);
        return found && embeddedText(found, request, { settings, via, values: file?.values }, this);
      },
    };
  }
}
