// --exec: when its command runs, what that inherits, and what is said when it cannot start.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { showsV } from "../support/entries.js";
import { until } from "../support/faults.js";
import { job } from "../support/job.js";
import { POSIX_ONLY, SHELL_COMMAND } from "../support/project.js";
import { jobWithSideFolder } from "../support/side-folder.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";

const MODES = ["", "--watch"];
const named = (title, mode) => (mode ? `${title}, under ${mode}` : title);

/** Logs each signal that arrives. SIGTERM goes through tmpltr after all earlier signals, and ends it. */
const SERVER = `
import os, signal, sys
if "own-group" in sys.argv:
    os.setpgid(0, 0)
arrived, wakeup = os.pipe()
os.set_blocking(wakeup, False)
signal.set_wakeup_fd(wakeup)
for name in "INT QUIT WINCH HUP TERM".split():
    signal.signal(signal.Signals["SIG" + name], lambda *_: None)
open("pid", "w").write(str(os.getpid() if os.getpid() == os.getsid(0) else os.getppid()))
print("ready", flush=True)
if "read" in sys.argv:
    print("read " + input(), flush=True)
while True:
    name = signal.Signals(os.read(arrived, 1)[0]).name
    if name == "SIGTERM":
        break
    print("got " + name, flush=True)
`;

describe("--exec", POSIX_ONLY, () => {
  const one = () => jobWithSideFolder("files: [{destination: a, content: x}]");

  test("takes the rest of the line, uses no shell, and gives the command's status", () => {
    const { stdout } = one().exits(7, ["--exec", "sh", "-c", 'cat a -; echo "$@"; exit 7', "sh", "--json", "$HOME"], {
      input: "in ",
    });
    assert.equal(stdout, "xin --json $HOME\n");
    one().exits(2, "--exec");
    assert.match(one().exits(127, ["--exec", "no such"]).stderr, /no shell/);
    one().exits(126, "--exec ./manifest.yml");
  });

  test("does not run after a failure, or in a preview", () => {
    jobWithSideFolder("files: [{destination: a, template: gone}]").fails(/not-found/, "--exec touch ran");
    const p = one();
    for (const flag of ["--dryrun", "--diff", "--check", "--lint", "--list", "--show-values"])
      p.run(`${flag} --exec touch ran`);
    assert.deepEqual(Object.keys(p.snapshot()), ["manifest.yml"]);
  });

  test("leaves SIGPIPE as programs expect it, and is the same process where the runtime can replace one", async () => {
    const { child, done } = one().start(["--quiet", "--exec", "sh", "-c", "yes | head -c0; echo $$"]);
    const { stdout, stderr } = await done;
    assert.equal(stderr, "");
    assert.equal(Number(stdout) === child.pid, Boolean(process.env.TMPLTR ?? process.execve));
  });

  for (const watch of [[], ["--watch"]]) {
    test(`signals reach the command${watch.map((flag) => `, under ${flag} too`)}`, async () => {
      const p = one();
      const script = "trap 'echo hup' HUP; trap 'exit 9' TERM; echo ready; while :; do sleep 0.05; done";
      const run = p.start([...watch, "--exec", "sh", "-c", script]);
      await until(run, () => run.output.stdout.includes("ready"));
      run.child.kill("SIGHUP");
      await until(run, () => run.output.stdout.includes("hup"));
      p.edit("manifest.yml", "x", "y");
      await until(run, () => watch.length === 0 || p.read("a") === "y");
      run.child.kill("SIGTERM");
      const { status, stdout } = await run.done;
      assert.deepEqual([status, stdout], [9, "ready\nhup\n"]);
    });
  }
});

describe("signals", { skip: NO_TERMINAL, concurrency: 2 }, () => {
  async function serving(mode, argument = "") {
    const p = job({ values: { v: 1 }, files: [showsV("a")] }, { "server.py": SERVER });
    const t = atTerminal(p, `${mode} --exec python3 server.py ${argument}`);
    await t.answer("ready");
    const pid = Number(p.read("pid"));
    const stop = async () => {
      process.kill(pid, "SIGTERM");
      return (await t.exits(0)).text.match(/(?<=got )\w+/g);
    };
    return { t, pid, stop };
  }

  for (const mode of MODES) {
    test(named("what the terminal or a kill sends to the group arrives once", mode), async () => {
      const { t, pid, stop } = await serving(mode);
      t.type(KEYS.ctrlC);
      await t.answer("got SIGINT", KEYS.ctrlBackslash);
      await t.answer("got SIGQUIT");
      for (const signal of ["SIGWINCH", "SIGHUP"]) {
        process.kill(-pid, signal);
        await t.answer(`got ${signal}`);
      }
      assert.deepEqual(await stop(), ["SIGINT", "SIGQUIT", "SIGWINCH", "SIGHUP"]);
    });

    test(named("the command reads the terminal, and gets what is sent to tmpltr alone", mode), async () => {
      const { t, pid, stop } = await serving(mode, "read");
      t.type(`hello${KEYS.enter}`);
      await t.answer("read hello");
      const signals = ["SIGINT", "SIGQUIT", "SIGWINCH"];
      for (const signal of signals) {
        process.kill(pid, signal);
        await t.answer(`got ${signal}`);
      }
      assert.deepEqual(await stop(), signals);
    });
  }

  test("Ctrl-C reaches a command that has left the group", async () => {
    const { t, stop } = await serving("--watch", "own-group");
    t.type(KEYS.ctrlC);
    await t.answer("got SIGINT");
    assert.deepEqual(await stop(), ["SIGINT"]);
  });
});

describe("the standard streams are blocking", { skip: NO_TERMINAL, concurrency: 2 }, () => {
  const PROBE = 'import os\nopen("blocking", "w").write(str([os.get_blocking(n) for n in range(3)]))';
  const ALL = "[True, True, True]";
  const plugin = (body) => `export default { filters: { f: (v) => { ${body}; return v; } } };`;
  const PRINTS = 'process.stdout.write("a"); process.stderr.write("b")';

  for (const mode of MODES) {
    const printing = () =>
      job(
        { values: { v: 1 }, plugins: ["./p.mjs"], files: [{ destination: "a", content: "{{v | f}}" }] },
        { "p.mjs": plugin(PRINTS), "probe.py": PROBE },
      );

    test(named("on sockets, after --stdin and a plugin that prints", mode), () => {
      const p = printing();
      p.ok(`--stdin ${mode} --exec python3 probe.py`, { input: "x: 1" });
      assert.equal(p.read("blocking"), ALL);
    });

    test(named("on pipes", mode), () => {
      const p = printing();
      const script = `echo 'x: 1' | ${SHELL_COMMAND} --stdin ${mode} --exec python3 probe.py 2>&1 | cat`;
      spawnSync("sh", ["-c", script], { cwd: p.dir, env: { PATH: process.env.PATH, XDG_STATE_HOME: p.stateDir } });
      assert.equal(p.read("blocking"), ALL);
    });

    test(named("on a terminal after a prompt, which leaves it to the command", mode), async () => {
      const p = job(
        { values: { v: 1 }, inputs: { name: {} }, files: [showsV("a")] },
        { "probe.py": `${PROBE}\nprint("say"); print("said " + input())` },
      );
      const t = atTerminal(p, `${mode} --exec python3 probe.py`);
      await t.answer("name", "shop", KEYS.enter);
      await t.answer("say", "hello", KEYS.enter);
      assert.match((await t.exits(0)).text, /said hello/);
      assert.equal(p.read("blocking"), ALL);
    });
  }

  test("on a terminal after --stdin", async () => {
    const p = job({ values: { v: 1 }, files: [showsV("a")] }, { "probe.py": PROBE });
    const t = atTerminal(p, "--stdin --exec python3 probe.py");
    await t.answer("Ctrl-D", "x: 1", KEYS.enter, KEYS.ctrlD);
    await t.exits(0);
    assert.equal(p.read("blocking"), ALL);
  });

  test("for a hook, though a plugin first prints while it runs", () => {
    const late = `import fs from "node:fs";
      const timer = setInterval(() => {
        if (!fs.existsSync("started")) return;
        ${PRINTS}; fs.writeFileSync("printed", ""); clearInterval(timer);
      }, 5);
      export default {};`;
    const after = "touch started; until test -e printed; do sleep 0.02; done; python3 probe.py";
    const p = job(
      { values: { v: 1 }, plugins: ["./p.mjs"], hooks: { after }, files: [showsV("a")] },
      { "p.mjs": late, "probe.py": PROBE },
    );
    p.ok();
    assert.equal(p.read("blocking"), ALL);
  });

  test("for the command, though a later run of a watch prints", async () => {
    const files = { "p.mjs": plugin(`if (String(v) === "2") { ${PRINTS} }`), "probe.py": PROBE };
    const p = job(
      { values: { v: 1 }, plugins: ["./p.mjs"], files: [{ destination: "a", content: "{{v | f}}" }] },
      files,
    );
    const script = "touch started; until grep -q 2 a; do sleep 0.02; done; python3 probe.py";
    const run = p.start(["--watch", "--exec", "sh", "-c", script]);
    await until(run, () => p.has("started"));
    p.edit("manifest.yml", '"v": 1', '"v": 2');
    await run.done;
    assert.equal(p.read("blocking"), ALL);
  });
});

describe("a program that cannot start", { skip: process.platform !== "linux" && "needs ELF programs" }, () => {
  const binary = () => fs.readFileSync("/bin/sh");
  /** For the PDP-11, which no emulator is set up to run. */
  const foreign = () => binary().fill(Buffer.from([65, 0]), 18, 20);
  const withoutLoader = () => Buffer.from(binary().toString("latin1").replace("/ld-", "/no-"), "latin1");
  const NOT_FOR_US = /not a program for this machine/;

  const CASES = {
    "a damaged binary": ["./damaged", 126, NOT_FOR_US],
    "another system's binary": ["./windows", 126, NOT_FOR_US],
    "another processor's binary": ["./foreign", 126, NOT_FOR_US],
    "a script for such a binary": ["./for-foreign", 126, NOT_FOR_US],
    "a binary with no loader": ["./no-loader", 127, /its interpreter was not found/],
    "a script with no interpreter": ["./no-interpreter", 127, /its interpreter was not found/],
    "a script with CRLF": ["./crlf", 127, /CRLF/],
    "a script that is its own interpreter": ["./circular", 126, /symbolic links/],
    "a file that is not executable": ["./manifest.yml", 126, /permission denied/],
    "a folder": ["/", 126, /permission denied/],
    "a path through a file": ["./manifest.yml/x", 126, /not a directory/],
  };

  function withPrograms() {
    const programs = {
      damaged: "\x7fELF\x02\x01\x01\0\0",
      windows: "MZ\x90\0\x03\0\0\0",
      foreign: foreign(),
      "for-foreign": "#!./foreign\nexit 0\n",
      "no-loader": withoutLoader(),
      "no-interpreter": "#!/no/such/interpreter\n",
      crlf: "#!/bin/sh\r\nexit 0\r\n",
      circular: "#!./circular\n",
    };
    const p = job({ values: { v: 1 }, files: [showsV("a")] }, programs);
    for (const name of Object.keys(programs)) fs.chmodSync(p.path(name), 0o755);
    return p;
  }

  for (const [what, [program, status, reason]] of Object.entries(CASES)) {
    test(`${what} gives ${status}`, () => {
      for (const flags of [[], ["--watch"]]) {
        const { stderr } = withPrograms().exits(status, [...flags, "--exec", program, "hidden"]);
        assert.match(stderr, /error: cannot start .*\[exec\]/);
        assert.match(stderr, reason);
        assert.doesNotMatch(stderr, /hidden/);
      }
    });
  }
});

test("a script with no #! line is run by sh", POSIX_ONLY, () => {
  const p = job({ values: { v: 1 }, files: [showsV("a")] }, { plain: 'echo "$1"; exit 7\n' });
  fs.chmodSync(p.path("plain"), 0o755);
  for (const mode of MODES) assert.equal(p.exits(7, `${mode} --exec ./plain word`).stdout, "word\n");
});
