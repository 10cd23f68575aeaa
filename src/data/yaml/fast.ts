// One pass over the YAML that people and programs commonly write. It words no errors: it answers or gives up.
import { LIMITS } from "../../diagnostics/limits.js";
import type { Data } from "../../values/value.js";
import { UNNAMED_DATA } from "../heap.js";
import type { Outline } from "../outline.js";
import { withLineFeeds } from "../text.js";
import { type AliasFault, Anchors, plainScalar } from "./meaning.js";
import {
  AMPERSAND,
  APOSTROPHE,
  CLOSE_LIST,
  CLOSE_MAP,
  COLON,
  COMMA,
  DASH,
  GaveUp,
  GREATER,
  type Nesting,
  NEWLINE,
  OPEN_LIST,
  OPEN_MAP,
  PIPE,
  QUOTE,
  STAR,
  YamlScanner,
} from "./scanner.js";

/** YAML allows 1024 characters from the start of a key to its colon. */
const LONGEST_KEY = 1000;
const MOST_SHARED_KEYS = 500;
/** Stands for an offset or a column that there is not. It is less than any real one. */
const NONE = -1;

/** Gives each document, an empty one as null. If the text needs `yaml`, it tells `onGiveUp` where and gives undefined. */
export function readPlainYaml(text: string, outline?: Outline, onGiveUp?: (stop: GaveUp) => void): Data[] | undefined {
  try {
    return new FastReader(withLineFeeds(text), outline).documents();
  } catch (error) {
    if (!(error instanceof GaveUp)) throw error;
    onGiveUp?.(error);
    return undefined;
  }
}

/** `parent` is the indentation of the block collection around a node. A block node is read up to the next content. */
class FastReader extends YamlScanner {
  private anchors!: Anchors;
  private depth = 0;
  /** Where the node last read began, or NONE if it was empty. */
  private nodeAt = 0;
  /** A long list of maps repeats a few keys, and one string for each saves a fifth of the memory. */
  private readonly keys = new Map<string, string>();

  constructor(
    text: string,
    private readonly outline?: Outline,
  ) {
    super(text);
  }

  documents(): Data[] {
    const documents: Data[] = [];
    // `yaml` gives these characters a meaning of its own.
    if (/[\x02\x18\x1f\ufeff]/.test(this.text)) this.giveUp();
    this.seekContent(0);
    while (this.at < this.text.length) {
      this.anchors = this.newAnchors();
      const marked = this.indent < 0 && this.atMarker("---");
      if (marked) this.at += 3;
      else if (this.indent < 0 || documents.length > 0) this.giveUp();
      documents.push(marked ? this.value(NONE, NONE) : this.content(NONE, this.indent));
      this.outline?.note(documents, documents.length - 1, Math.max(this.nodeAt, 0));
      if (this.indent >= 0) this.giveUp();
      if (this.atMarker("...")) {
        this.at += 3;
        this.nextLine();
        if (this.indent >= 0) this.giveUp();
      }
    }
    return documents;
  }

  private newAnchors(): Anchors {
    return new Anchors((why, offset) => this.refuse(why, offset), this.outline);
  }

  private refuse(why: AliasFault, offset: number): never {
    throw new GaveUp(offset, why === "depth" || why === "aliasedValues" ? why : undefined);
  }

  /** What follows a colon, a dash or `---`. Only after a dash, at `dashAt`, may a collection open on the same line. */
  private value(parent: number, dashAt: number): Data {
    // After a dash, a tab counts as indentation.
    if (dashAt >= 0 && this.text[this.at + this.indentAt(this.at)] === "\t") this.giveUp();
    const anchor = this.skipSpaces() === AMPERSAND ? this.anchors.open(this.anchorName()) : undefined;
    let data: Data = null;
    UNNAMED_DATA.countValue();
    if (this.skipSpaces() !== NEWLINE) {
      data = this.content(parent, dashAt >= 0 && !anchor ? parent + this.at - dashAt : NONE);
    } else {
      this.nextLine();
      const isFlushList = dashAt < 0 && this.indent === parent && parent >= 0 && this.atIndicator(DASH);
      if (this.indent > parent || isFlushList) data = this.content(parent, this.indent);
      else this.nodeAt = NONE;
    }
    if (anchor && this.text.charCodeAt(this.nodeAt) === STAR) throw new GaveUp(this.nodeAt);
    if (anchor) anchor.data = data;
    return data;
  }

  /** `column` is NONE where no block collection may open. */
  private content(parent: number, column: number): Data {
    const start = this.at;
    const code = this.peek();
    let data: Data;
    if (column >= 0 && this.atIndicator(DASH)) data = this.blockList(column);
    else if (code === PIPE || code === GREATER) data = this.blockScalar(parent);
    else if (code === OPEN_LIST || code === OPEN_MAP || code === STAR) {
      data = this.flowNode(parent, "outermost");
      this.nextLine();
    } else data = this.scalarOrMap(parent, column);
    this.nodeAt = start;
    return data;
  }

  private scalarOrMap(parent: number, column: number): Data {
    const start = this.at;
    const quoted = this.atQuote();
    const text = quoted ? this.quoted() : this.plain("block");
    const end = this.at;
    if (this.skipSpaces() === COLON && column >= 0) return this.blockMap(column, text, start);
    this.nextLine();
    if (quoted) return text;
    return this.indent > parent ? this.plainLines(start, end, parent) : plainScalar(text);
  }

  private blockList(column: number): Data[] {
    const list: Data[] = [];
    this.descend();
    do {
      const dashAt = this.at;
      this.at++;
      list.push(this.value(column, dashAt));
      this.outline?.note(list, list.length - 1, Math.max(this.nodeAt, dashAt));
    } while (this.indent === column && this.atIndicator(DASH));
    if (this.indent > column) this.giveUp();
    this.depth--;
    return this.compact(list);
  }

  private blockMap(column: number, firstKey: string, start: number): Map<string, Data> {
    const map = new Map<string, Data>();
    let key = firstKey;
    let keyAt = start;
    let merges = false;
    this.descend();
    for (;;) {
      if (!this.atIndicator(COLON) || this.at - keyAt > LONGEST_KEY || this.lastBreakInQuotes > keyAt) this.giveUp();
      this.at++;
      this.put(map, key, keyAt, this.value(column, NONE));
      merges ||= this.isMergeKey(key, keyAt);
      if (this.indent < column) break;
      if (this.indent > column) this.giveUp();
      keyAt = this.at;
      key = this.atQuote() ? this.quoted() : this.plain("block");
      this.skipSpaces();
    }
    this.depth--;
    return merges ? this.anchors.merge(map, start) : map;
  }

  private flowNode(parent: number, nesting: Nesting): Data {
    const anchor = this.peek() === AMPERSAND ? this.anchors.open(this.anchorName()) : undefined;
    const code = this.skipSpaces();
    const start = this.at;
    UNNAMED_DATA.countValue();
    let data: Data;
    if (code === QUOTE || code === APOSTROPHE) data = this.quoted();
    else if (code === OPEN_MAP) data = this.flowMap(parent, nesting);
    else if (code === OPEN_LIST) data = this.flowList(parent, nesting);
    else if (code === STAR && !anchor) data = this.anchors.resolve(this.anchorName(), this.depth, start);
    else data = plainScalar(this.plain("flow"));
    if (anchor) anchor.data = data;
    this.nodeAt = start;
    return data;
  }

  private flowList(parent: number, nesting: Nesting): Data[] {
    const list: Data[] = [];
    for (let first = true; this.nextInFlow(first, CLOSE_LIST, parent, nesting); first = false) {
      list.push(this.flowNode(parent, "inner"));
      this.outline?.note(list, list.length - 1, this.nodeAt);
    }
    return this.compact(list);
  }

  /** A list that has grown has room for 16 more items. An outline knows a list by its identity. */
  private compact(list: Data[]): Data[] {
    return this.outline ? list : list.slice();
  }

  private flowMap(parent: number, nesting: Nesting): Map<string, Data> {
    const map = new Map<string, Data>();
    const start = this.at;
    let merges = false;
    for (let first = true; this.nextInFlow(first, CLOSE_MAP, parent, nesting); first = false) {
      const keyAt = this.at;
      const key = this.atQuote() ? this.quoted() : this.plain("flow");
      if (this.skipSpaces() !== COLON) this.giveUp();
      this.at++;
      this.skipInFlow(parent, "inner");
      this.put(map, key, keyAt, this.flowNode(parent, "inner"));
      merges ||= this.isMergeKey(key, keyAt);
    }
    return merges ? this.anchors.merge(map, start) : map;
  }

  /** Passes the opening bracket or a comma, and tells whether an item follows; if none does, the closing bracket too. */
  private nextInFlow(first: boolean, closer: number, parent: number, nesting: Nesting): boolean {
    if (first) this.descend();
    if (first || this.skipInFlow(parent, nesting) === COMMA) {
      this.at++;
      if (this.skipInFlow(parent, nesting) !== closer) return true;
    }
    if (this.peek() !== closer) this.giveUp();
    this.at++;
    this.depth--;
    return false;
  }

  private put(map: Map<string, Data>, key: string, keyAt: number, value: Data): void {
    const { size } = map;
    const shared = this.keys.get(key);
    if (shared === undefined && this.keys.size < MOST_SHARED_KEYS) this.keys.set(key, key);
    map.set(shared ?? key, value);
    const isRepeated = map.size === size;
    if (isRepeated) throw new GaveUp(keyAt);
    this.outline?.note(map, key, keyAt, Math.max(this.nodeAt, keyAt));
  }

  /** A `"<<"` in quotes is an ordinary key. */
  private isMergeKey(key: string, keyAt: number): boolean {
    return key === "<<" && this.text[keyAt] === "<";
  }

  private atQuote(): boolean {
    const code = this.peek();
    return code === QUOTE || code === APOSTROPHE;
  }

  private descend(): void {
    this.depth++;
    if (this.depth > LIMITS.depth) this.refuse("depth", this.at);
  }
}
