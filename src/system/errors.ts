import { getSystemErrorMap } from "node:util";

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** "permission denied", without the call and the paths of Node's own message. Other errors are thrown on. */
export function reasonOf(error: unknown): string {
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException | undefined)?.errno ?? 0)?.[1];
  if (reason === undefined) throw error;
  return reason;
}

/** What Linux tells under /proc, and nothing on other systems. */
export function fromProc(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}
