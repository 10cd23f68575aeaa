import { fail } from "../diagnostics/problem.js";

/** Which destinations `I/N` takes. It goes by the path alone, so adding a file moves no other to another shard. */
export function parseShard(shard: string): (destination: string) => boolean {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count) {
    fail({
      code: "usage",
      message: `--shard needs I/N with I from 1 to N, found '${shard}'`,
      hint: "as in --shard 2/4",
    });
  }
  return (destination) => hash(destination) % count === index - 1;
}

/** FNV-1a, then mixed, because its low bits follow those of the characters. Changing it would reshuffle shards. */
function hash(text: string): number {
  let state = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) state = Math.imul(state ^ text.charCodeAt(i), 0x01000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  return (state ^ (state >>> 13)) >>> 0;
}
