// The one place that knows what is secret in a run. All inputs are declared to it before any value is read.
import type { Source } from "../diagnostics/source.js";
import { conceal, mapValues, secretTexts } from "../values/secrets.js";
import type { Dict, Value } from "../values/value.js";
import { type Declaration, holdsSecret, marksSecret, protect } from "./inputs/schema.js";

/** `all` for a file of secrets; `some` for one that gives a secret input its value, beside other values. */
type Share = "all" | "some";

export class Secrecy {
  /** The inputs that are secret, in whole or in part. */
  private inputs: readonly Declaration[] = [];
  /** A manifest could not be parsed, so any name may be a secret's. */
  private isIncomplete = false;
  /** The files that hold secrets, by real path. */
  private readonly files = new Map<string, Share>();
  /** Files whose values the run has taken as plain ones. */
  private readonly plainFiles = new Set<string>();
  /** Files that a secret path with a tag in it could name. */
  private readonly possibleFiles = new Set<string>();
  /** Every value so far that may have a secret in it. */
  private readonly values: Value[] = [];

  /** An input that one manifest declares secret is secret in all of the run. */
  declare(inputs: readonly Declaration[], { isComplete }: { isComplete: boolean }): void {
    this.inputs = inputs.filter(({ schema }) => holdsSecret(schema));
    this.isIncomplete = !isComplete;
  }

  /** Whether the job has secrets at all, be they given to this run or only declared. */
  get hasAny(): boolean {
    return this.inputs.length > 0 || this.files.size > 0 || this.texts().length > 0;
  }

  /** Whether an input of this name is secret, in whole or in part. */
  isInput(name: string): boolean {
    return this.inputs.some((input) => input.name === name);
  }

  /** Whether an input declares all of the value at these keys secret, as `["db", "password"]`. */
  isSecretAt([name, ...keys]: readonly string[]): boolean {
    return this.inputs.some((input) => input.name === name && marksSecret(input.schema, keys));
  }

  /** Whether a secret input takes its value from this environment variable. */
  isVariable(name: string): boolean {
    return this.inputs.some(({ schema }) => schema.env === name);
  }

  /** `values`, with what is declared secret made so. */
  protect(values: Dict): Dict {
    if (this.inputs.every(({ name }) => values.get(name) === undefined)) return values;
    return mapValues(values, (value, name) => {
      const declared = this.inputs.filter((input) => input.name === name);
      return declared.reduce((result, { schema }) => this.remember(protect(result, schema)), value);
    });
  }

  /** Makes all of a value secret, as for one that came from `--secrets`. */
  conceal<T extends Value>(value: T): T {
    return this.remember(conceal(value, "secret") as T);
  }

  /** Notes a value that has its secrets marked already, for `texts`. */
  remember<T extends Value>(value: T): T {
    this.values.push(value);
    return value;
  }

  /** The text of every secret met so far, whether or not a file read it. */
  texts(): string[] {
    return [...new Set(this.values.flatMap(secretTexts))];
  }

  /** Notes that a file holds secrets. A copy of it is then secret, and so is a file that includes it. */
  addFile(real: string, share: Share): void {
    if (this.files.get(real) !== "all") this.files.set(real, share);
  }

  /** Adds a file of values if one of its keys is a secret input, or the variable of one. */
  inspectFile(real: string, values: Dict): void {
    if (this.words.some((word) => values.get(word) !== undefined)) this.addFile(real, "some");
  }

  /** The names of the secret inputs and of their variables. */
  private get words(): string[] {
    return this.inputs.flatMap(({ name, schema }) => (typeof schema.env === "string" ? [name, schema.env] : name));
  }

  /** How much of the file is secret. Undefined if none of it is known to be. */
  shareOf(real: string): Share | undefined {
    return this.files.get(real);
  }

  addPossibleFile(real: string): void {
    this.possibleFiles.add(real);
  }

  isSecretToCopy(real: string): boolean {
    return this.files.has(real) || this.possibleFiles.has(real);
  }

  /** Whether the values of this file must be made secret, however it was reached. If not, that is remembered. */
  claimValuesOf(real: string): "secret" | "plain" {
    if (this.shareOf(real) === "all") return "secret";
    this.plainFiles.add(real);
    return "plain";
  }

  wasReadAsPlain(real: string): boolean {
    return this.plainFiles.has(real);
  }

  // Text that does not parse has no keys to go by, so the methods below search it for words. They make no value secret,
  // and only keep diagnostics from quoting the text.

  /** Marks a file of values, or any file that does not parse, as secret if it mentions a secret input. */
  screen(source: Source): void {
    source.secret ||= this.isIncomplete || this.words.some((word) => patternFor(word, "(?!\\w)").test(source.text));
  }

  /** Marks a manifest or a header as sensitive if it may give a secret input a value. To declare one is not enough. */
  screenLines(source: Source): void {
    source.sensitive ||= this.inputs.some(({ name }) => {
      const here = this.inputs.filter((input) => input.name === name && input.file === source.name);
      const uses = source.text.match(patternFor(name, "[\"']?\\s*:"))?.length ?? 0;
      return uses > here.length || here.some(({ schema }) => JSON.stringify(schema).includes('"default":'));
    });
  }
}

/** Matches `word` where it starts a word and is followed by the pattern `after`. */
function patternFor(word: string, after: string): RegExp {
  return new RegExp(`(?<!\\w)${word.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")}${after}`, "g");
}
