import type { RenderOptions } from "../api.js";
import { isOn } from "../diagnostics/doubts.js";
import { fail } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { escapingFor, escapingForPartial } from "../escape/modes.js";
import { BUILT_IN_FORMATS } from "../escape/own-formats.js";
import { checkEscapeName } from "../load/manifest/formats.js";
import { Memo } from "../load/manifest/syntax.js";
import { BuiltIns } from "../load/sources/built-ins.js";
import { checkOptions } from "../session/options.js";
import { BUILT_IN_FILTERS } from "../template/filters/index.js";
import { asPartialValue, renderTemplate } from "../template/index.js";
import { parseTemplate } from "../template/parse.js";
import type { Template } from "../template/render.js";
import type { Surroundings } from "../template/surroundings.js";
import { fromPlain } from "../values/plain.js";

/** The library's `render`: a template with no manifest and no files around it. */
export function renderText(text: string, values: object, options: RenderOptions, report: Report): string {
  const { safe = false, strict, partials = {} } = options;
  checkOptions({ safe, escape: options.escape, strict });
  checkEscapeName(options.escape, BUILT_IN_FORMATS);
  const settings = { safe, strict, escape: options.escape ?? (isOn(safe) ? undefined : "html") };
  report.safe = safe;
  const parsed = new Memo<Template>();
  const builtIns = new BuiltIns(false, report);
  const partial = (name: string): Template | undefined =>
    Object.hasOwn(partials, name) ? parsed.get(name, () => parse(name, partials[name])) : undefined;
  const surroundings: Surroundings = {
    report,
    partial,
    builtIn: (name, at) => builtIns.get(name, at),
    partialAsValue(request) {
      const found = partial(request.name);
      if (!found) return undefined;
      const purpose = {
        kind: "partial",
        settings,
        escaping: escapingForPartial(settings, request.name),
        request,
      } as const;
      const rendered = renderTemplate(found, request.scope, surroundings, purpose);
      return asPartialValue(rendered.text, rendered, found);
    },
  };
  const template = parse("<template>", text);
  const scope = { value: fromPlain(values) ?? null };
  const escaping = escapingFor(settings, { path: "", template: "" });
  const rendered = renderTemplate(template, scope, surroundings, { kind: "file", settings, escaping });
  report.stopOnErrors();
  return rendered.text;
}

function parse(name: string, text: unknown): Template {
  if (typeof text !== "string") fail({ code: "usage", message: `${name} must be a string` });
  const source = { name, text, secret: false };
  return { source, nodes: parseTemplate(source, { filters: BUILT_IN_FILTERS }) };
}
