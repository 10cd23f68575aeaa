// The double-quoted string that JSON, YAML and TOML share.

/** What YAML readers reject or take for a line break. Tab and newline are not among them. */
export const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/;
const EVERY_UNPRINTABLE = new RegExp(UNPRINTABLE, "g");

/** The offset of the quote that closes a string in which a backslash escapes, or the text's length. */
export function closingQuote(text: string, from: number, quote = '"'): number {
  let at = from;
  while (at < text.length && !text.startsWith(quote, at)) at += text[at] === "\\" ? 2 : 1;
  return Math.min(at, text.length);
}

export function escapeUnprintable(text: string): string {
  return text.replace(EVERY_UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The inside of a double-quoted string, in escapes that JSON, YAML and TOML share. */
export function escapeText(text: string): string {
  return /[^ !#-[\]-~]/.test(text) ? escapeUnprintable(JSON.stringify(text).slice(1, -1)) : text;
}

export function quote(text: string): string {
  return `"${escapeText(text)}"`;
}
