import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { needs } from "../../support/programs.js";
import { escaperFor } from "../fill.js";
import { inFolder, pairs, plain, spelled, survivesAnyTemplate, table } from "../read-back.js";

const properties = escaperFor("auto", "a.properties");

const samples = pairs([" ", "=", ":", "#", "!", "\\", "\\u00", "\nx=1", "\f", "\\\n"]);

// Takes one file to a line and prints its entries, read as Latin-1 and as UTF-8. Both ways the text is base64.
const READER = `
import java.io.*;
import java.nio.file.*;
import java.util.*;

class Read {
  public static void main(String[] args) throws IOException {
    var out = new StringBuilder();
    for (var line : Files.readAllLines(Path.of("files"))) {
      for (var charset : List.of("ISO-8859-1", "UTF-8")) {
        var entries = new Properties();
        entries.load(new StringReader(new String(Base64.getDecoder().decode(line), charset)));
        entries.forEach((key, value) -> out.append(encode(key) + ":" + encode(value) + " "));
        out.append("\\n");
      }
    }
    System.out.print(out);
  }

  static String encode(Object text) {
    return Base64.getEncoder().encodeToString(text.toString().getBytes(java.nio.charset.StandardCharsets.UTF_8));
  }
}`;

/** Template, key, value, and when a refusal is right. */
const PLACES = [
  ["k=§", "k", "§"],
  ["k = §§", "k", "§§"],
  ["k §§", "k", "§§"],
  ["k:a §§\r", "k", "a §§"],
  ["k=a,\\\n    §§", "k", "a,§§"],
  ["k=\\\r\n  §\\\\§", "k", "§\\§"],
  ["§§=v", "§§", "v"],
  ["  a.§\\ § : v", "a.§ §", "v"],
  ["§§ v", "§§", "v", (a, b) => a + b === ""],
  ["# it's §§\n! §§\nk=§", "k", "§"],
];

test("Java reads back every place", needs("javac"), () => {
  const base64 = (text) => Buffer.from(text).toString("base64");
  const cases = PLACES.flatMap(([template, key, value, mayRefuse]) =>
    spelled(properties, `${template}\n`, samples, mayRefuse).map(({ values, output }) => ({
      output,
      entry: `${base64(plain(key, ...values))}:${base64(plain(value, ...values))} `,
    })),
  );
  const files = cases.map(({ output }) => base64(output)).join("\n");
  const lines = inFolder({ "Read.java": READER, files }, (cwd) =>
    execFileSync("java", ["Read.java"], { cwd, encoding: "utf8", maxBuffer: Infinity }).split("\n"),
  );
  cases.forEach(({ output, entry }, index) => {
    assert.deepEqual(lines.slice(index * 2, index * 2 + 2), [entry, entry], JSON.stringify(output));
  });
});

table("keys and values", properties, [
  ["db.url=§", "jdbc:postgresql://db/app?a=b#c d", "db.url=jdbc:postgresql://db/app?a=b#c d"],
  ["§.port = §", ["server", 8080], "server.port = 8080"],
  ["k=§", " C:\\Zoë\n😀", "k=\\ C:\\\\Zo\\u00eb\\n\\ud83d\\ude00"],
  ["§=1", "#a b:c", "\\#a\\ b\\:c=1"],
  ["k §", "=v", "k \\=v"],
  ["# §", "a\nk=v", "# a\n# k=v"],
  ["k=C:\\§", "temp", /backslash/],
  ["k=\\u00§", "41", /backslash/],
  ["§ v", "", /empty key/],
]);

survivesAnyTemplate(properties, ["k=", "\\\n", "\\u", "\\", " ", "\n#"]);
