// Reaches the files and commands that a manifest names, whose paths and command lines may hold tags.
import path from "node:path";
import type { DataOptions } from "../../data/index.js";
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import type { Source } from "../../diagnostics/source.js";
import { runShell } from "../../session/shell.js";
import type { Layer, Recipe } from "../../values/layer.js";
import type { Dict } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { sourceOf } from "../disk.js";
import type { DocumentPath } from "../manifest/document-path.js";
import type { InlineRenderer } from "../manifest/inline.js";
import { needTrust } from "../trust.js";
import { filesMatching } from "./data-files.js";

const TIMEOUT_SECONDS = 60;

/** A command that gives values. */
interface Command {
  /** As the manifest has it, under `command` in the map at `location`. */
  text: string;
  location: DocumentPath;
  /** What it is run for, as messages say it. */
  subject: string;
  data: DataOptions;
  layerOf(output: Source): Layer | undefined;
}

export class SourceReader {
  constructor(
    readonly folder: string,
    private readonly trusted: boolean,
    readonly inline: InlineRenderer,
    readonly loading: LoadContext,
  ) {}

  /** `--lint` and `--list` run none, and no listing runs a stranger's. */
  get runsCommands(): boolean {
    const { inspecting, standInFor } = this.loading;
    return !inspecting || (this.trusted && !standInFor);
  }

  /** A file that has the braces in its name is taken as it is. */
  hasTags(file: string): boolean {
    return file.includes("{{") && !this.loading.disk.stat(path.resolve(this.folder, file));
  }

  /** The path that stands under `file` at `location`. A listing has none where that needs a missing value. */
  pathOf(file: string, location: DocumentPath, values: Dict): string | undefined {
    const render = (): string => this.inline.path(file, location, { value: values });
    return !this.hasTags(file) ? file : this.loading.inspecting ? unlessFailing(render) : render();
  }

  /** For the layer that is read from the path under `file`. */
  recipeOfPath(file: string, location: DocumentPath, values: Dict, subject: string): Recipe | undefined {
    return this.hasTags(file) ? this.inline.recipe("file", file, location, values, subject) : undefined;
  }

  /** The files that a path could name, whatever its tags give. */
  candidatesFor(file: string): string[] {
    const { folder, loading } = this;
    if (!this.hasTags(file)) return [path.resolve(folder, file)];
    return filesMatching(file, folder, loading);
  }

  /** The values that the command gives, unless it cannot be run. No diagnostic quotes what it prints. */
  run({ text, location, subject, data, layerOf }: Command, values: Dict): Promise<Layer | undefined> | undefined {
    const { session, report, inspecting } = this.loading;
    const at = location.at("command");
    if (!this.runsCommands) return undefined;
    if (!this.trusted) needTrust("run commands", at.key);
    const render = (): string => this.inline.command(text, location, values);
    const command = inspecting ? unlessFailing(render) : render();
    // It might act on a value that was refused.
    if (command === undefined || report.failed) return undefined;
    const recipe = this.inline.recipe("command", text, location, values, subject);
    const run = async (): Promise<Uint8Array> => {
      session.host.debug?.(`running the command for ${subject}`);
      const stderr = session.host.hookOutput ?? "ignore";
      const options = { cwd: this.folder, stdout: "pipe", stderr, timeoutSeconds: TIMEOUT_SECONDS } as const;
      const { failure, stdout } = await runShell(command, options, session);
      if (!failure) return stdout;
      const hint = "what it printed on standard output is not shown; run it by hand to see more";
      fail({ code: "command-failed", message: `the command for ${subject} ${failure}`, at, hint, safe: true });
    };
    const key = `${this.lastingNameOfFolder()}\0${command}`;
    const output = session.commandOutputs.get(key) ?? run();
    session.commandOutputs.set(key, output);
    return output.then((bytes) => {
      const layer = layerOf(sourceOf(`the command for ${subject}`, bytes, report, { at, data, secret: true }));
      return layer && { ...layer, recipe };
    });
  }

  /** A run that loads again has another checkout of its git source, and must not run the commands twice for that. */
  private lastingNameOfFolder(): string {
    const { fetched, workingDirectory } = this.loading.origin;
    return fetched ? `${fetched.id} ${fetched.commit} ${path.relative(workingDirectory, this.folder)}` : this.folder;
  }
}
