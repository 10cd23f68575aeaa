// What the rest of the program knows of an output format.
import type { Validator } from "../validate.js";
import type { Escaper } from "./escaper.js";

export type CommentSigns = readonly [open: string, close?: string];

export interface Format<Name extends string = string> {
  readonly name: Name;
  /** The paths that `exact` picks it for. A path has forward slashes, and always one before the file's name. */
  readonly paths?: readonly RegExp[];
  /** Its paths allow any ending, but a file such as `Dockerfile.md` is prose about it. */
  readonly yieldsToProse?: true;
  /** It is picked for a file that starts so, if the file's names say nothing. */
  readonly opening?: RegExp;
  readonly escape: Escaper;
  readonly validate?: Validator | undefined;
  /** The markers of a block are written as such comments. */
  readonly comment: CommentSigns;
  /** The general format whose syntax it has, as Compose's files have YAML's. */
  readonly dialectOf?: string;
  /** For a format of a manifest's own: the built-in one that it is `like`, directly or by way of others. */
  readonly builtOn?: Format | undefined;
}

/** `yaml` for `yaml`, for `compose`, and for a format that is `like` one of them. */
export function familyOf(format: Format): string {
  const { dialectOf, name } = format.builtOn ?? format;
  return dialectOf ?? name;
}
