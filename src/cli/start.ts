import { EXIT, SIGNALS } from "./invocation.js";
import { main } from "./main.js";
import { processStreams } from "./streams.js";

const streams = processStreams();

/** Only a plugin can leave the run waiting with nothing to wait for. */
function reportStall(): void {
  streams.err("error: a plugin's promise never settled [plugin]\n");
  process.exitCode = EXIT.failed;
}

// As a container's first process, Node ignores a signal that has no handler. A run that is writing adds its own.
for (const signal of process.pid === 1 ? SIGNALS : []) {
  process.on(signal, () => {
    if (process.listenerCount(signal) === 1) process.exit(process.exitCode ?? EXIT.failed);
  });
}

process.once("beforeExit", reportStall);
void main(process.argv.slice(2), streams).then((status) => {
  process.off("beforeExit", reportStall);
  process.exitCode = status || process.exitCode;
  // A plugin may still be printing, or may have left a connection open for good.
  setTimeout(() => process.exit(), 1000).unref();
});
