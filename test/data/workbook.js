// Writes .xlsx files from the XML of their parts.
import { strToU8, zipSync } from "fflate";

const RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

const relationships = (targets) =>
  `<Relationships>${targets.map(([kind, target], i) => `<Relationship Id="r${i}" Type="${RELATIONSHIP}/${kind}" Target="${target}"/>`).join("")}</Relationships>`;

export const textCell = (text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
export const row = (...cells) =>
  `<row>${cells.map((cell) => (cell.startsWith("<") ? cell : textCell(cell))).join("")}</row>`;

/** `formats` are those of the styles from 1 on: a built-in one's number, or a pattern. `parts` replace others. */
export function workbook(rows, { texts = "", formats = [], settings = "", parts = {} } = {}) {
  const custom = formats.map((format, i) =>
    typeof format === "string" ? `<numFmt numFmtId="${164 + i}" formatCode="${format}"/>` : "",
  );
  const styles = formats.map((format, i) => `<xf numFmtId="${typeof format === "string" ? 164 + i : format}"/>`);
  const files = {
    "_rels/.rels": relationships([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook>${settings}<sheets><sheet state="hidden" r:id="r0"/><sheet r:id="r1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relationships([
      ["worksheet", "worksheets/sheet1.xml"],
      ["worksheet", "/xl/worksheets/sheet2.xml"],
      ["sharedStrings", "sharedStrings.xml"],
      ["styles", "styles.xml"],
    ]),
    "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${row("hidden")}</sheetData></worksheet>`,
    "xl/worksheets/sheet2.xml": `<?xml version="1.0"?>\n<worksheet><sheetData>${rows}</sheetData></worksheet>`,
    "xl/sharedStrings.xml": `<sst>${texts}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${custom.join("")}</numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>${styles.join("")}</cellXfs></styleSheet>`,
    ...parts,
  };
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)]))));
}
