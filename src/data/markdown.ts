import { fail } from "../diagnostics/problem.js";
import { type Data, kindOf } from "../values/value.js";
import type { Document } from "./document.js";
import { DataText } from "./text.js";
import { readToml } from "./toml/index.js";
import { yamlDocuments } from "./yaml/index.js";

/** The keys of the front matter (YAML between `---` lines, or TOML between `+++` lines) and `body`. */
export function readMarkdown(input: DataText): Document[] {
  const { matter, bodyAt } = split(input);
  const keys = matter?.data ?? new Map<string, Data>();
  if (!(keys instanceof Map)) {
    const message = `found ${kindOf(keys)} as front matter, expected a map`;
    fail({ code: "invalid-data", message, at: matter?.locate([]), quotesNothing: true });
  }
  if (keys.has("body")) {
    const message = "found the key 'body' in front matter, expected another name: it holds the text below";
    fail({ code: "duplicate-key", message, at: matter?.locate(["body"], "key"), quotesNothing: true });
  }
  const locate: Document["locate"] = (path, part) =>
    matter && path[0] !== "body" ? matter.locate(path, part) : input.place(bodyAt);
  return [{ data: new Map([...keys, ["body", input.text.slice(bodyAt)]]), textual: false, locate }];
}

function split(input: DataText): { matter?: Document; bodyAt: number } {
  const { source, text } = input;
  const [opening = "", fence] = /^\n*(---|\+\+\+)[ \t]*(?=\n)/.exec(text) ?? [];
  if (!fence) return { bodyAt: 0 };
  const closer = fence === "---" ? /\n(?:---|\.\.\.)[ \t]*(?:\n|$)/g : /\n\+\+\+[ \t]*(?:\n|$)/g;
  closer.lastIndex = opening.length;
  const closing = closer.exec(text);
  if (!closing) {
    const message = `found front matter that is not closed, expected a ${fence} line after it`;
    input.fail(text.indexOf(fence), { message, quotesNothing: true });
  }
  // Blanking the fence keeps every offset as it is in the file.
  const head = new DataText(source, text.slice(0, closing.index + 1).replace(fence, "   "));
  return { matter: (fence === "---" ? yamlDocuments : readToml)(head)[0], bodyAt: closer.lastIndex };
}
