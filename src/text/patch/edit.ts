// Edits a text until it holds a wanted tree. Each pass parses the text once and makes all edits that do not touch each
// other, so the number of passes does not grow with the number of keys. The last parse confirms the result.
import { lineEndOf } from "../../escape/core/escaper.js";
import {
  differences,
  type Edit,
  isSame,
  Mismatch,
  type Parsed,
  type Parser,
  type Path,
  type Splice,
  SyntaxFault,
  type PatchTree,
  treeAt,
} from "./tree.js";

/** How many edits one path may take. A list of Compose's variables takes three: items change, some go, its last goes. */
const MOST_TRIES = 3;

/** A pass ends early where the layout shifts, so that later edits see that. Each costs a parse, so there are few. */
const MOST_EARLY_ENDS = 4;

/** A path that the patches change. */
interface Difference {
  path: Path;
  tries: number;
}

interface Goal {
  wanted: PatchTree;
  /** How the patches spell their keys. */
  keys: ReadonlyMap<string, string>;
  pending: Difference[];
  /** How many passes have ended early. */
  earlyEnds: number;
}

/** An edit that is ready to be made. It holds nothing of the parse, which can then be freed before the next. */
interface Step {
  /** The first of the paths that it serves. */
  path: Path;
  splices: Splice[];
}

/** `decide` is given what the text holds, and says what it is to hold. Undefined leaves it alone. */
export function editInto(
  text: string,
  parse: Parser,
  keys: Goal["keys"],
  decide: (tree: PatchTree | undefined) => PatchTree | undefined,
): string {
  const eol = lineEndOf(text);
  const first = firstPass(text, parse, keys, decide);
  if (!first) return text;
  let { steps } = first;
  while (steps.length > 0) {
    const edited = spliced(text, steps, eol);
    try {
      steps = nextPass(edited, parse, first.goal);
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      throw new Mismatch(breakingStep(text, steps, parse, eol).path);
    }
    text = edited;
  }
  return text;
}

function firstPass(
  text: string,
  parse: Parser,
  keys: Goal["keys"],
  decide: (tree: PatchTree | undefined) => PatchTree | undefined,
): { goal: Goal; steps: Step[] } | undefined {
  const parsed = parse(text);
  const wanted = decide(parsed.tree);
  if (wanted === undefined) return undefined;
  const pending = differences(parsed.tree, wanted).map((path) => ({ path, tries: 0 }));
  const goal = { wanted, keys, pending, earlyEnds: 0 };
  return { goal, steps: stepsFor(text, parsed, goal) };
}

function nextPass(text: string, parse: Parser, goal: Goal): Step[] {
  return stepsFor(text, parse(text), goal);
}

/** The steps of one pass. There are none once the text holds what is wanted. */
function stepsFor(text: string, parsed: Parsed, goal: Goal): Step[] {
  const { wanted, keys, pending } = goal;
  const isDone = (path: Path): boolean => isSame(treeAt(parsed.tree, path), treeAt(wanted, path));
  const open = pending.filter(({ path, tries }) => tries < MOST_TRIES && !isDone(path));
  if (open.length === 0) {
    const [wrong] = differences(parsed.tree, wanted);
    if (wrong) throw new Mismatch(wrong);
    return [];
  }
  const editor = parsed.editor(wanted, keys);
  const edits = new Map<Edit, Difference[]>();
  for (const difference of open) {
    const edit = editor.edit(difference.path);
    if (!edits.has(edit)) edits.set(edit, []);
    edits.get(edit)!.push(difference);
    if (editor.hasShiftedLayout && goal.earlyEnds < MOST_EARLY_ENDS) {
      goal.earlyEnds++;
      break;
    }
  }
  return readySteps(edits, text.length);
}

/** Leaves out the edits that wait, and those that touch an earlier one. One is always made. */
function readySteps(edits: ReadonlyMap<Edit, Difference[]>, textLength: number): Step[] {
  const steps: Step[] = [];
  // Edits that wait mark their places too, so that those in one place keep their order.
  const touched = new Uint8Array(textLength + 1);
  const early = [...edits].filter(([edit]) => !edit.comesLast);
  for (const [edit, served] of early.length > 0 ? early : edits) {
    const splices = edit.splices();
    const meetsEarlier = splices.some(({ start, end }) => touched.subarray(start, end + 1).includes(1));
    for (const { start, end } of splices) touched.fill(1, start, end + 1);
    if (steps.length > 0 && (meetsEarlier || edit.waits)) continue;
    for (const difference of served) difference.tries++;
    steps.push({ path: served[0]!.path, splices });
  }
  return steps;
}

function spliced(text: string, steps: readonly Step[], eol: string): string {
  const pieces: string[] = [];
  let position = 0;
  for (const splice of steps.flatMap(({ splices }) => splices).sort((a, b) => a.start - b.start)) {
    pieces.push(text.slice(position, splice.start), splice.text.replace(/\r?\n/g, eol));
    position = splice.end;
  }
  pieces.push(text.slice(position));
  return pieces.join("");
}

/** Finds, by halving, the step after which the text no longer parses. */
function breakingStep(text: string, steps: readonly Step[], parse: Parser, eol: string): Step {
  let sound = 0;
  let broken = steps.length;
  while (broken - sound > 1) {
    const count = Math.floor((sound + broken) / 2);
    try {
      parse(spliced(text, steps.slice(0, count), eol));
      sound = count;
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      broken = count;
    }
  }
  return steps[broken - 1]!;
}
