// Renders what loading itself needs of a manifest: conditions, paths and commands.
import { fail } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { previewComputed, type Purpose, renderTemplate, testCondition, withComputed } from "../../template/index.js";
import type { Rendered, Template } from "../../template/render.js";
import type { Scope } from "../../template/scope.js";
import type { Surroundings } from "../../template/surroundings.js";
import type { Recipe } from "../../values/layer.js";
import type { Dict } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { DocumentPath } from "./document-path.js";
import type { Settings } from "./fields.js";
import type { InlineSyntax } from "./syntax.js";

/** The keys that say where a source of values is. */
type SourceKey = "command" | "file";

export class InlineRenderer {
  /** While a manifest loads there are no partials yet, and no file is being made. */
  private readonly surroundings: Surroundings;

  constructor(
    private readonly syntax: InlineSyntax,
    private readonly settings: Settings,
    { report, builtIns }: Pick<LoadContext, "report" | "builtIns">,
  ) {
    this.surroundings = { report, builtIn: (name, at) => builtIns.get(name, at) };
  }

  /** `values`, in which the computed ones can be read. */
  bound(values: Dict): Dict {
    return withComputed({ value: values }, this.surroundings).value as Dict;
  }

  /** One `computed:` key's values for a reader with this scope, even those that the reader has its own value for. */
  computedIn(formulas: Dict, scope: Scope): Dict {
    return previewComputed(formulas, scope, this.surroundings, null);
  }

  /** Whether the `when` of an input or an include, which stands at `location`, is true. */
  holds(when: string | boolean | undefined, values: Dict, location: DocumentPath): boolean | "doubtful" {
    if (typeof when !== "string") return when ?? true;
    const condition = this.syntax.expression(when, location, "when");
    return testCondition(condition, { value: values }, this.surroundings);
  }

  path(text: string, location: DocumentPath, scope: Scope): string {
    const rendered = this.render("file", this.parse("file", text, location), scope);
    const reject = (message: string): never =>
      fail({ code: "invalid-data", message, at: location.at("file"), quotesNothing: true });
    // Errors show paths.
    if (rendered.level === "secret") reject("a file's path cannot come from a secret");
    if (rendered.text.includes("\0")) reject("a path cannot hold NUL");
    return rendered.text;
  }

  command(text: string, location: DocumentPath, values: Dict): string {
    const rendered = this.render("command", this.parse("command", text, location), { value: values });
    return textOfCommand(rendered, location.at("command"));
  }

  /** Records how the `command` or `file` at `location` is filled in with `values`. One without tags needs no record. */
  recipe(key: SourceKey, text: string, location: DocumentPath, values: Dict, subject: string): Recipe | undefined {
    const template = this.parse(key, text, location);
    if (template.nodes.every((node) => typeof node === "string")) return undefined;
    const textWith = (others: Dict): string => this.render(key, template, { value: others }).text;
    const kind = key === "file" ? "path" : "command";
    return { kind, subject, at: location.at(key), text: textWith(values), textWith };
  }

  /** A command has the manifest's delimiters. A path always has the usual ones. */
  parse(key: SourceKey, text: string, location: DocumentPath): Template {
    const delimiters = key === "command" ? this.settings.delimiters : undefined;
    return this.syntax.template(text, location, [key], delimiters);
  }

  private render(key: SourceKey, template: Template, scope: Scope): Rendered {
    const purpose: Purpose = key === "file" ? { kind: "path" } : { kind: "command", settings: this.settings };
    return renderTemplate(template, scope, this.surroundings, purpose);
  }
}

/** The text of a source's or a hook's command, which stands at `at`. It fails for one that has read a sensitive value. */
export function textOfCommand({ text, level }: Rendered, at: Place): string {
  if (level === undefined) return text;
  const message = "this command uses a secret, which every user of the machine could see among its arguments";
  const hint = "write the secret to a file, or put it in an environment variable, and have the command read that";
  fail({ code: "secret-in-hook", message, at, hint, quotesNothing: true });
}
