// Which of the manifests' files a run makes. Every option that leaves some out belongs here: a partial run must not take
// the files that it left out for former outputs, and remove them.
import type { Options } from "../api.js";
import { listOf } from "../values/list-of.js";
import { parseShard } from "./shard.js";

export type SubsetOptions = Pick<Options, "tag" | "shard">;

/** Whether the run takes an entry that has these tags. */
type EntryRule = (tags: readonly string[]) => boolean;

export class Subset {
  /** The tags that the options name. One that no entry has gets a warning. */
  readonly namedTags: readonly string[];
  /** An entry is taken if it passes all of them. To add a rule is all that it takes to make the run partial. */
  private readonly entryRules: EntryRule[] = [];
  private readonly shard: string | undefined;

  constructor({ tag, shard }: SubsetOptions) {
    const wanted = listOf(tag);
    if (wanted.length > 0) this.entryRules.push((tags) => tags.some((each) => wanted.includes(each)));
    this.namedTags = wanted;
    this.shard = shard;
  }

  /** Whether the run may make only some of its manifests' files. */
  get isPartial(): boolean {
    return !this.hasAllEntries || this.shard !== undefined;
  }

  /** A shard has all entries, and leaves out some of their files afterwards. */
  get hasAllEntries(): boolean {
    return this.entryRules.length === 0;
  }

  takesEntry(tags: readonly string[]): boolean {
    return this.entryRules.every((rule) => rule(tags));
  }

  /** Gives the test for a file's destination. It fails here if the shard is misspelt, even for a run with no files. */
  destinationTest(): (destination: string) => boolean {
    return this.shard === undefined ? () => true : parseShard(this.shard);
  }
}
