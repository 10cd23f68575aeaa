// The `chown` setting, as numbers. Node cannot look a name up, so the system's own commands do it.
import fs from "node:fs";
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import type { Output } from "../render/output.js";
import { fromProc } from "../system/errors.js";
import { library } from "../system/libraries.js";

/** What is absent stays as it is. */
export interface WantedOwner {
  uid?: number;
  gid?: number;
}

type Kind = "user" | "group";

const HIGHEST_ID = 2 ** 32 - 2;

export class Owners {
  private readonly ids = new Map<string, number | undefined>();

  of(output: Output): WantedOwner | undefined {
    const { chown } = output.settings;
    if (chown === undefined) return undefined;
    const at = placeOfChown(output);
    if (process.platform === "win32")
      fail({ code: "unknown-owner", message: "chown does not work on Windows", at, quotesNothing: true });
    const [user, group] = chown.split(":");
    return { uid: this.idOf("user", user, at), gid: this.idOf("group", group, at) };
  }

  private idOf(kind: Kind, name: string | undefined, at: Place): number | undefined {
    if (!name) return undefined;
    const key = `${kind} ${name}`;
    if (!this.ids.has(key)) this.ids.set(key, /^\d+$/.test(name) ? Number(name) : lookUp(kind, name));
    const id = this.ids.get(key);
    if (id !== undefined && id <= HIGHEST_ID) return id;
    const hint = "create it first, or give its number";
    fail({ code: "unknown-owner", message: `there is no ${kind} '${name}' on this machine`, at, hint });
  }
}

/** The setting may stand in the entry or in its manifest. If it comes from further up, this gives the entry. */
function placeOfChown({ settings: { chown }, entry, manifest }: Output): Place {
  const setter = [entry, manifest].find((fields) => ("settings" in fields ? fields.settings : fields).chown === chown);
  return setter?.location.at("chown") ?? entry.location;
}

export function isOwnedBy({ uid, gid }: Required<WantedOwner>, wanted: WantedOwner | undefined): boolean {
  return uid === (wanted?.uid ?? uid) && gid === (wanted?.gid ?? gid);
}

/** The files come first, since an image may have no other programs. LDAP and macOS keep names elsewhere. */
function lookUp(kind: Kind, name: string): number | undefined {
  const database = kind === "user" ? "passwd" : "group";
  const lines = fromProc(() => fs.readFileSync(`/etc/${database}`, "utf8"));
  let id = idIn(lines, name);
  if (process.platform === "darwin") {
    const field = kind === "user" ? /^uid: (\d+)$/m : /^gid: (\d+)$/m;
    id ??= field.exec(ask("dscacheutil", ["-q", kind, "-a", "name"], name))?.[1];
  } else {
    id ??= idIn(ask("getent", [database], name), name);
  }
  return id && /^\d+$/.test(id) ? Number(id) : undefined;
}

/** The lines are like `app:x:1000:…`. */
function idIn(lines: string, name: string): string | undefined {
  const line = lines.split("\n").find((each) => each.startsWith(`${name}:`));
  return line?.split(":")[2];
}

/** Gives what the program prints about the name. A name that it would take for a flag is not asked about. */
function ask(program: string, args: readonly string[], name: string): string {
  if (/^-|\0/.test(name)) return "";
  return String(library("node:child_process").spawnSync(program, [...args, name]).stdout);
}
