import { type Code, CODES } from "./codes.js";
import { type SafeSetting, verdictOn } from "./doubts.js";
import { type Diagnostic, TmpltrError } from "./error.js";
import { Failure, isRecoverable, type Problem } from "./problem.js";
import { describePlace, frameOf, outermost, type Place, positionOf } from "./source.js";

type Severity = Diagnostic["severity"];
type Outcome = Severity | "allowed";

interface Found {
  severity: Severity;
  problem: Problem;
  /** It is a warning that came before any manifest had said whether it is safe. */
  awaitsVerdict: boolean;
}

/** Collects a run's problems, so that all errors of a stage are shown together. */
export class Report {
  private found: Found[] = [];
  /** What became of each subject of `addOnce`: as an error, and as a warning under each `safe` setting. */
  private readonly outcomes = new Map<"error" | SafeSetting, Map<object, Outcome>>();
  /** How many errors there have been, counting those that `addOnce` left out as repeats. */
  errorsMet = 0;
  /** Names the file being made, while there is one. */
  making: ((problem: Problem) => string | undefined) | undefined;
  /** The setting of the manifest, the entry or the file at work. It decides what becomes of a doubt. */
  safe: SafeSetting | undefined;

  get failed(): boolean {
    return this.errorsMet > 0;
  }

  add(severity: Severity, problem: Problem, safe = this.safe): Outcome {
    const outcome = severity === "error" ? severity : verdictOn(problem.code, safe);
    if (outcome === "allowed") return outcome;
    const making = this.making?.(problem);
    const worded = outcome === severity ? problem : withWayToAllow(problem);
    const awaitsVerdict = outcome === "warning" && safe === undefined;
    this.found.push({ severity: outcome, problem: making ? { making, ...worded } : worded, awaitsVerdict });
    if (outcome === "error") this.errorsMet++;
    return outcome;
  }

  /** Adds one problem for each `subject`, such as a tag. Thousands of files may meet it, and describing it takes work. */
  addOnce(subject: object, severity: Severity, describe: () => Problem, safe = this.safe): void {
    const key = severity === "error" ? severity : (safe ?? false);
    if (!this.outcomes.has(key)) this.outcomes.set(key, new Map());
    const outcomes = this.outcomes.get(key)!;
    if (!outcomes.has(subject)) outcomes.set(subject, this.add(severity, describe(), safe));
    else if (outcomes.get(subject) === "error") this.errorsMet++;
  }

  /** Sets `safe` once the top manifests are read, and holds what was found until then to it too. */
  setFirstSafe(safe: SafeSetting): void {
    const waiting = this.found.filter(({ awaitsVerdict }) => awaitsVerdict);
    this.found = this.found.filter(({ awaitsVerdict }) => !awaitsVerdict);
    this.safe = safe;
    for (const { problem } of waiting) this.warn(problem);
  }

  /** Runs `work` under the `safe` setting of one part of a manifest, if that has its own. */
  under<T>(safe: SafeSetting | undefined, work: () => T): T {
    const outer = this.safe;
    this.safe = safe ?? outer;
    try {
      return work();
    } finally {
      this.safe = outer;
    }
  }

  error(problem: Problem): void {
    this.add("error", problem);
  }

  warn(problem: Problem, safe = this.safe): void {
    this.add("warning", problem, safe);
  }

  withdrawWarnings(code: Code): void {
    this.found = this.found.filter(({ severity, problem }) => severity === "error" || problem.code !== code);
  }

  /** Runs `work` and records its failure. */
  attempt<T>(work: () => T, via?: Place): T | undefined {
    try {
      return work();
    } catch (error) {
      this.absorb(error, via);
      return undefined;
    }
  }

  async attemptAsync<T>(work: () => Promise<T>, via?: Place): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.absorb(error, via);
      return undefined;
    }
  }

  private absorb(error: unknown, via?: Place): void {
    if (!isRecoverable(error)) throw error;
    for (const problem of [error.problem, ...error.others]) this.error({ via, ...problem });
  }

  stopOnErrors(): void {
    if (this.failed) throw new TmpltrError(this.diagnostics());
  }

  /** The error that the caller gets for whatever ended the run. `written` says that the files were written first. */
  errorFor(thrown: unknown, written = false): unknown {
    if (!(thrown instanceof Failure)) return thrown;
    for (const problem of [thrown.problem, ...thrown.others]) this.error(problem);
    return new TmpltrError(this.diagnostics(), written);
  }

  /** Each problem once, by file and line. Built late, when every secret source is known as one. */
  diagnostics(): Diagnostic[] {
    const seen = new Set<string>();
    const diagnostics: Diagnostic[] = [];
    for (const { severity, problem } of this.found) {
      const key = `${severity} ${problem.at ? describePlace(problem.at) : ""} ${problem.message}`;
      if (!seen.has(key)) diagnostics.push(toDiagnostic(severity, problem));
      seen.add(key);
    }
    const files = [...new Set(diagnostics.map(({ file }) => file))];
    const ranks = new Map(files.map((file, rank) => [file, rank]));
    return diagnostics.sort((a, b) => ranks.get(a.file)! - ranks.get(b.file)! || (a.line ?? 0) - (b.line ?? 0));
  }
}

export function toDiagnostic(severity: Severity, problem: Problem): Diagnostic {
  const { code, message, hint, quotesNothing } = problem;
  // A source with no name, such as the manifest made up for a lone template, is no place to point at.
  const [at, via] = [problem.at, problem.via].map((place) => (place?.source.name ? place : undefined));
  const withheld = at && !quotesNothing && (at.source.secret || outermost(at).source.secret);
  const diagnostic: Diagnostic = { severity, code, message: withheld ? CODES[code] : message };
  if (at) Object.assign(diagnostic, positionOf(at));
  const advice = withheld ? hintForSecretText(code) : hint && spelledFor(problem.at, hint);
  if (advice) diagnostic.hint = advice;
  const frame = at && frameOf(at);
  if (frame) diagnostic.frame = frame;
  if (via && !(at && onOneLine(at, via))) diagnostic.entry = describePlace(via);
  if (problem.making) diagnostic.making = problem.making;
  return diagnostic;
}

/** A value that may be misread has better ways out, and to allow its code would hide all other such values. */
function withWayToAllow(problem: Problem): Problem {
  if (problem.code === "misread") return problem;
  const allowing = `if it is right as it is, write safe: {allow: [${problem.code}]}`;
  return {
    ...problem,
    hint: problem.hint ? `${problem.hint}${problem.hint.endsWith("?") ? " Or" : "; or"} ${allowing}` : allowing,
  };
}

/** Hints are written with `{{` and `}}`. Other delimiters have no triple form, so a raw tag gets `&`. */
function spelledFor(at: Place | undefined, hint: string): string {
  const [open, close] = at?.delimiters ?? [];
  if (open === undefined) return hint;
  const respell = (_: string, raw?: string, body?: string): string =>
    `${open}${raw === undefined ? body : `& ${raw}`}${close}`;
  return hint.replace(/\{\{\{(.*?)\}\}\}|\{\{(.*?)\}\}/g, respell);
}

/** The hint that stands in for a problem's own, where that might quote a secret. */
function hintForSecretText(code: Code): string {
  const advice = code === "syntax" ? "check the indentation, and quote the value; " : "";
  return `${advice}the text is not shown, because it may hold secrets`;
}

function onOneLine(a: Place, b: Place): boolean {
  const first = positionOf(a);
  const second = positionOf(b);
  return first.file === second.file && first.line === second.line;
}
