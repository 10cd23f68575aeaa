import type { Action } from "../api.js";
import type { Output } from "../render/output.js";
import type { Content } from "../text/lines.js";
import { isOwnedBy, type WantedOwner } from "./owner.js";

/** A file as it was when the plan was made. */
export interface Existing {
  mode: number;
  uid: number;
  gid: number;
  isLink: boolean;
  /** The same for every name of one file. */
  identity: string;
  holds(content: Content): boolean;
  /** Undefined where it may not be read. */
  read(): Buffer | undefined;
}

/** What a run does about one file. */
export interface Change {
  /** From the output root. */
  destination: string;
  /** Absolute, with symlinks resolved. */
  target: string;
  /** Another destination that the disk takes for the same name, and that this one replaces. */
  formerName?: string;
  /** The disk still lists the file under such a name. */
  isMisnamed?: boolean;
  action: Action;
  /** What apply does. A conflict may write markers, or may leave the file alone. */
  effect: "write" | "remove" | "none";
  /** What the file is to hold. */
  content: Content | undefined;
  existing: Existing | undefined;
  /** Exactly this, where the manifest sets it. */
  mode: number | undefined;
  /** Otherwise a new file gets this, less the umask. */
  newMode: number;
  owner: WantedOwner | undefined;
  inPlace: boolean;
  /** The old or the new content may hold a secret. */
  sensitive: boolean;
  /** The plan rests on `existing`, so the run fails if the file has changed since. */
  mustBeAsPlanned: boolean;
  /** It is written only where there is still no file. */
  isExclusive?: boolean;
  /** It cannot be made again, so it is flushed to the disk. */
  fsync: boolean;
  /** One, several blocks or patches, or none for a former output and the lock. */
  outputs: Output[];
}

export function newChange(destination: string, target: string, existing: Existing | undefined): Change {
  return {
    destination,
    target,
    action: "unchanged",
    effect: "none",
    content: undefined,
    existing,
    mode: undefined,
    newMode: 0o666,
    owner: undefined,
    inPlace: false,
    sensitive: false,
    mustBeAsPlanned: false,
    fsync: false,
    outputs: [],
  };
}

/** Sets the change's content, and with it what is to be done. */
export function setContent(change: Change, content: Content, same = change.existing?.holds(content)): void {
  const { existing, mode } = change;
  const isRight =
    existing &&
    same &&
    !change.isMisnamed &&
    isOwnedBy(existing, change.owner) &&
    (mode === undefined || mode === (existing.mode & 0o7777));
  change.content = content;
  change.action = isRight ? "unchanged" : existing ? "update" : "create";
  change.effect = isRight ? "none" : "write";
}

/** What an output has of its file. */
export function partOf({ block, settings }: Output): "whole" | "block" | "patch" {
  return block ? "block" : settings.exists === "patch" ? "patch" : "whole";
}

/** Whether apply has something to do for the change. */
export function hasEffect({ effect }: Change): boolean {
  return effect !== "none";
}

export function isOutOfDate({ action }: Change): boolean {
  return action !== "unchanged" && action !== "skip";
}
