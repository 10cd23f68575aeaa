// Stands between the terminal and the prompts, so that each prompt gets the keys of its own answer and no others.
import type { Key } from "node:readline";
import { PassThrough } from "node:stream";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { BRACKETS, isMidPaste, keysOf } from "./paste.js";

export interface Keyboard {
  /** Text may be pasted, and a secret even before its prompt shows. A choice takes single keys. */
  kind: "choice" | "text" | "secret";
  /** Gives the keys that the prompt is to get for those that were typed. */
  translate?(typed: string): string;
  onEndOfInput(): void;
}

/** Where a terminal does not bracket a paste, it shows by coming faster than anyone types. */
const QUIET_MS = 30;
/** With its line end, which is LF if it was typed while no prompt was reading. */
const FIRST_LINE = /^[^\r\n]*(\r\n?|\n)?/;

/** Keys that no prompt has taken yet. What one answer leaves here goes to the next question. */
let typedAhead = "";

/** Runs `prompt` with a stream of the keys that are meant for it. */
export async function withKeys<T>(keyboard: Keyboard, prompt: (input: PassThrough) => Promise<T>): Promise<T> {
  const { stdin, stderr } = process;
  const takesPastes = keyboard.kind !== "choice";
  const feeder = new Feeder(keyboard);
  const onData = (text: string): void => feeder.receive(text);
  stdin.setRawMode(true).setEncoding("utf8").on("data", onData).on("end", keyboard.onEndOfInput).resume();
  if (takesPastes) stderr.write(BRACKETS.on);
  try {
    // What is waiting before the question shows was typed ahead, and is not one paste.
    await sleep(QUIET_MS);
    await nextTurn();
    const answer = prompt(feeder.input);
    feeder.start();
    return await answer;
  } finally {
    feeder.stop();
    if (takesPastes) stderr.write(BRACKETS.off);
    stdin.off("data", onData).off("end", keyboard.onEndOfInput).pause().setRawMode(false);
  }
}

/** Writes keys to one prompt. */
class Feeder {
  readonly input = new PassThrough();
  private isShown = false;
  private isFeedingLines = false;
  /** What has come with no pause, and so may be a paste. */
  private burst = "";
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly keyboard: Keyboard) {
    this.input.on("keypress", (_text: string, { ctrl, name }: Key) => {
      if (ctrl && name === "d") keyboard.onEndOfInput();
    });
  }

  receive(text: string): void {
    if (this.isShown && this.keyboard.kind !== "choice") return this.addToBurst(text);
    typedAhead += text;
    void this.feedLines();
  }

  start(): void {
    this.isShown = true;
    // The lines of a key that was pasted early must not become the visible answers to later questions.
    const mayBePaste = this.keyboard.kind === "secret" || typedAhead.includes(BRACKETS.open);
    if (mayBePaste && this.keyboard.kind !== "choice") {
      // A stray Enter must not give an empty secret.
      this.addToBurst(typedAhead.replace(/^[\r\n]+/, "").replace(/(?<!\r)\n/g, "\r"));
      typedAhead = "";
    }
    void this.feedLines();
  }

  stop(): void {
    this.isShown = false;
    clearTimeout(this.timer);
    typedAhead += this.burst;
  }

  /** One at a time, since the prompt may end at any Enter. */
  private async feedLines(): Promise<void> {
    if (this.isFeedingLines) return;
    this.isFeedingLines = true;
    while (this.isShown && typedAhead !== "") {
      const [line = ""] = FIRST_LINE.exec(typedAhead) ?? [];
      typedAhead = typedAhead.slice(line.length);
      const keys = line.replace(/\r?\n$/, "\r");
      this.input.write(this.keyboard.translate?.(keys) ?? keys);
      await nextTurn();
    }
    this.isFeedingLines = false;
  }

  private addToBurst(text: string): void {
    this.burst += text;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.feedBurst(), QUIET_MS);
  }

  private feedBurst(): void {
    if (isMidPaste(this.burst)) return;
    const keys = keysOf(this.burst);
    this.burst = "";
    this.input.write(keys);
  }
}
