import fs from "node:fs";
import { fail } from "../diagnostics/problem.js";
import { codeOf, reasonOf } from "../system/errors.js";
import { bufferOf } from "../text/lines.js";

export interface Streams {
  out(content: string | Uint8Array): void;
  err(text: string): void;
  errIsTerminal: boolean;
  inIsTerminal(): boolean;
  outIsTerminal(): boolean;
}

/** Writes are synchronous: all of the output has left when the run ends, and Node's streams need not be loaded. */
export function processStreams(): Streams {
  const errIsTerminal = isDevice(2) && process.stderr.isTTY === true;
  return {
    out(content) {
      const error = writeAll(1, content);
      if (error) fail({ code: "write-failed", message: `cannot write to standard output: ${reasonOf(error)}` });
    },
    err(text) {
      // There is nowhere left to report a failure.
      writeAll(2, text);
    },
    errIsTerminal,
    outIsTerminal: () => isDevice(1) && process.stdout.isTTY === true,
    inIsTerminal: () => isDevice(0) && process.stdin.isTTY === true,
  };
}

function isDevice(descriptor: number): boolean {
  return fs.fstatSync(descriptor).isCharacterDevice();
}

/** Gives the error that stopped it, if any. */
function writeAll(descriptor: 1 | 2, content: string | Uint8Array): unknown {
  // A Windows console takes UTF-8 only through Node's stream.
  if (process.platform === "win32" && isDevice(descriptor)) {
    const stream = descriptor === 1 ? process.stdout : process.stderr;
    stream.write(content);
    return undefined;
  }
  const bytes = bufferOf(content);
  for (let done = 0; done < bytes.length;) {
    try {
      done += fs.writeSync(descriptor, bytes, done);
    } catch (error) {
      // A reader that has gone, such as `head`, had all that it wanted.
      if (codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET") return undefined;
      if (codeOf(error) !== "EAGAIN") return error;
      // The pipe is full. This sleeps for 2 ms.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
  return undefined;
}
