import type { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import type { LoadContext } from "../load/context.js";
import type { Settings } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import { renderTemplate } from "../template/index.js";
import type { Inclusion } from "../template/parse.js";
import type { Rendered, Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import type { PartialRequest, Surroundings } from "../template/surroundings.js";
import { type Layer, mergeLayers } from "../values/layer.js";
import { PlainView } from "../values/plain.js";
import { type Dict, merge, type Value } from "../values/value.js";
import { withRecipeChecks } from "./mismatch.js";
import { renderPartialValue } from "./partial-value.js";

/** What rendering needs of the run. It reaches files only through a manifest's `contents` and `templates`. */
export type RunServices = Pick<LoadContext, "session" | "report" | "builtIns" | "origin" | "secrecy">;

/** Where the tags that are about to be evaluated stand. A part that is left out does not apply there. */
export interface TagSite {
  /** The entry or the hook at work, for diagnostics. */
  via?: Place | undefined;
  /** Partials are looked for beside this. */
  template?: Template;
  /** Partials are parsed with these delimiters, and a partial that is used as a value inherits from these. */
  settings?: Settings;
  /** The file that is being made. It gives `@template` and `@destination`. */
  file?: { template: string | null; destination?: string; entryValues?: Dict | null | undefined };
  howToName?: Surroundings["howToName"];
  /** `@file`, in a `check` hook. */
  stagedFile?: string | undefined;
}

/** Gives the templates of one manifest their values, partials and built-in names. */
export class ManifestRenderer {
  /** All files share it, so that large values are converted once. That is safe, as engines run one at a time. */
  readonly engineView = new PlainView();
  private readonly under: Dict;
  private readonly over: Layer[];

  constructor(
    readonly manifest: Manifest,
    readonly run: RunServices,
  ) {
    this.under = mergeLayers(withRecipeChecks(manifest.layers.under, manifest));
    this.over = withRecipeChecks(manifest.layers.over, manifest);
  }

  /** The merged values. A header's win over the manifest's, an entry's over those, and the command line's over all. */
  values({ header, entry }: { header?: Dict | null | undefined; entry?: Dict | null | undefined } = {}): Dict {
    const withHeader = merge(this.under, header ?? undefined);
    return mergeLayers(this.over, merge(withHeader, entry ?? undefined));
  }

  surroundings(site: TagSite): Surroundings {
    return new SiteSurroundings(site, this);
  }

  /** Renders a piece of a destination, or a block's name. `templateName` is what `@template` gives. */
  renderPath(template: Template, scope: Scope, via: Place, templateName: string | null): Rendered {
    const surroundings = this.surroundings({ via, template, file: { template: templateName } });
    return renderTemplate(template, scope, surroundings, { kind: "path" });
  }
}

class SiteSurroundings implements Surroundings {
  readonly report: Report;
  readonly via: Place | undefined;
  readonly howToName: Surroundings["howToName"];

  constructor(
    private readonly site: TagSite,
    private readonly renderer: ManifestRenderer,
  ) {
    this.report = renderer.run.report;
    this.via = site.via;
    this.howToName = site.howToName;
  }

  builtIn(name: string, at: Place): Value | undefined {
    const { file, stagedFile } = this.site;
    if (name === "@template") return file?.template;
    if (name === "@destination") return file?.destination;
    if (name === "@file") return stagedFile;
    return this.renderer.run.builtIns.get(name, at);
  }

  partial(name: string, tag: Inclusion): Template | undefined {
    const { template, settings } = this.site;
    return this.renderer.manifest.templates.partial(name, tag, template)?.parsed(settings?.delimiters);
  }

  partialAsValue(request: PartialRequest): Value | undefined {
    const { site, renderer } = this;
    const file = renderer.manifest.templates.partial(request.name, request.tag, site.template);
    return file && renderPartialValue(file, request, site, renderer);
  }
}
