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
  /** It is the same for every name of one file. */
  identity: string;
  holds(content: Content): boolean;
  /** Undefined where it may not be read. */
  read(): Buffer | undefined;
}

/** What a run does about one file. */
export interface Change {
  /** The path from the output root. */
  destination: string;
  /** The absolute path, with symlinks resolved. */
  target: string;
  /** Another destination that the disk takes for the same name, and that this one replaces. */
  formerName?: string;
  /** The disk still lists the file under its former name. */
  isMisnamed?: boolean;
  action: Action;
  /** What apply does. A conflict may write markers, or may leave the file alone. */
  effect: "write" | "remove" | "none";
  /** What the file is to hold. */
  content: Content | undefined;
  existing: Existing | undefined;
  /** The exact mode, where the manifest sets one. */
  mode: number | undefined;
  /** Without `mode`, a new file gets this one, less the umask. */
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
  /** Most files have one. Blocks and patches may share a file, and a former output and the lock have none. */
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

/**
 * Sets the change's content, and with it what is to be done. A caller that knows whether the file keeps its bytes says
 * so in `contentStays`, which saves reading it.
 */
export function setContent(change: Change, content: Content, contentStays = change.existing?.holds(content)): void {
  const { existing } = change;
  change.content = content;
  if (existing && contentStays && hasRightAttributes(change, existing)) {
    change.action = "unchanged";
    change.effect = "none";
  } else {
    change.action = existing ? "update" : "create";
    change.effect = "write";
  }
}

function hasRightAttributes({ isMisnamed, owner, mode }: Change, existing: Existing): boolean {
  return !isMisnamed && isOwnedBy(existing, owner) && (mode === undefined || mode === (existing.mode & 0o7777));
}

/** Whether apply has something to do for the change. */
export function hasEffect({ effect }: Change): boolean {
  return effect !== "none";
}

export function isOutOfDate({ action }: Change): boolean {
  return action !== "unchanged" && action !== "skip";
}
