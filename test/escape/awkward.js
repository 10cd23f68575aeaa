// Values made of what some format treats specially.
import fc from "fast-check";

export const PIECES = [
  ..."ab1 \t\n\r\"'`\\$%#;&|<>(){}[]=:,*?!~@/-.é😀\u2028\x1b",
  "${A}",
  "$(a)",
  "%h",
  "%{a}",
  "#{a}",
  "*/",
  "?>",
  "\\n",
  '"""',
  "END",
  "on",
  "null",
  "E_ALL",
  "80,443",
  "a b",
  " #",
];
export const awkward = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 5 });
