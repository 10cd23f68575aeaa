// Renders what loading itself needs of a manifest: conditions, paths and commands.
import { fail } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { escapingForCommand } from "../../escape/modes.js";
import { bindComputed, previewComputed } from "../../template/computed.js";
import { Renderer, type RendererOptions, type Template } from "../../template/render.js";
import type { Scope } from "../../template/scope.js";
import type { Recipe } from "../../values/layer.js";
import type { Dict } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { testCondition } from "./conditions.js";
import type { DocumentPath } from "./document-path.js";
import type { Settings } from "./fields.js";
import type { InlineSyntax } from "./syntax.js";

export class InlineRenderer {
  private readonly options: RendererOptions;

  constructor(
    private readonly syntax: InlineSyntax,
    private readonly settings: Settings,
    { report, builtIns }: LoadContext,
  ) {
    const builtIn: RendererOptions["builtIn"] = (name, at) => builtIns.get(name, at);
    this.options = { report, builtIn, strict: true, failsFast: true, escaping: "none", partial: () => undefined };
  }

  /** `values`, in which the computed ones can be read. */
  bound(values: Dict): Dict {
    return bindComputed({ value: values }, () => this.options).value as Dict;
  }

  /** One `computed:` key's values for a reader with this scope, even those that the reader has its own value for. */
  computedIn(formulas: Dict, scope: Scope): Dict {
    return previewComputed(formulas, scope, this.options, null);
  }

  /** Whether the `when` of an input or an include, which stands at `location`, is true. */
  holds(when: string | boolean | undefined, values: Dict, location: DocumentPath): boolean | "doubtful" {
    if (typeof when !== "string") return when ?? true;
    const condition = this.syntax.expression(when, location, "when");
    return testCondition(condition, { value: values }, { ...this.options, strict: false });
  }

  path(text: string, location: DocumentPath, scope: Scope): string {
    const { template, options } = this.parse("file", text, location);
    const renderer = new Renderer(template, options);
    const rendered = renderer.render(bindComputed(scope, () => options)).text;
    const reject = (message: string): never =>
      fail({ code: "invalid-data", message, at: location.at("file"), safe: true });
    // Errors show paths.
    if (renderer.tracker.level === "secret") reject("a file's path cannot come from a secret");
    if (rendered.includes("\0")) reject("a path cannot hold NUL");
    return rendered;
  }

  command(text: string, location: DocumentPath, values: Dict): string {
    const { template, options } = this.parse("command", text, location);
    return renderCommand(template, options, { value: values }, location.at("command"));
  }

  /** Records how the `command` or `file` at `location` is filled in with `values`. One without tags needs no record. */
  recipe(
    key: "command" | "file",
    text: string,
    location: DocumentPath,
    values: Dict,
    subject: string,
  ): Recipe | undefined {
    const { template, options } = this.parse(key, text, location);
    if (template.nodes.every((node) => typeof node === "string")) return undefined;
    const textWith = (others: Dict): string =>
      new Renderer(template, options).render({ value: this.bound(others) }).text;
    const kind = key === "file" ? "path" : "command";
    return { kind, subject, at: location.at(key), text: textWith(values), textWith };
  }

  private parse(
    key: "command" | "file",
    text: string,
    location: DocumentPath,
  ): { template: Template; options: RendererOptions } {
    if (key === "file") return { template: this.syntax.template(text, location, [key]), options: this.options };
    const { escape, delimiters } = this.settings;
    const template = this.syntax.template(text, location, [key], delimiters);
    return { template, options: { ...this.options, escaping: escapingForCommand(escape) } };
  }
}

/** For hooks too. `at` is where the command stands. */
export function renderCommand(template: Template, options: RendererOptions, scope: Scope, at: Place): string {
  const renderer = new Renderer(template, options);
  const command = renderer.render(bindComputed(scope, () => options)).text;
  if (renderer.tracker.level === undefined) return command;
  const message = "this command uses a secret, which every user of the machine could see among its arguments";
  const hint = "write the secret to a file, or put it in an environment variable, and have the command read that";
  fail({ code: "secret-in-hook", message, at, hint, safe: true });
}
