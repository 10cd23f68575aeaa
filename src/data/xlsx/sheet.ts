// The cells of a workbook's first sheet, as the person saw them (ECMA-376, part 1, chapter 18).
import { fail } from "../../diagnostics/problem.js";
import { Archive, refuseDamaged, type XmlVisitor } from "./archive.js";
import { HEAP_COST, WORKBOOK_HEAP } from "./heap.js";
import { readNumberFormats, serialOf, showNumber } from "./numbers.js";

const LAST_ROW = 1_048_576;
const LAST_COLUMN = 16_384;

interface Workbook {
  sheet: string;
  sharedTexts: string[];
  numberFormats: (string | undefined)[];
  countsFrom1904: boolean;
  /** A program wrote it, and left its formulas for the next spreadsheet to work out. */
  awaitsCalculation: boolean;
}

interface Cell {
  name: string;
  type: string;
  style: number;
  stored: string;
  hasFormula: boolean;
}

/** A cell that shows something. Rows and columns count from 0. */
export interface ShownCell {
  /** What messages call the cell, such as `B7`. */
  name: string;
  row: number;
  column: number;
  text: string;
  /** The text is an error such as `#DIV/0!`, in place of a formula's result. */
  isError: boolean;
}

export function visitFirstSheet(bytes: Uint8Array, visit: (cell: ShownCell) => void): void {
  const archive = new Archive(bytes);
  const workbook = readWorkbook(archive);
  const text = new TextCollector();
  let row = -1;
  let column = -1;
  let cell: Cell | undefined;
  let firstFormula: Cell | undefined;
  /** Some programs store 0 for each formula, for want of a result. */
  let allFormulasGiveZero = true;
  archive.visit(workbook.sheet, {
    open(name, attribute) {
      text.open(name);
      if (name === "row") {
        row = Number(attribute("r") ?? row + 2) - 1;
        column = -1;
      } else if (name === "c") {
        const place = attribute("r");
        column = place ? columnOf(place) : column + 1;
        const style = Number(attribute("s") ?? 0);
        cell = {
          name: place?.slice(0, 30) ?? `${column + 1} of row ${row + 1}`,
          type: attribute("t") ?? "n",
          style,
          stored: "",
          hasFormula: false,
        };
      } else if (name === "f" && cell) cell.hasFormula = true;
    },
    text: (piece) => text.add(piece),
    close(name) {
      text.close(name);
      if (name !== "c" || !cell) return;
      if (!(row >= 0 && row < LAST_ROW && column >= 0 && column < LAST_COLUMN)) refuseDamaged();
      cell.stored = text.take();
      if (cell.hasFormula) {
        if (cell.stored === "" && cell.type !== "str") refuseFormula(cell);
        firstFormula ??= cell;
        allFormulasGiveZero &&= cell.stored === "0";
      }
      const shown = cell.stored && show(cell, workbook);
      if (shown) visit({ name: cell.name, row, column, text: shown, isError: cell.type === "e" });
      cell = undefined;
    },
  });
  if (firstFormula && allFormulasGiveZero && workbook.awaitsCalculation) refuseFormula(firstFormula);
}

function readWorkbook(archive: Archive): Workbook {
  const main = archive.relationshipsOf("").find(({ kind }) => kind === "officeDocument")?.part ?? refuseDamaged();
  const related = archive.relationshipsOf(main);
  const settings = { countsFrom1904: false, awaitsCalculation: false };
  const isOn = (flag: string | undefined): boolean => flag === "1" || flag === "true";
  let sheet: string | undefined;
  archive.visit(main, {
    open(name, attribute) {
      if (name === "workbookPr") settings.countsFrom1904 ||= isOn(attribute("date1904"));
      if (name === "calcPr") settings.awaitsCalculation = isOn(attribute("fullCalcOnLoad"));
      if (name !== "sheet" || (attribute("state") ?? "visible") !== "visible") return;
      sheet ??= related.find(({ id, kind }) => id === attribute("id") && kind === "worksheet")?.part;
    },
  });
  const texts = related.find(({ kind }) => kind === "sharedStrings");
  const styles = related.find(({ kind }) => kind === "styles");
  return {
    ...settings,
    sheet: sheet ?? refuseDamaged(),
    sharedTexts: texts ? readSharedTexts(archive, texts.part) : [],
    numberFormats: styles ? readNumberFormats(archive, styles.part) : [],
  };
}

function readSharedTexts(archive: Archive, part: string): string[] {
  const texts: string[] = [];
  const text = new TextCollector();
  const visitor: XmlVisitor = {
    open: (name) => text.open(name),
    text: (piece) => text.add(piece),
    close(name) {
      text.close(name);
      if (name === "si") texts.push(text.take());
    },
  };
  archive.visit(part, visitor);
  return texts;
}

function show({ type, style, stored }: Cell, workbook: Workbook): string {
  if (type === "s") return workbook.sharedTexts[Number(stored)] ?? refuseDamaged();
  if (type === "b") return stored === "1" || stored === "true" ? "TRUE" : "FALSE";
  const format = workbook.numberFormats[style];
  const serial = type === "d" && format ? serialOf(stored) : undefined;
  if (serial !== undefined) return showNumber(serial, format, { countsFrom1904: false });
  return type === "n" && Number.isFinite(Number(stored)) ? showNumber(stored, format, workbook) : stored;
}

/** Joins the text of `<v>` and `<t>` elements, less the pronunciation guides of Japanese text. */
class TextCollector {
  private text = "";
  private inText = false;
  private inGuide = false;

  open(name: string): void {
    this.inText = name === "t" || name === "v";
    if (name === "rPh") this.inGuide = true;
  }

  close(name: string): void {
    this.inText = false;
    if (name === "rPh") this.inGuide = false;
  }

  add(piece: string): void {
    if (this.inText && !this.inGuide) this.text += piece;
  }

  /** `_x000D_` is how a workbook spells a character that XML cannot hold. */
  take(): string {
    const { text } = this;
    this.text = "";
    WORKBOOK_HEAP.reserve(HEAP_COST.storedText + text.length);
    return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

/** `B7` gives 1. */
function columnOf(place: string): number {
  const letters = place.replace(/\d+$/, "").toUpperCase();
  return [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 0x40, 0) - 1;
}

function refuseFormula({ name }: Cell): never {
  const message = `found a formula with no saved result in cell ${name}`;
  fail({
    code: "invalid-data",
    message,
    hint: "open the workbook in a spreadsheet program, and save it",
    quotesNothing: true,
  });
}
