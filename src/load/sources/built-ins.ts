import { fail } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { asGuessedText, guessType, type Value } from "../../values/value.js";
import type { Secrecy } from "../secrecy.js";
import { needTrust } from "../trust.js";

/** `@env` and `@now`, which are the same throughout a run. */
export class BuiltIns {
  private environment: Map<string, Value> | undefined;
  private now: string | undefined;

  constructor(
    private readonly confined: boolean,
    private readonly secrecy?: Secrecy,
  ) {}

  get(name: string, at: Place): Value | undefined {
    if (name === "@now") return (this.now ??= now(at));
    if (name !== "@env") return undefined;
    if (this.confined) needTrust("read the environment", at);
    const valueOf = (key: string, text = ""): Value =>
      this.secrecy?.isVariable(key) ? this.secrecy.conceal(asGuessedText(text)) : guessType(text);
    this.environment ??= new Map(Object.entries(process.env).map(([key, text]) => [key, valueOf(key, text)]));
    return this.environment;
  }
}

function now(at: Place): string {
  const epoch = process.env.SOURCE_DATE_EPOCH;
  if (epoch && !/^\d{1,11}$/.test(epoch)) {
    fail({ code: "invalid-data", message: "SOURCE_DATE_EPOCH must be whole seconds since 1970", at, safe: true });
  }
  return new Date(epoch ? Number(epoch) * 1000 : Date.now()).toISOString().replace(/\.\d+Z$/, "Z");
}
