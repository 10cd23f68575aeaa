// Which files may hold a secret, so that neither a diff nor a hook's output may show them.
import { secretFinder } from "../values/leaks.js";
import type { Change } from "./change.js";
import type { RenderedOrigin } from "./rendered-origin.js";

/** Whether a text holds one of the run's secrets. */
export type SecretTest = (text: string) => boolean;

/** Only a search finds a secret in an untracked file that read one last time, or in a file that a person put one in. */
export function secretTestFor(renderedOrigins: readonly RenderedOrigin[]): SecretTest {
  return secretFinder(renderedOrigins.flatMap(({ loading }) => loading.secrecy.texts()));
}

/** Completes "it is withheld, because …". Undefined for a file that may be shown. */
export function whySecret({ sensitive, existing }: Change, holdsSecret?: SecretTest): string | undefined {
  if (sensitive) return "the file may hold a secret";
  if (existing && (existing.mode & 0o044) === 0) return "only its owner may read the file";
  if (holdsSecret?.(existing?.read()?.toString() ?? "")) return "the old text holds a secret";
  return undefined;
}

/** A `verify` command may read all files, also those that `--tag`, `--shard` or a `when` leave out of this run. */
export function anyFileMayBeSecret(
  renderedOrigins: readonly RenderedOrigin[],
  { files, lockListsSecrets }: { files: readonly Change[]; lockListsSecrets?: boolean },
): boolean {
  if (lockListsSecrets || renderedOrigins.some(({ loading }) => loading.secrecy.hasAny)) return true;
  return files.some((change) => whySecret(change) !== undefined);
}
