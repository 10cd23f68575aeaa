// Loaded into the command with --import. Just before the Nth call of an fs function whose arguments match a pattern, it
// signals the process, or holds it until the file `until` + N appears. With `error`, every such call fails instead.
import fs from "node:fs";
import os from "node:os";

const { calls, nth = 1, match = "", signal, until, error } = JSON.parse(process.env.TRAP);
let count = 0;

for (const call of calls) {
  const original = fs[call];
  fs[call] = (...args) => {
    const paths = args.slice(0, 2).map(String);
    if (paths.some((text) => new RegExp(match).test(text)) && (error || [nth].flat().includes(++count))) spring();
    return original(...args);
  };
}

function spring() {
  if (error) throw Object.assign(new Error(error), { code: error, errno: -os.constants.errno[error] });
  fs.writeSync(2, "trapped\n");
  if (signal) process.kill(process.pid, signal);
  else while (!fs.existsSync(until + count)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
}
