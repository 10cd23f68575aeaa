import assert from "node:assert/strict";
import { test } from "node:test";
import { decode } from "../../src/data/decode.js";
import { problemOf } from "./support.js";

const TEXT = "a: café 日本 😀\r\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test("UTF-8 is read with or without a mark, and line ends are kept", () => {
  assert.deepEqual(decode(Buffer.from(TEXT)), { text: TEXT, bom: false });
  assert.deepEqual(decode(Buffer.from(`\ufeff${TEXT}`)), { text: TEXT, bom: true });
  assert.deepEqual(decode(Buffer.from(`\ufeff\ufeff${TEXT}`)), { text: TEXT, bom: true });
  assert.deepEqual(decode(new Uint8Array()), { text: "", bom: false });
});

test("UTF-16 is read in either order, with or without a mark", () => {
  for (const text of [TEXT, `\ufeff${TEXT}`]) {
    for (const bytes of [utf16(text), utf16(text).swap16()])
      assert.deepEqual(decode(bytes), { text: TEXT, bom: false });
  }
  assert.equal(decode(utf16("a: b\n")).text, "a: b\n");
});

test("a few zeros in UTF-8 do not make it UTF-16", () => {
  const text = "one\0two\0three and four";
  assert.equal(decode(Buffer.from(text)).text, text);
});

test("other bytes are Windows-1252, and the first is pointed out", () => {
  assert.deepEqual(decode(Buffer.from("a \x80\x93\xe9\x9f", "latin1")), { text: "a €“éŸ", bom: false, legacyAt: 2 });
  assert.equal(decode(Buffer.from("na\xefve", "latin1")).legacyAt, 2);
});

test("a stray byte does not garble a file that is otherwise UTF-8", () => {
  const mixed = Buffer.concat([Buffer.from("Köln Zürich "), Buffer.from("Zo\xeb", "latin1")]);
  assert.deepEqual(decode(mixed), { text: "Köln Zürich Zoë", bom: false, legacyAt: 14 });
  assert.equal(decode(Buffer.from("\x84Spa\xdf\x93", "latin1")).text, "„Spaß“");
});

test("a stated encoding is followed, unless a mark says otherwise", () => {
  const from = (bytes, encoding) => decode(Buffer.from(bytes, "latin1"), encoding);
  assert.deepEqual(from("\xa3\xf3d\x9f", "windows-1250"), { text: "Łódź", bom: false });
  assert.equal(from("\x93\xfa\x96\x7b", "Shift-JIS").text, "日本");
  assert.equal(from("\xc3\xa9\x80", "latin_1").text, "Ã©€");
  assert.equal(from("\xef\xbb\xbf\xc3\xa9", "cp1251").text, "é");
  assert.equal(from("\xfe\xff\0a", "utf-16").text, "a");
  assert.equal(problemOf(() => from("a\nb\xff", "utf8")).message, "line 2 is not valid utf-8");
  assert.match(problemOf(() => from("a", "klingon")).message, /'klingon' is not known/);
});

test("UTF-32 and broken UTF-16 are refused", () => {
  const utf32 = ["\xff\xfe\0\0a\0\0\0", "a\0\0\0b\0\0\0", "\0\0\0a\0\0\0b"].map((text) => Buffer.from(text, "latin1"));
  for (const bytes of [...utf32, utf16("\ufeffabc").subarray(0, -1), utf16("\ufeffa\ud83d")]) {
    assert.equal(problemOf(() => decode(bytes))?.code, "encoding");
  }
});
