import packageFile from "../../package.json" with { type: "json" };
import { parseGitSource } from "../load/origin/git.js";
import { parseArguments } from "./arguments.js";
import { generate } from "./generate.js";
import { EXIT, Invocation } from "./invocation.js";
import type { Streams } from "./streams.js";

/** The command. Gives its exit status. */
export function main(argv: readonly string[], streams: Streams): Promise<number> {
  return new Invocation({ json: argv.includes("--json"), "no-input": true }, streams).reporting(async () => {
    const flags = argv[0] === "--get-yargs-completions" ? { completion: true } : parseArguments(argv);
    if (flags.help) streams.out(await (await import("./help.js")).helpText());
    else if (flags.version) streams.out(`${packageFile.version}\n`);
    else if (flags.completion) streams.out(await (await import("./help.js")).completion(argv));
    else {
      const invocation = new Invocation(flags, streams);
      invocation.catchStrayErrors();
      const run = (): Promise<number> => invocation.reporting(() => dispatch(invocation));
      // A git source's checkout must be removed however the run ends.
      return parseGitSource(flags.argument) ? invocation.shielded(run) : run();
    }
    return EXIT.done;
  });
}

async function dispatch(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  if (flags.init) return (await import("./init.js")).init(invocation);
  if (flags.list) return (await import("./listings.js")).list(invocation);
  if (flags.lint) return (await import("./listings.js")).lint(invocation);
  if (flags["show-values"]) return (await import("./listings.js")).showValues(invocation);
  if (flags.watch) return (await import("./watch.js")).watch(invocation);
  return generate(invocation);
}
