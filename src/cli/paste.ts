// A prompt ends at the first line break that it reads. So the line breaks and tabs of a paste are turned into
// characters that it takes as text, and turned back in its answer.

const LINE_BREAK = "\u2424";
const TAB = "\u2409";
/** xterm's bracketed paste mode. */
export const BRACKETS = { on: "\x1b[?2004h", off: "\x1b[?2004l", open: "\x1b[200~", close: "\x1b[201~" };

/** More of a bracketed paste is to come, and nobody has pressed Ctrl-C. */
export function isMidPaste(burst: string): boolean {
  return burst.lastIndexOf(BRACKETS.open) > burst.lastIndexOf(BRACKETS.close) && !burst.includes("\x03");
}

/** As with a file, one line loses its line end. */
export function asPasted(typed: string): string {
  return typed
    .replaceAll(LINE_BREAK, "\n")
    .replaceAll(TAB, "\t")
    .replace(/^([^\n]*)\n$/, "$1");
}

/** The keys to give a prompt for a burst: all that came from the terminal with no pause. */
export function keysOf(burst: string): string {
  const asText = (text: string): string => text.replace(/\r\n?|\n/g, LINE_BREAK).replaceAll("\t", TAB);
  if (burst.includes(BRACKETS.open))
    return burst.replace(/\x1b\[200~([^]*?)\x1b\[201~/g, (_all, pasted: string) => asText(pasted));
  const [, firstBreak] = /(\r\n?|\n)[\r\n]*[^\r\n\x03\x04]/.exec(burst) ?? [];
  if (!firstBreak) return burst.replaceAll("\t", TAB);
  // A break at the end submits. It is part of the text too, unless it is an Enter that came right after the paste.
  const [, text = "", end] = /^([^]*?)(\r\n?|\n)?$/.exec(burst) ?? [];
  if (!end) return asText(text);
  return `${asText(end === firstBreak && !/[\r\n]$/.test(text) ? burst : text)}\r`;
}
