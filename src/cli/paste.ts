// A prompt ends at the first line break that it reads. This stands between it and the terminal, and turns the line
// breaks and tabs of a paste into characters that it takes as text.
import { PassThrough } from "node:stream";

const LINE_BREAK = "\u2424";
const TAB = "\u2409";
/** xterm's bracketed paste mode. */
const BRACKETS = { on: "\x1b[?2004h", off: "\x1b[?2004l", open: "\x1b[200~", close: "\x1b[201~" };
/** Where a terminal has no such mode, a paste shows by coming faster than anyone types. */
const QUIET_MS = 30;

/** Gives `prompt` the terminal's keys, and gives its answer with what was pasted into it whole. */
export async function withPasting<T>(prompt: (input: PassThrough) => Promise<T>): Promise<T | string> {
  const { stdin, stderr } = process;
  const input = new PassThrough();
  // Whoever listens for Ctrl-D does so on the terminal.
  input.on("keypress", (...key) => stdin.emit("keypress", ...key));
  let burst = "";
  let timer: NodeJS.Timeout | undefined;
  const pass = (): void => {
    if (burst.lastIndexOf(BRACKETS.open) > burst.lastIndexOf(BRACKETS.close) && !burst.includes("\x03")) return;
    input.write(keysOf(burst));
    burst = "";
  };
  const onData = (text: string): void => {
    burst += text;
    clearTimeout(timer);
    timer = setTimeout(pass, QUIET_MS);
  };
  stdin.setRawMode(true).setEncoding("utf8").on("data", onData).resume();
  stderr.write(BRACKETS.on);
  try {
    const answer = await prompt(input);
    return typeof answer === "string" ? asPasted(answer) : answer;
  } finally {
    clearTimeout(timer);
    stderr.write(BRACKETS.off);
    stdin.off("data", onData).pause().setRawMode(false);
  }
}

/** As with a file, one line loses its line end. */
export function asPasted(typed: string): string {
  return typed
    .replaceAll(LINE_BREAK, "\n")
    .replaceAll(TAB, "\t")
    .replace(/^([^\n]*)\n$/, "$1");
}

function keysOf(burst: string): string {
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
