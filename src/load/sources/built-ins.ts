import { fail } from "../../diagnostics/problem.js";
import type { Report } from "../../diagnostics/report.js";
import type { Place } from "../../diagnostics/source.js";
import { asGuessedText, guessType, UnusableSecret, type Value } from "../../values/value.js";
import type { Secrecy } from "../secrecy.js";
import { needTrust } from "../trust.js";
import { damageToVariable } from "./environment.js";

/** `@env` and `@now`, which are the same throughout a run. */
export class BuiltIns {
  private environment: Environment | undefined;
  private now: string | undefined;

  constructor(
    /** The manifests are a git source's, and not trusted. */
    private readonly confined: boolean,
    private readonly report: Report,
    private readonly secrecy?: Secrecy,
  ) {}

  get(name: string, at: Place): Value | undefined {
    if (name === "@now") {
      this.now ??= now(at);
      return this.now;
    }
    if (name !== "@env") return undefined;
    if (this.confined) needTrust("read the environment", at);
    this.environment ??= new Environment(this.report, this.secrecy, at);
    this.environment.tag = at;
    return this.environment;
  }
}

/** The variables. One that is not UTF-8 is pointed out when it is looked up, since a run uses few of them. */
class Environment extends Map<string, Value> {
  private readonly toWarnOf = new Set<string>();

  constructor(
    private readonly report: Report,
    secrecy: Secrecy | undefined,
    /** The tag that asked for `@env` last. */
    public tag: Place,
  ) {
    super();
    for (const [name, text = ""] of Object.entries(process.env)) {
      const damage = damageToVariable(name);
      if (secrecy?.isVariable(name)) {
        this.set(name, damage ? new UnusableSecret(damage) : secrecy.conceal(asGuessedText(text)));
      } else {
        this.set(name, guessType(text));
        if (damage) this.toWarnOf.add(name);
      }
    }
  }

  override get(name: string): Value | undefined {
    if (this.toWarnOf.has(name)) {
      this.toWarnOf.delete(name);
      this.report.warn(damageToVariable(name, this.tag)!);
    }
    return super.get(name);
  }
}

function now(at: Place): string {
  const epoch = process.env.SOURCE_DATE_EPOCH;
  if (epoch && !/^\d{1,11}$/.test(epoch)) {
    fail({
      code: "invalid-data",
      message: "SOURCE_DATE_EPOCH must be whole seconds since 1970",
      at,
      quotesNothing: true,
    });
  }
  return new Date(epoch ? Number(epoch) * 1000 : Date.now()).toISOString().replace(/\.\d+Z$/, "Z");
}
