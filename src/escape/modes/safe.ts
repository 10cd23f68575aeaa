// `safe`: all that `exact` does, with text inside text wherever it is known, and the allow-list for all the rest.
import { sourceOf } from "../core/cursor.js";
import type { Ability, Escaped } from "../core/escaper.js";
import type { Format } from "../core/format.js";
import { PLAIN_STRING } from "../core/strings.js";
import { asItIs } from "../formats/unknown.js";
import { escapeNested, type Nesting } from "../nesting/index.js";
import type { Maker, MarkedText, Reader } from "../nesting/marked-text.js";
import { findPlaces } from "../nesting/places.js";
import type { Formats } from "../own-formats.js";
import { type Clues, cluesIn, pickSafely, PROSE, readerOfFile, UNCHECKED } from "../picking.js";
import { requireFormat } from "../registry.js";
import { checkLayer, holdsSecretNotInert } from "../safe/allow-list.js";
import { encodeValues, findCredentials, findSecretsInQueries } from "../urls.js";
import { type Mode, oncePerClues } from "./mode.js";

const LEFT_TO_ALLOW_LIST: readonly Ability[] = ["doubtSigns"];

/** A computed value is in no file yet, but it will be one string there, whose parts can then not be told apart. */
export const COMPUTED: Format = {
  name: "computed",
  comment: ["#"],
  escape(input) {
    input.onString?.({ first: 0, own: sourceOf(input), syntax: PLAIN_STRING });
    return asItIs({ ...input, onString: undefined });
  },
};

/** How `safe` escapes the texts of the manifests that have these formats. */
export class SafeEscaping {
  private readonly nesting: Nesting;
  private readonly readersByName = new Map<string, Reader | undefined>();

  constructor(readonly formats: Formats) {
    this.nesting = {
      readerOfPartial: (partial) => this.readerOfPartial(partial),
      findPlaces: (reader, input) => findPlaces(reader, input, formats),
      check: checkLayer,
    };
  }

  /** `named` is the format that the `escape` setting names, if it does. */
  readerFor(clues: Clues, text: string, named: Format | undefined): Reader {
    return named ? { format: named, isCiFile: clues.isCiFile } : pickSafely(clues, text);
  }

  escape(reader: Reader, input: MarkedText): Escaped[] {
    const inUrls = reader.format === PROSE ? [] : [...findCredentials(input), ...findSecretsInQueries(input)];
    return escapeNested(reader, { ...encodeValues(input, inUrls), withheld: LEFT_TO_ALLOW_LIST }, this.nesting);
  }

  /** Whether the text has anything for `safe` to do or to doubt, beyond what its format does alone. */
  hasWorkIn(reader: Reader, input: MarkedText): boolean {
    const namesFormat = ({ maker }: { maker: Maker }): boolean =>
      maker.kind === "section" || this.readerOfPartial(maker) !== undefined;
    if (holdsSecretNotInert(input) || input.stretches?.some(namesFormat)) return true;
    return (findPlaces(reader, input, this.formats)?.size ?? 0) > 0;
  }

  /** The `escape` of its header decides, if that names a format or `none`. Else its name does. */
  private readerOfPartial({ name, escape }: Maker & { kind: "partial" }): Reader | undefined {
    const stated = this.formats.named(escape === "none" ? "text" : escape);
    if (stated) return { format: stated };
    if (!this.readersByName.has(name)) {
      const reader = readerOfFile(name.replace(/\.mustache$/, ""), "", this.formats);
      this.readersByName.set(name, reader.format === UNCHECKED || reader.format === PROSE ? undefined : reader);
    }
    return this.readersByName.get(name);
  }
}

export function safeMode(safely: SafeEscaping, named?: Format): Mode {
  const { formats } = safely;
  const forClues = oncePerClues(
    (clues) => (input) => safely.escape(safely.readerFor(clues, input.texts[0] ?? "", named), input),
  );
  const formatOf: Mode["formatOf"] = (file, text) => safely.readerFor(cluesIn(file, formats), text, named).format;
  const computed = (input: MarkedText): Escaped[] => safely.escape({ format: COMPUTED }, input);
  return {
    forFile: (file) => forClues(cluesIn(file, formats)),
    forCommand: (input) => safely.escape({ format: requireFormat("shell") }, input),
    forComputed: () => computed,
    formatOf,
    picksFormat: !named,
    validatesByDefault: true,
    isForeignTo: (file) => formatOf(file, "") === PROSE,
  };
}
