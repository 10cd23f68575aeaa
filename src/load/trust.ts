// What a piped or fetched manifest may do only with --trust.
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { listOf } from "../values/list-of.js";
import type { EntryHooks, Hooks, Located, SettingKeys } from "./manifest/fields.js";

export function needTrust(what: string, at?: Place): never {
  const message = `a piped or fetched manifest needs --trust to ${what}`;
  fail({
    code: "untrusted",
    message,
    at,
    hint: "pass --trust if you would run its author's code",
    quotesNothing: true,
  });
}

/** Fails if this top level, entry or header would run a hook or give a file away. */
export function refusePowers({
  hooks,
  chown,
  location,
}: Located<SettingKeys & { hooks?: Located<Hooks & EntryHooks> }>): void {
  const { location: _, ...commands } = hooks ?? {};
  if (Object.values(commands).some((hook) => listOf(hook).length > 0)) needTrust("run hooks", location.at("hooks").key);
  if (chown !== undefined) needTrust("change who owns a file", location.at("chown").key);
}
