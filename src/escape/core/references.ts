// The character references of XML and HTML, which JSX and the pages of PHP use too.

const NAMED: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Gives `&lt;` for `<`, and `&#39;` for an apostrophe. */
export function reference(character: string): string {
  return NAMED[character] ?? `&#${character.charCodeAt(0)};`;
}
