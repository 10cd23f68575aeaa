// Reaches the files and commands that a manifest names, whose paths and command lines may hold tags.
import path from "node:path";
import type { DataOptions } from "../../data/index.js";
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import type { Source } from "../../diagnostics/source.js";
import { runShell } from "../../session/shell.js";
import { hasTag } from "../../template/tag-patterns.js";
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

  /** Whether the path is to be filled in. A file that really has the braces in its name is taken as it is. */
  hasTags(file: string): boolean {
    return hasTag(file) && !this.loading.disk.stat(path.resolve(this.folder, file));
  }

  /**
   * The path that stands under `file` at `location`, with its tags filled in. Undefined if this load passes over it.
   */
  pathOf(file: string, location: DocumentPath, values: Dict): string | undefined {
    if (!this.hasTags(file)) return file;
    if (!this.loading.mode.readsTaggedPaths) return undefined;
    return this.fillIn(() => this.inline.path(file, location, { value: values }));
  }

  /** Records how the path under `file` was filled in, for the layer that is read from it. */
  recipeOfPath(file: string, location: DocumentPath, values: Dict, subject: string): Recipe | undefined {
    return this.hasTags(file) ? this.inline.recipe("file", file, location, values, subject) : undefined;
  }

  /** The files that a path could name, whatever its tags give. */
  candidatesFor(file: string): string[] {
    const { folder, loading } = this;
    if (!this.hasTags(file)) return [path.resolve(folder, file)];
    return filesMatching(file, folder, loading);
  }

  /** The values that the command gives, unless it is not to be run. No diagnostic quotes what it prints. */
  run(command: Command, values: Dict): Promise<Layer | undefined> | undefined {
    const { text, location, subject, data, layerOf } = command;
    const { report, mode } = this.loading;
    const at = location.at("command");
    if (!mode.runsCommands) return undefined;
    if (!this.trusted) {
      if (mode.ifUntrusted === "fail") needTrust("run commands", at.key);
      return undefined;
    }
    const line = this.fillIn(() => this.inline.command(text, location, values));
    // After an error, the command might act on a value that was refused.
    if (line === undefined || report.failed) return undefined;
    const recipe = this.inline.recipe("command", text, location, values, subject);
    return this.runOnce(line, command).then((bytes) => {
      const layer = layerOf(sourceOf(`the command for ${subject}`, bytes, report, { at, data, secret: true }));
      return layer && { ...layer, recipe };
    });
  }

  /** Renders a path or a command. A load that needs no values does without one that cannot be rendered. */
  private fillIn(render: () => string): string | undefined {
    return this.loading.mode.needsValues ? render() : unlessFailing(render);
  }

  /** The session keeps each command's output, for other manifests in the folder and for a run that loads again. */
  private runOnce(line: string, command: Command): Promise<Uint8Array> {
    const { commandOutputs } = this.loading.session;
    const key = `${this.lastingNameOfFolder()}\0${line}`;
    const output = commandOutputs.get(key) ?? this.runInShell(line, command);
    commandOutputs.set(key, output);
    return output;
  }

  private async runInShell(line: string, { location, subject }: Command): Promise<Uint8Array> {
    const { session } = this.loading;
    session.host.debug?.(`running the command for ${subject}`);
    const stderr = session.host.hookOutput ?? "ignore";
    const options = { cwd: this.folder, stdout: "pipe", stderr, timeoutSeconds: TIMEOUT_SECONDS } as const;
    const { failure, stdout } = await runShell(line, options, session);
    if (!failure) return stdout;
    const message = `the command for ${subject} ${failure}`;
    const hint = "what it printed on standard output is not shown; run it by hand to see more";
    fail({ code: "command-failed", message, at: location.at("command"), hint, quotesNothing: true });
  }

  /** A run that loads again has another checkout of its git source, and must not run the commands twice for that. */
  private lastingNameOfFolder(): string {
    const { fetched, workingDirectory } = this.loading.origin;
    return fetched ? `${fetched.id} ${fetched.commit} ${path.relative(workingDirectory, this.folder)}` : this.folder;
  }
}
