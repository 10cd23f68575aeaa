// INI has no standard. This takes what Python's configparser, PHP, MySQL and git share, and refuses the rest.
// The ini package would cut `abc#def` short, pass over lines that it cannot read, and give no positions.
import { type Data, guessType } from "../values/value.js";
import type { Document } from "./document.js";
import { documentsOf, type Outline } from "./outline.js";
import { type DataText, repeatedKey } from "./text.js";

const SECTION = /^\[(.+?)\]\s*(?:[;#].*)?$/;
/** A colon ends a plain name, and any other name only before a space: `//host/:token=x` is one key. */
const ASSIGNMENT = /^([^=]+?)(\s*(?:=|:(?=\s|$)|(?<=^[\w.-]+):)\s*)(.*)$/s;
const QUOTED = /^(?:"(.*?)"|'([^']*)')\s*(?:[;#].*)?$/s;
/** Not `a;b`, `#fff` or `Order #5`. */
const COMMENT = /\s(?:;|#(?:\s|$))/;

export function readIni(input: DataText): Document[] {
  return documentsOf(input, (outline) => [sections(input, outline)], true);
}

function sections(input: DataText, outline?: Outline): Map<string, Data> {
  const top = new Map<string, Data>();
  let section = top;
  /** The last key, which deeper lines continue. */
  let open: { key: string; indent: number; text: string; gap: string } | undefined;

  function put(key: string, value: Data, keyAt: number, valueAt: number): void {
    const name = key.replace(/(?<=.)\[\]$/, "");
    const known = section.get(name);
    if (name !== key && Array.isArray(known)) return void known.push(value);
    if (known !== undefined) input.fail(keyAt, { ...repeatedKey(name), hint: "for a list, write name[] = value" });
    section.set(name, name === key ? value : [value]);
    outline?.note(section, name, keyAt, valueAt);
  }

  function enter(name: string, at: number): void {
    const known = top.get(name) ?? new Map<string, Data>();
    if (!(known instanceof Map)) return input.fail(at, repeatedKey(name));
    if (!top.has(name)) outline?.note(top, name, at);
    top.set(name, known);
    section = known;
  }

  for (const { line, offset } of input.lines()) {
    const text = line.trim();
    const indent = line.length - line.trimStart().length;
    const at = offset + indent;
    if (open && text === "") open.gap += "\n";
    if (text === "" || /^[;#]/.test(text)) continue;
    // Below a key that has a value, an indented `b = 2` is another key to all readers but Python.
    if (
      open &&
      indent > open.indent &&
      (open.text === "" || open.text.includes("\n") || !/^[\w.-]+\s*=(?!=)|^\[/.test(text))
    ) {
      open.text += `${open.gap}\n${withoutComment(text)}`;
      open.gap = "";
      section.set(open.key, open.text.replace(/^\n+/, ""));
      continue;
    }
    open = undefined;
    if (text.startsWith("[")) {
      const name = SECTION.exec(text)?.[1];
      if (!name) input.fail(at, { message: "found a broken section header, expected [name]", safe: true });
      enter(name.trim(), at);
      continue;
    }
    const [, key, sign = "", spelling = ""] = ASSIGNMENT.exec(text) ?? [];
    if (key === undefined || COMMENT.test(key)) {
      const name = withoutComment(text);
      if (/^[=`]|\s/.test(name))
        input.fail(at, { message: "found a line that sets nothing, expected name = value", safe: true });
      put(name, true, at, at);
      continue;
    }
    const quoted = unquoted(spelling);
    // The sign's last character tells `a = ;comment` from `a=;b`.
    const value = quoted ?? withoutComment(sign.slice(-1) + spelling).slice(1);
    put(key, guessType(value), at, at + key.length + sign.length);
    if (quoted === undefined && !key.endsWith("[]")) open = { key, indent, text: value, gap: "" };
  }
  return top;
}

/** Only a value that is one quoted piece: `"a" "b"` stays as it is. */
function unquoted(spelling: string): string | undefined {
  const [, double, single] = QUOTED.exec(spelling) ?? [];
  return double === undefined || /(?<!\\)"/.test(double) ? single : double.replace(/\\(["\\])/g, "$1");
}

function withoutComment(text: string): string {
  return text.split(COMMENT, 1).join("").trimEnd();
}
