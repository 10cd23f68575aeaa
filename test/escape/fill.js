// Puts values into a template with no mustache in between, so that a test can give any kind of value, and thousands of
// them. This is the only file here that knows how an escaper is called.
import assert from "node:assert/strict";
import { Refusal, remainingTexts, textOfEscaped } from "../../src/escape/core/escaper.js";
import { escapingFor } from "../../src/escape/modes.js";

export { Refusal };

/** The escaper that this value of the `escape` setting gives a file of this name. */
export function escaperFor(escape, destination) {
  return escapingFor({ escape }, { path: destination, template: "" });
}

/** The file that `template` gives. Each `§` is a tag, and takes the next value; the values start over if they run out. */
export function fill(escaper, template, ...given) {
  const texts = template.split("§");
  const values = texts.slice(1).map((_, index) => given[index % given.length]);
  const spellings = escaper({ texts, values });
  assert.equal(spellings.length, values.length);
  return remainingTexts(texts, spellings).reduce((file, text, i) => file + textOfEscaped(spellings[i - 1]) + text);
}

/** What `fill` gives, or the `Refusal` that it throws, which must point at a tag and say what to write. */
export function attempt(escaper, template, ...values) {
  try {
    return fill(escaper, template, ...values);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const tagCount = template.split("§").length - 1;
    assert.ok(error.index >= 0 && error.index < tagCount && error.reason && error.hint);
    return error;
  }
}
