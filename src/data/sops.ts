// SOPS leaves a file valid and encrypts only its values, so without this check `ENC[…]` would be written as a password.
import { fail } from "../diagnostics/problem.js";
import type { Source } from "../diagnostics/source.js";

const MAC = /\b(?:sops_)?mac["']?\s*[:=]\s*["']?ENC\[AES256_GCM,/;
/** Where SOPS keeps its own keys: at the top level. */
const METADATA = [
  // JSON, which is also what it makes of a file of any other format.
  /^\s*\{[^]*"sops"\s*:\s*\{/,
  // YAML, INI and dotenv.
  /^(?:["']?sops["']?:|\[sops\]|sops_mac=)/m,
];

export function refuseEncrypted(source: Source): void {
  const { name, text } = source;
  const offset = text.includes("ENC[AES256_GCM,") ? text.search(MAC) : -1;
  // A page with a code fence merely shows such a file.
  if (offset < 0 || /^(?:```|~~~)/m.test(text) || !METADATA.some((pattern) => pattern.test(text))) return;
  const file = /^[\w./-]+$/.test(name) && !name.startsWith("/dev/") ? name : "FILE";
  fail({
    code: "invalid-data",
    message: "this file is still encrypted with SOPS",
    at: { source, offset },
    hint: `decrypt it on the way in: --secrets <(sops -d ${file}), or in the manifest, command: sops -d ${file}`,
    quotesNothing: true,
  });
}
