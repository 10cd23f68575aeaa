// A Compose file: YAML in whose values `$` starts a variable. See "Interpolation" in the Compose Specification, and
// template/template.go in compose-go, which is followed where the two implementations differ.
import { type Data, Serialized, textOf } from "../../../values/value.js";
import { type Escaper, type UnescapedText, withLastUnescape } from "../../core/escaper.js";
import { droppingFirst } from "../../core/strings.js";
import { checkVariables } from "../../core/variables.js";
import { yaml } from "./index.js";
import { findTokens, type PlacedToken } from "./scan.js";
import { isWhole, MaskedText, textsOf } from "./tokens.js";

const DOUBLED_DOLLARS = droppingFirst(/\$\$/g);

export const compose: Escaper = (given) => {
  const input = withLastUnescape(given, DOUBLED_DOLLARS, /\$/);
  const touchesVariable = input.texts.some((text) => /\$(?:\w*|\{[^}]*)$/.test(text.slice(-200)));
  if (!touchesVariable && !input.values.some(holdsDollar)) return yaml(input);
  const values = [...input.values];
  for (const placed of interpolatedTokens(input)) {
    const { token, style } = placed;
    const isYamlText = style === "collection" || (style === "plain" && isWhole(token));
    if (!isYamlText) checkVariables({ first: token.first, parts: token.literals, texts: textsOf(token) }, /\$\$/g);
    token.values.forEach((value, i) => {
      values[token.first + i] = isYamlText && value instanceof Serialized ? doubledInValues(value) : doubled(value);
    });
  }
  return yaml({ ...input, values });
};

/** Keys and comments are left alone by Compose. */
function interpolatedTokens(input: UnescapedText): PlacedToken[] {
  return findTokens(new MaskedText(input)).filter((placed): placed is PlacedToken => {
    if (typeof placed === "string" || placed.style === "comment" || placed.style === "name") return false;
    const isKey = "keyRoom" in placed && placed.keyRoom !== undefined;
    return !isKey;
  });
}

function holdsDollar(value: Data): boolean {
  return textOf(value)?.includes("$") ?? true;
}

function doubled(value: Data): Data {
  if (typeof value === "string") return value.replaceAll("$", "$$$$");
  if (value instanceof Serialized) return new Serialized(value.text.replaceAll("$", "$$$$"), value.syntax);
  if (value instanceof Map) return new Map(Array.from(value, ([key, item]) => [key, doubled(item)]));
  return Array.isArray(value) ? value.map(doubled) : value;
}

/** The text of `| yaml` or `| json` has keys of its own. They are found by taking each `$` in it for a tag. */
function doubledInValues({ text, syntax }: Serialized): Serialized {
  const texts = text.split("$");
  const dollars = texts.slice(1).map(() => "$");
  for (const { token } of interpolatedTokens({ texts, values: dollars.slice() })) {
    dollars.fill("$$", token.first, token.first + token.values.length);
  }
  return new Serialized(
    texts.reduce((whole, piece, i) => whole + dollars[i - 1] + piece),
    syntax,
  );
}
