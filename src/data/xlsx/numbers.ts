// A workbook stores 45306 and 1234, and its styles show them as 2024-01-15 and 01234.
import { library } from "../../system/libraries.js";
import type { Archive } from "./archive.js";

const DATE = "yyyy-mm-dd";
/**
 * The formats that a workbook names by number alone (ECMA-376, part 1, 18.8.30). Where that leaves the order of a date
 * or a currency sign to the reader's country, dates are ISO and there is no sign.
 */
const BUILT_IN: [format: string, ids: number[]][] = [
  ["0", [1]],
  ["0.00", [2]],
  ["#,##0", [3, 5, 6, 41, 42]],
  ["#,##0.00", [4, 7, 8, 43, 44]],
  ["0%", [9]],
  ["0.00%", [10]],
  ["0.00E+00", [11]],
  ["# ?/?", [12]],
  ["# ??/??", [13]],
  [DATE, [14, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58]],
  ["d-mmm-yy", [15]],
  ["d-mmm", [16]],
  ["mmm-yy", [17]],
  ["h:mm AM/PM", [18]],
  ["h:mm:ss AM/PM", [19]],
  ["h:mm", [20, 32, 34, 55]],
  ["h:mm:ss", [21, 33, 35, 56]],
  [`${DATE} hh:mm`, [22]],
  ["#,##0;(#,##0)", [37, 38]],
  ["#,##0.00;(#,##0.00)", [39, 40]],
  ["mm:ss", [45]],
  ["[h]:mm:ss", [46]],
  ["mm:ss.0", [47]],
  ["##0.0E+0", [48]],
];
const DAYS_FROM_1900_TO_1904 = 1462;

/** The number format of each cell style; undefined for the general one. */
export function readNumberFormats(archive: Archive, part: string): (string | undefined)[] {
  const byId = new Map(BUILT_IN.flatMap(([format, ids]) => ids.map((id) => [id, format] as const)));
  const styles: number[] = [];
  let list = "";
  archive.visit(part, {
    open(name, attribute) {
      if (name === "numFmts" || name === "cellXfs") list = name;
      if (name === "xf" && list === "cellXfs") styles.push(Number(attribute("numFmtId")));
      if (name === "numFmt" && list === "numFmts")
        byId.set(Number(attribute("numFmtId")), attribute("formatCode") ?? "");
    },
    close(name) {
      if (name === list) list = "";
    },
  });
  return styles
    .map((id) => byId.get(id))
    .map((format) => (/^(?:general|@|)$/i.test(format ?? "") ? undefined : format));
}

/** A narrow column shows a long id as 1.23457E+11, which nobody wants. A spreadsheet keeps 15 digits. */
function showGeneral(stored: string): string {
  return /^-?\d+$/.test(stored) ? stored : String(Number(Number(stored).toPrecision(15)));
}

export function showNumber(
  stored: string,
  format: string | undefined,
  { countsFrom1904 }: { countsFrom1904: boolean },
): string {
  if (format === undefined) return showGeneral(stored);
  const numfmt = library("numfmt");
  if (!numfmt.isValidFormat(format)) return showGeneral(stored);
  const isShifted = countsFrom1904 && numfmt.isDateFormat(format) && !/\[[hms]+\]/i.test(format);
  // To a spreadsheet, the country in [$€-407] only goes with the sign. numfmt would take its decimal comma too.
  const pattern = format.replace(/(\[\$[^\]-]+)-[^\]]*/g, "$1");
  return numfmt.format(pattern, Number(stored) + (isShifted ? DAYS_FROM_1900_TO_1904 : 0)).trim();
}

/** A date or time that is stored in ISO form, as the number that stands for it. */
export function serialOf(iso: string): string | undefined {
  const parsed = library("numfmt").parseValue(iso.replace("T", " ").replace(/Z$/, "").trim());
  return parsed?.value.toString();
}
