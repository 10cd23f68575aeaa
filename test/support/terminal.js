import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { SHELL_COMMAND } from "./project.js";

/** Runs a command on a pseudo-terminal, and connects that to its own pipes. Node has no way to open one. */
const RELAY = `
import fcntl, os, pty, select, struct, sys, termios
pid, terminal = pty.fork()
if pid == 0:
    fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 120, 0, 0))
    os.execvp(sys.argv[1], sys.argv[1:])
try:
    while True:
        source = select.select([0, terminal], [], [])[0][0]
        data = os.read(source, 65536)
        if not data:
            break
        os.write(terminal if source == 0 else 1, data)
except OSError:
    pass
os.close(terminal)
status = os.waitpid(pid, 0)[1]
sys.exit(os.WEXITSTATUS(status) if os.WIFEXITED(status) else 128 + os.WTERMSIG(status))
`;

const python = spawnSync("python3", ["-c", "import pty, sys; print(sys.executable)"], { encoding: "utf8" });

/** For a test's `skip`. */
export const NO_TERMINAL = python.status !== 0 && "needs python3 with its pty module";
export const KEYS = {
  enter: "\r",
  down: "\x1b[B",
  space: " ",
  ctrlC: "\x03",
  ctrlD: "\x04",
  ctrlU: "\x15",
  ctrlBackslash: "\x1c",
};

/** Starts the real command at a terminal. `args` is shell text, so it may redirect a stream. */
export function atTerminal(project, args = "", env = {}) {
  const command = ["sh", "-c", `exec ${SHELL_COMMAND} ${args}`];
  const child = spawn(python.stdout.trim(), ["-c", RELAY, ...command], {
    cwd: project.dir,
    env: {
      PATH: process.env.PATH,
      HOME: project.path(".home"),
      XDG_STATE_HOME: project.stateDir,
      TERM: "xterm-256color",
      ...env,
    },
    timeout: 60_000,
  });
  let [raw, seen, status, wake] = ["", 0, undefined, () => {}];
  child.stdout.setEncoding("utf8").on("data", (chunk) => wake((raw += chunk)));
  child.on("close", (code, signal) => wake((status = code ?? signal)));
  const text = () => stripVTControlCharacters(raw);
  const until = async (isDone) => {
    while (!isDone() && status === undefined) await new Promise((resolve) => (wake = resolve));
  };
  return {
    /** Waits for `prompt` to be shown after the last one, then types. */
    async answer(prompt, ...keys) {
      const isShown = () =>
        prompt instanceof RegExp ? prompt.test(text().slice(seen)) : text().includes(prompt, seen);
      await until(isShown);
      assert.ok(isShown(), `never shown: ${prompt}\n${text()}`);
      seen = text().length;
      this.type(keys.join(""));
    },
    type: (keys) => child.stdin.write(keys),
    /** Gives all that was shown, with and without escape codes. */
    async exits(expected) {
      await until(() => false);
      assert.equal(status, expected, text());
      return { raw, text: text() };
    },
  };
}
