import { isUtf8 } from "node:buffer";
import { fail } from "../diagnostics/problem.js";
import { headOf, isWideText } from "./decode.js";

/** How files that people take for data begin, what they are, and what to do. */
const SIGNATURES: [start: RegExp, kind: string, hint: string][] = [
  [/^PK\x03\x04/, "a zip archive or an office document", "a workbook is read as .xlsx, or with format: xlsx"],
  [/^\xd0\xcf\x11\xe0/, "an .xls or password-protected workbook", "save it as .xlsx, with no password"],
  [/^(?:\x1f\x8b|\xfd7zXZ|\x28\xb5\x2f\xfd)/, "a compressed file", "unpack it first"],
  [/^\0GITCRYPT/, "a file that git-crypt has encrypted", "run git-crypt unlock"],
  [/^(?:%PDF-\d|\x89PNG|\xff\xd8\xff|SQLite format 3\0|PAR1\x15)/, "a binary file", "copy: writes a file as it is"],
];
/** The control characters that no text has. Tab, line ends, form feed, escape and DOS's end of file are allowed. */
const CONTROL = /[\0-\x08\x0e-\x19\x1c-\x1f]/;

/** A stray zero byte is left to the parser if the format has one, since a parser can say where it is. */
export function refuseBinary(bytes: Uint8Array, { hasParser }: { hasParser: boolean }): void {
  const head = headOf(bytes);
  const [, kind, hint] = SIGNATURES.find(([signature]) => signature.test(head)) ?? [];
  if (kind) refuse(kind, hint);
  const looksBinary = (!hasParser && bytes.includes(0)) || (CONTROL.test(head) && !isUtf8(bytes));
  if (looksBinary && !isWideText(bytes)) {
    refuse("a binary file", "a value is text: encode the file with base64 first, or write it as it is with copy:");
  }
}

function refuse(kind: string, hint?: string): never {
  fail({
    code: "invalid-data",
    message: `found ${kind}, which is not a supported data format`,
    hint,
    quotesNothing: true,
  });
}
