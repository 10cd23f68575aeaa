// The `chown` setting, as numbers. Node cannot look a name up, so the system's own commands do it.
import fs from "node:fs";
import { fail } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { fromProc } from "../system/errors.js";
import { library } from "../system/libraries.js";

/** What is absent stays as it is. */
export interface WantedOwner {
  uid?: number;
  gid?: number;
}

const HIGHEST_ID = 2 ** 32 - 2;

export class Owners {
  private readonly ids = new Map<string, number | undefined>();

  of({ settings: { chown }, entry, manifest }: Output): WantedOwner | undefined {
    if (chown === undefined) return undefined;
    const setter = [entry, manifest].find(
      (fields) => ("settings" in fields ? fields.settings : fields).chown === chown,
    );
    const at = setter?.location.at("chown") ?? entry.location;
    if (process.platform === "win32")
      fail({ code: "unknown-owner", message: "chown does not work on Windows", at, safe: true });
    const idOf = (kind: "user" | "group", name: string | undefined): number | undefined => {
      if (!name) return undefined;
      const key = `${kind} ${name}`;
      if (!this.ids.has(key)) this.ids.set(key, /^\d+$/.test(name) ? Number(name) : lookUp(kind, name));
      const id = this.ids.get(key);
      if (id !== undefined && id <= HIGHEST_ID) return id;
      const hint = "create it first, or give its number";
      fail({ code: "unknown-owner", message: `there is no ${kind} '${name}' on this machine`, at, hint });
    };
    const [user, group] = chown.split(":");
    return { uid: idOf("user", user), gid: idOf("group", group) };
  }
}

export function isOwnedBy({ uid, gid }: Required<WantedOwner>, wanted: WantedOwner | undefined): boolean {
  return uid === (wanted?.uid ?? uid) && gid === (wanted?.gid ?? gid);
}

/** The files come first, since an image may have no other programs. LDAP and macOS keep names elsewhere. */
function lookUp(kind: "user" | "group", name: string): number | undefined {
  const database = kind === "user" ? "passwd" : "group";
  const idIn = (lines: string): string | undefined =>
    lines
      .split("\n")
      .find((line) => line.startsWith(`${name}:`))
      ?.split(":")[2];
  const ask = (program: string, ...args: string[]): string =>
    /^-|\0/.test(name) ? "" : String(library("node:child_process").spawnSync(program, [...args, name]).stdout);
  const id =
    idIn(fromProc(() => fs.readFileSync(`/etc/${database}`, "utf8"))) ??
    (process.platform === "darwin"
      ? new RegExp(`^${kind[0]}id: (\\d+)$`, "m").exec(ask("dscacheutil", "-q", kind, "-a", "name"))?.[1]
      : idIn(ask("getent", database)));
  return id && /^\d+$/.test(id) ? Number(id) : undefined;
}
