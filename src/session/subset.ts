// Which of the manifests' files a run makes. Every option that leaves some out belongs here: a partial run must not take
// the files that it left out for former outputs, and remove them.
import type { Options } from "../api.js";
import { listOf } from "../values/list-of.js";
import { parseShard } from "./shard.js";

/** Whether the run takes an entry that has `tags`, if the option has named the tags `given`. */
type EntryRule = (tags: readonly string[], given: readonly string[]) => boolean;

/** A row for each option that picks entries by their tags. It applies, and makes the run partial, if the option is given. */
const ENTRY_RULES = {
  tag: (tags, given) => tags.some((tag) => given.includes(tag)),
} satisfies { [Name in keyof Options]?: EntryRule };

type TagOption = keyof typeof ENTRY_RULES;

/** Each must be passed, even where it is undefined, so that none can be forgotten. */
export type SubsetOptions = { [Name in TagOption | "shard"]: Options[Name] };

export class Subset {
  /** The tags that the options name. One that no entry has gets a warning. */
  readonly namedTags: string[] = [];
  private readonly entryTests: ((tags: readonly string[]) => boolean)[] = [];
  private readonly shard: string | undefined;

  constructor(options: SubsetOptions) {
    for (const name of Object.keys(ENTRY_RULES) as TagOption[]) {
      // A copy, since the caller may change its list between `plan` and `apply`.
      const given = [...listOf(options[name])];
      if (given.length === 0) continue;
      this.entryTests.push((tags) => ENTRY_RULES[name](tags, given));
      this.namedTags.push(...given);
    }
    this.shard = options.shard;
  }

  /** Whether the run may make only some of its manifests' files. */
  get isPartial(): boolean {
    return !this.hasAllEntries || this.shard !== undefined;
  }

  /** A shard has all entries, and leaves out some of their files afterwards. */
  get hasAllEntries(): boolean {
    return this.entryTests.length === 0;
  }

  takesEntry(tags: readonly string[]): boolean {
    return this.entryTests.every((passes) => passes(tags));
  }

  /** Gives the test for a file's destination. It fails here if the shard is misspelt, even for a run with no files. */
  destinationTest(): (destination: string) => boolean {
    return this.shard === undefined ? () => true : parseShard(this.shard);
  }
}
