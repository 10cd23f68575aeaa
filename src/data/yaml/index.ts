import { passLimit } from "../../diagnostics/limits.js";
import type { Source } from "../../diagnostics/source.js";
import type { Data } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import { refuseEncrypted } from "../sops.js";
import { DataText } from "../text.js";
import { readPlainYaml } from "./fast.js";
import { readFullYaml } from "./full.js";

/** A text of this many characters is first tried with our own reader, which is about ten times as fast as `yaml`. */
const FAST_FROM = 32 * 1024;
/** `yaml` needs up to a kilobyte of memory for each value, so past these bounds it could take the process down. */
const FULL_UP_TO = { characters: 8 * 1024 * 1024, marks: 600_000 };

/** Every document that holds something: a stray `---` makes none. */
export function readYaml(source: Source): Document[] {
  refuseEncrypted(source);
  return yamlDocuments(new DataText(source));
}

export function yamlDocuments(input: DataText): Document[] {
  const read = (outline?: Outline): Data[] => readLarge(input, outline) ?? readFullYaml(input, outline);
  return documentsOf(input, read).filter(({ data }) => data !== null);
}

/** Gives undefined if the text is to be left to `yaml`. */
function readLarge(input: DataText, outline?: Outline): Data[] | undefined {
  if (input.text.length < FAST_FROM) return undefined;
  return readPlainYaml(input.text, outline, ({ offset, limit }) => {
    if (limit) passLimit(limit, "the data", input.place(offset));
    if (fitsFullReader(input.text)) return;
    input.fail(offset, {
      message: "found a mistake or rare syntax, expected plain YAML in a file this large",
      hint: "check the indentation, quotes, aliases and repeated keys here; tags and ? keys need a smaller file",
      quotesNothing: true,
    });
  });
}

function fitsFullReader(text: string): boolean {
  if (text.length > FULL_UP_TO.characters) return false;
  return (text.match(/[\n,[\]{}]|[-:?] /g)?.length ?? 0) <= FULL_UP_TO.marks;
}
