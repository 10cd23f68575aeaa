import packageFile from "../../package.json" with { type: "json" };
import { parseArguments, splitAtExec } from "./arguments.js";
import type { Flags } from "./flags.js";
import { generate } from "./generate.js";
import { EXIT, Invocation } from "./invocation.js";
import type { Streams } from "./streams.js";

/** The command. Gives its exit status. */
export function main(argv: readonly string[], streams: Streams): Promise<number> {
  // A fault in the flags is reported before they are known, and still as JSON if that was asked for.
  const wantsJson = splitAtExec(argv).argv.includes("--json");
  const beforeParsing = new Invocation({ json: wantsJson, "no-input": true }, streams);
  return beforeParsing.reporting(() => parseAndRun(argv, streams));
}

async function parseAndRun(argv: readonly string[], streams: Streams): Promise<number> {
  const flags = argv[0] === "--get-yargs-completions" ? { completion: true } : parseArguments(argv);
  const about = await textAboutCommand(flags, argv);
  if (about !== undefined) {
    streams.out(about);
    return EXIT.done;
  }
  const invocation = new Invocation(flags, streams);
  invocation.catchStrayErrors();
  return invocation.reporting(() => dispatch(invocation));
}

async function textAboutCommand(flags: Flags, argv: readonly string[]): Promise<string | undefined> {
  if (flags.help) return (await import("./help.js")).helpText();
  if (flags.version) return `${packageFile.version}\n`;
  if (flags.completion) return (await import("./help.js")).completion(argv);
  return undefined;
}

/** Each of the other commands is loaded only when it is asked for. */
async function dispatch(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  if (flags.watch) return (await import("./watch.js")).watch(invocation);
  if (flags.init) return (await import("./init.js")).init(invocation);
  if (flags.list) return (await import("./listings.js")).list(invocation);
  if (flags.lint) return (await import("./listings.js")).lint(invocation);
  if (flags["show-values"]) return (await import("./listings.js")).showValues(invocation);

  const status = await generate(invocation);
  if (!flags.exec || invocation.isPreview || status !== EXIT.done) return status;
  invocation.session.stopIfInterrupted();
  return (await import("./exec.js")).become(flags.exec, invocation);
}
