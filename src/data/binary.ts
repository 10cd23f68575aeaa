import { isUtf8 } from "node:buffer";
import { fail } from "../diagnostics/problem.js";
import { headOf, isWideText } from "./decode.js";

/** How files that people take for data begin, what they are, and what to do. */
const SIGNATURES: [RegExp, string, string][] = [
  [/^PK\x03\x04/, "a zip archive or an office document", "a workbook is read as .xlsx, or with format: xlsx"],
  [/^\xd0\xcf\x11\xe0/, "an .xls or password-protected workbook", "save it as .xlsx, with no password"],
  [/^(?:\x1f\x8b|\xfd7zXZ|\x28\xb5\x2f\xfd)/, "a compressed file", "unpack it first"],
  [/^\0GITCRYPT/, "a file that git-crypt has encrypted", "run git-crypt unlock"],
  [/^(?:%PDF-\d|\x89PNG|\xff\xd8\xff|SQLite format 3\0|PAR1\x15)/, "a binary file", "copy: writes a file as it is"],
];
/** Those that no text has: not tab, line ends, form feed, escape or DOS's end of file. */
const CONTROL = /[\0-\x08\x0e-\x19\x1c-\x1f]/;

/** A parser says more about a stray zero in its format than this could, so `anyText` tells that there is none. */
export function refuseBinary(bytes: Uint8Array, anyText: boolean): void {
  const head = headOf(bytes);
  const [, kind, hint] = SIGNATURES.find(([signature]) => signature.test(head)) ?? [];
  if (kind) refuse(kind, hint);
  const looksBinary = (anyText && bytes.includes(0)) || (CONTROL.test(head) && !isUtf8(bytes));
  if (looksBinary && !isWideText(bytes)) {
    refuse("a binary file", "a value is text: encode the file with base64 first, or write it as it is with copy:");
  }
}

function refuse(kind: string, hint?: string): never {
  fail({ code: "invalid-data", message: `found ${kind}, which is not a supported data format`, hint, safe: true });
}
