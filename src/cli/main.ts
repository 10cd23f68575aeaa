import packageFile from "../../package.json" with { type: "json" };
import { parseArguments, splitAtExec } from "./arguments.js";
import { isPreview } from "./flags.js";
import { generate } from "./generate.js";
import { EXIT, Invocation } from "./invocation.js";
import type { Streams } from "./streams.js";

/** The command. Gives its exit status. */
export function main(argv: readonly string[], streams: Streams): Promise<number> {
  return new Invocation({ json: splitAtExec(argv).argv.includes("--json"), "no-input": true }, streams).reporting(
    async () => {
      const flags = argv[0] === "--get-yargs-completions" ? { completion: true } : parseArguments(argv);
      if (flags.help) streams.out((await import("./help.js")).helpText());
      else if (flags.version) streams.out(`${packageFile.version}\n`);
      else if (flags.completion) streams.out(await (await import("./help.js")).completion(argv));
      else {
        const invocation = new Invocation(flags, streams);
        invocation.catchStrayErrors();
        return invocation.reporting(() => dispatch(invocation));
      }
      return EXIT.done;
    },
  );
}

async function dispatch(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  if (flags.watch) return (await import("./watch.js")).watch(invocation);
  const status = await runOnce(invocation);
  const isLooking = isPreview(flags) || flags.init || flags.list || flags.lint || flags["show-values"];
  if (!flags.exec || isLooking || status !== EXIT.done) return status;
  invocation.session.stopIfInterrupted();
  return (await import("./exec.js")).become(flags.exec, invocation);
}

async function runOnce(invocation: Invocation): Promise<number> {
  const { flags } = invocation;
  if (flags.init) return (await import("./init.js")).init(invocation);
  if (flags.list) return (await import("./listings.js")).list(invocation);
  if (flags.lint) return (await import("./listings.js")).lint(invocation);
  if (flags["show-values"]) return (await import("./listings.js")).showValues(invocation);
  return generate(invocation);
}
