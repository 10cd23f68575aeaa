import type { RenderOptions } from "../api.js";
import { fail } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { escapingFor, escapingForPartial } from "../escape/modes.js";
import { Memo } from "../load/manifest/syntax.js";
import { BuiltIns } from "../load/sources/built-ins.js";
import { checkOptions } from "../session/options.js";
import { BUILT_IN_FILTERS } from "../template/filters/index.js";
import { parseTemplate } from "../template/parse.js";
import { renderAsValue, Renderer, type RendererOptions, type Template } from "../template/render.js";
import { fromPlain } from "../values/plain.js";

/** The library's `render`: a template with no manifest and no files around it. */
export function renderText(text: string, values: object, options: RenderOptions, report: Report): string {
  const { escape = "html", strict = false, partials = {} } = options;
  checkOptions({ escape, strict });
  const parse = (name: string, body: unknown): Template => {
    if (typeof body !== "string") fail({ code: "usage", message: `${name} must be a string` });
    const source = { name, text: body, secret: false };
    return { source, nodes: parseTemplate(source, { filters: BUILT_IN_FILTERS }) };
  };
  const parsed = new Memo<Template>();
  const builtIns = new BuiltIns(false, report);
  const partial = (name: string): Template | undefined =>
    Object.hasOwn(partials, name) ? parsed.get(name, () => parse(name, partials[name])) : undefined;
  const common: RendererOptions = {
    report,
    strict,
    partial,
    escaping: escapingFor(escape, ""),
    builtIn: (name, at) => builtIns.get(name, at),
    embed({ name, scope, budget }) {
      const found = partial(name);
      return found && renderAsValue(found, { ...common, budget, escaping: escapingForPartial(escape, name) }, scope);
    },
  };
  const renderer = new Renderer(parse("<template>", text), common);
  const rendered = renderer.render({ value: fromPlain(values) ?? null }).text;
  report.stopOnErrors();
  return rendered;
}
