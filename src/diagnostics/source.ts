/** Text that diagnostics can point into. */
export interface Source {
  /** As messages show it: a path from the current directory, or `<stdin>`. */
  readonly name: string;
  readonly text: string;
  /** Any of the text may be secret, so no message quotes it, not even a key. */
  secret: boolean;
  /** Some values in the text are secret: messages may name its keys and tags, but no line of it is shown. */
  sensitive?: boolean;
  /** Where the text stands in another source, as an inline template does in its manifest. */
  readonly within?: Place;
}

/** `offset` may be a getter: positions in data files are worked out only when a diagnostic needs them. */
export interface Place {
  readonly source: Source;
  readonly offset: number;
  /** For a tag that does not have the usual ones. A hint there is spelt in them. */
  readonly delimiters?: readonly [open: string, close: string] | undefined;
}

export interface Position {
  file: string;
  line: number;
  column: number;
}

const FRAME_WIDTH = 120;
const lineStartsBySource = new WeakMap<Source, number[]>();

export function placeAt(source: Source, line: number, column: number): Place {
  return { source, offset: (lineStarts(source)[line - 1] ?? source.text.length) + column - 1 };
}

/** A place in an inline template, as a place in the manifest that holds it. Any other place is left as it is. */
export function outermost(place: Place): Place {
  const { within, text } = place.source;
  if (!within) return place;
  // Quoting and indentation shift offsets, so count occurrences of the text at the place instead.
  const needle = text.slice(place.offset, place.offset + 2);
  let offset = within.offset - 1;
  for (let at = text.indexOf(needle); needle && at >= 0 && at <= place.offset; at = text.indexOf(needle, at + 1)) {
    offset = within.source.text.indexOf(needle, offset + 1);
    if (offset < 0) break;
  }
  return outermost({ source: within.source, offset: Math.max(offset, within.offset) });
}

export function positionOf(place: Place): Position {
  const { source, offset } = outermost(place);
  const starts = lineStarts(source);
  let low = 0;
  let high = starts.length;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (starts[middle]! <= offset) low = middle;
    else high = middle;
  }
  return { file: source.name, line: low + 1, column: offset - starts[low]! + 1 };
}

export function describePlace(place: Place): string {
  const { file, line, column } = positionOf(place);
  return `${file}:${line}:${column}`;
}

/** The source line with a caret under the place; nothing for a secret source. */
export function frameOf(place: Place): string | undefined {
  const { source, offset } = outermost(place);
  if (source.secret || source.sensitive || place.source.secret) return undefined;
  const { line, column } = positionOf({ source, offset });
  const lead = column > FRAME_WIDTH ? FRAME_WIDTH / 2 : column - 1;
  const cut = lead < column - 1 ? "…" : "";
  const before = cut + source.text.slice(offset - lead, offset);
  const after = source.text.slice(offset, offset + FRAME_WIDTH).split(/[\r\n]/, 1)[0]!;
  const gutter = " ".repeat(String(line).length);
  return `${line} | ${before}${after}\n${gutter} | ${before.replace(/[^\t]/gu, " ")}^`;
}

function lineStarts(source: Source): number[] {
  let starts = lineStartsBySource.get(source);
  if (!starts) {
    starts = [0];
    for (let at = source.text.indexOf("\n"); at >= 0; at = source.text.indexOf("\n", at + 1)) starts.push(at + 1);
    lineStartsBySource.set(source, starts);
  }
  return starts;
}
