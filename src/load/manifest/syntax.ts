import { fail, Failure } from "../../diagnostics/problem.js";
import type { Formats } from "../../escape/own-formats.js";
import { type Expression, parseExpression } from "../../template/expression.js";
import type { Filters } from "../../template/filters/index.js";
import { parseTemplate } from "../../template/parse.js";
import type { Template } from "../../template/render.js";
import { startsWithTag, withoutBraces } from "../../template/tag-patterns.js";
import type { Delimiters } from "../../template/tags.js";
import type { DocumentPath } from "./document-path.js";

/** Works each key out once, a failure too, since thousands of entries may ask for one template. */
export class Memo<T> {
  private readonly results = new Map<string, T | Failure>();

  get(key: string, make: () => T): T {
    if (!this.results.has(key)) {
      try {
        this.results.set(key, make());
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        this.results.set(key, error);
      }
    }
    const result = this.results.get(key);
    if (result instanceof Failure) throw result;
    return result as T;
  }
}

/** Parses the templates and expressions that stand inside a manifest or a header. */
export class InlineSyntax {
  private readonly templates = new WeakMap<DocumentPath, Memo<Template>>();
  private readonly fileNames = new Memo<Template>();

  constructor(
    readonly filters: Filters,
    readonly formats: Formats,
  ) {}

  /** `text` stands under `key` in the map at `location`, and at `index` in the list there. */
  template(
    text: string,
    location: DocumentPath,
    [key, index]: readonly [string, number?],
    delimiters?: Delimiters,
  ): Template {
    if (!this.templates.has(location)) this.templates.set(location, new Memo());
    const memoKey = delimiters || index ? `${key} ${index} ${delimiters}` : key;
    return this.templates.get(location)!.get(memoKey, () => {
      const source = location.at(key, index).embed(text);
      return { source, nodes: parseTemplate(source, { filters: this.filters, formats: this.formats, delimiters }) };
    });
  }

  /** A name in a folder template. */
  fileName(text: string): Template {
    return this.fileNames.get(text, () => {
      const source = { name: text, text, secret: false };
      return { source, nodes: parseTemplate(source, this) };
    });
  }

  /** `text` stands under `key` in the map at `location`, and under `name` in the map there. */
  expression(text: string, location: DocumentPath, key: string, name?: string): Expression {
    const at = location.at(key, name);
    if (!startsWithTag(text)) return parseExpression(text, at, this.filters);
    const hint = `write it without braces: ${withoutBraces(text)}`;
    fail({ code: "template-syntax", message: "expected an expression, found a tag", at, hint });
  }
}
