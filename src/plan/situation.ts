// The facts about one output that the cases in decide.ts ask for. Those that take reading are worked out when asked.
import type { Output } from "../render/output.js";
import { asText, type Content, toBytes } from "../text/lines.js";
import { hasConflictMarkers } from "../text/merge.js";
import { digest, type Written } from "./lock/format.js";
import type { Planning } from "./planning.js";
import { takenForEdited } from "./problems.js";

/** What stands where an output goes: a whole file, or a block of one. */
export interface Current {
  /** It holds exactly the wanted text. */
  matches: boolean;
  /** Undefined where it may not be read. */
  read(): Content | undefined;
}

/** What is known of the text that the last run rendered. */
interface LastRendered {
  /** The text itself, where the lock or a replay has it. */
  text?: Content;
  /** Undefined for a sensitive file on a machine that has not written it, unless a replay has its text. */
  digests?: readonly string[];
}

export class Situation {
  readonly isTracked: boolean;
  /** What the lock says of the output, if it is tracked. */
  readonly record: Written | undefined;
  private knownFound: Content | undefined;
  private knownLast: LastRendered | undefined;

  constructor(
    readonly output: Output,
    /** Undefined for something that must not exist. */
    readonly wanted: Content | undefined,
    private readonly current: Current | undefined,
    readonly planning: Planning,
  ) {
    const history = output.manifest.track ? planning.history : undefined;
    this.isTracked = history !== undefined;
    this.record = history?.recall(output.destination, output.block?.name);
  }

  /** The entry's `exists` setting. */
  get exists(): Output["settings"]["exists"] {
    return this.output.settings.exists;
  }

  get isUpdate(): boolean {
    return this.planning.isUpdate;
  }

  get isUnforcedUpdate(): boolean {
    return this.planning.isUpdate && !this.planning.force;
  }

  get isWanted(): boolean {
    return this.wanted !== undefined;
  }

  get isThere(): boolean {
    return this.current !== undefined;
  }

  get matches(): boolean {
    return this.current?.matches === true;
  }

  get isInLock(): boolean {
    return this.record !== undefined;
  }

  get isOrWasSensitive(): boolean {
    return this.output.sensitive || this.record?.sensitive === true;
  }

  /** The text that is there. Undefined where there is none, or it may not be read. */
  get found(): Content | undefined {
    this.knownFound ??= this.current?.read();
    return this.knownFound;
  }

  get last(): LastRendered {
    this.knownLast ??= this.findLastRendered();
    return this.knownLast;
  }

  get differsOnlyInLineEnds(): boolean {
    const { found, wanted } = this;
    return found !== undefined && wanted !== undefined && digest(found) === digest(wanted);
  }

  /** An update brings a file to be merged, and the user has made one of that name already. */
  get isAddedByBoth(): boolean {
    return !this.isInLock && this.isUnforcedUpdate && this.exists === "merge" && this.found !== undefined;
  }

  /** A secret must not go into a file that the user made, which others may be able to read. */
  get mayHoldBothSides(): boolean {
    const { output, wanted = "", found = "" } = this;
    return !output.sensitive && asText(wanted) !== undefined && !isBinary(found);
  }

  get isUnedited(): boolean {
    const { output, found, last, planning } = this;
    if (last.digests) return isAmong(found, last.digests);
    // This machine has no record of the sensitive file, and yet a deployment must be able to give it a new secret.
    if (!planning.isUpdate) return this.exists !== "merge";
    const replay = planning.replays.get(output.manifest.owner);
    return found !== undefined && replay !== undefined && replay.differsOnlyInSecrets(output, found);
  }

  get hasConflictMarkers(): boolean {
    return this.found !== undefined && hasConflictMarkers(toBytes(this.found));
  }

  /** Whether the template gives what it gave last time, for a file that can be read. A new secret is a change. */
  get isWantedAsBefore(): boolean {
    const { found, wanted, record } = this;
    if (found === undefined || wanted === undefined) return false;
    return record?.base === undefined ? isAmong(wanted, this.last.digests) : toBytes(record.base) === toBytes(wanted);
  }

  /**
   * A merge takes three texts. A secret must not go into a file that has had none, which others may be able to read.
   */
  get canBeMerged(): boolean {
    const { output, found, wanted, record, last } = this;
    if (found === undefined || wanted === undefined || last.text === undefined) return false;
    const getsFirstSecret = output.sensitive && !record?.sensitive;
    return !getsFirstSecret && !isBinary(found);
  }

  /** The lock has nothing of a sensitive file's text. The state folder may have its digest, and a replay the text. */
  private findLastRendered(): LastRendered {
    const { output, record, found } = this;
    const { history, replays, report, force } = this.planning;
    if (!record) return {};
    const digests = history?.digestsOf(record);
    if (!record.sensitive) return { text: record.base, digests };
    // A file that is known to be unedited needs no replay, and no guess may overrule that.
    if (found === undefined || isAmong(found, digests)) return { digests };
    const text = replays.get(output.manifest.owner)?.baseOf(output, found, digests);
    if (text === undefined) return { digests };
    const isGuess = !isAmong(text, digests) && digest(found) !== digest(text);
    if (isGuess && !force) report.warn(takenForEdited(output));
    return { text, digests: [digest(text)] };
  }
}

function isAmong(text: Content | undefined, digests: readonly string[] | undefined): boolean {
  return text !== undefined && digests !== undefined && digests.includes(digest(text));
}

function isBinary(content: Content): boolean {
  return toBytes(content).includes("\0");
}
