import jsYaml from "js-yaml";
import { stringify } from "yaml";

const PLAIN = [
  ..."a web no null ~ true True 0 -1 1.10 0644 1e3 0x1F .inf 2024-01-15 12345678901234567890 -x é 日本 a#b a:b".split(
    " ",
  ),
  ...["two words", "http://h:80/p?q=1", "./out/a.txt", "it's", 'say "hi"', "a - b", "a  b", "__proto__"],
];
const QUOTED = [
  '""',
  "''",
  '"a: b"',
  "'it''s'",
  '"\\n\\"\\u00e9"',
  '"\\x41\\e"',
  "'#x'",
  '"{{name}}"',
  '" 1 "',
  '"<<"',
];
const HEADERS = ["|", "|", "|-", "|+", ">", ">-", ">+", "| # note"];
const STRINGS = [
  ...PLAIN,
  "",
  " lead",
  "a: b",
  "x\ny\n",
  "x\n\n",
  "  in\nout",
  "tab\t",
  "\\",
  "many words ".repeat(12),
];

/** YAML as a person writes it: any indentation, comments, blank lines, anchors and merges. */
export function handWritten({ below, pick, oneIn }) {
  let anchors, maps;
  const some = (most, make) => Array.from({ length: 1 + below(most) }, (_, index) => make(index));
  const pad = (width) => " ".repeat(width);
  const end = () => pick(["\n", "\n", "\n", "\n", " \n", " # note: x\n", "\n\n", `\n${pad(below(6))}# note\n`]);
  const scalar = () => pick(oneIn(3) ? QUOTED : PLAIN);
  const key = (index) => pick([`k${index}`, `k${index}`, `"q ${index}"`, `'${index}'`, `${index}.0`, `a b${index} `]);
  const merge = () => `<<: ${oneIn(2) ? `*${pick(maps)}` : `[*${pick(maps)}, *${pick(maps)}]`}`;

  function flow(indent, depth) {
    if (anchors.length && oneIn(8)) return `*${pick(anchors)}`;
    if (depth > 3 || oneIn(2)) return oneIn(10) ? pick(["[]", "{}", "[ ]"]) : scalar();
    const gap = () => pick(["", " ", " ", `\n${pad(indent + 1 + below(3))}`, ` # note\n${pad(indent + 2)}`]);
    const isMap = oneIn(2);
    const items = some(3, (index) => gap() + (isMap ? `${key(index)}: ` : "") + flow(indent, depth + 1));
    if (isMap && maps.length && oneIn(4)) items.push(merge());
    const body = items.join(",") + pick(["", "", ","]) + gap();
    return isMap ? `{${body}}` : `[${body}]`;
  }

  function map(indent, depth) {
    const mergeAt = maps.length ? below(6) : -1;
    const pair = (index) => (index === mergeAt ? merge() + end() : `${key(index)}:${value(indent, depth, true)}`);
    return some(4, pair).join(pad(indent));
  }

  function list(indent, depth) {
    const compact = (gap) => pad(gap) + pick([map, map, list])(indent + 1 + gap, depth + 1);
    const item = () => `-${depth < 3 && oneIn(3) ? compact(pick([1, 1, 3])) : value(indent, depth, false)}`;
    return some(3, item).join(pad(indent));
  }

  function value(indent, depth, afterKey) {
    const name = oneIn(5) && `a${below(1000)}`;
    // While its node is being written, the name would be circular.
    [anchors, maps] = [anchors, maps].map((names) => names.filter((other) => other !== name));
    const inner = indent + pick([1, 2, 2, 4]);
    const listIndent = afterKey && oneIn(2) ? indent : inner;
    const line = () => pick([`${pad(inner)}${scalar()}\n`, `${pad(inner + 2)}# more\n`, "\n"]);
    const styles = [
      () => ` ${scalar()}${end()}`,
      () => ` ${name ? `[${flow(indent, depth)}]` : flow(indent, depth)}${end()}`,
      () => end(),
      () => ` ${pick(HEADERS)}\n${pick(["", "", "\n"])}${pad(inner)}first: 1\n${some(3, line).join("")}`,
      () =>
        pick([" one\n@two\n", ' "one \n\n@two\\\n@x"\n', " 'one\n@two'\n", "\n@below\n"]).replaceAll("@", pad(inner)),
      () => end() + pad(listIndent) + list(listIndent, depth + 1),
      () => end() + pad(inner) + map(inner, depth + 1),
    ];
    const style = below(depth < 3 ? styles.length : 5);
    const text = styles[style]();
    if (!name) return text;
    if (!text.includes(`&${name}`)) (style === 6 ? [anchors, maps] : [anchors]).forEach((names) => names.push(name));
    return ` &${name}${text}`;
  }

  const documents = some(oneIn(4) ? 3 : 1, () => {
    [anchors, maps] = [[], []];
    return pick([map, map, list])(0, below(3));
  });
  const text = pick(["", "", "---\n", "# top\n"]) + documents.join(pick(["---\n", "...\n--- # next\n"]));
  return oneIn(6) ? text.replaceAll("\n", "\r\n") : oneIn(6) ? text.trimEnd() : text;
}

/** YAML and JSON as libraries write them. */
export function programWritten({ below, pick, oneIn }) {
  function data(depth) {
    if (depth > 0 && (depth > 2 || oneIn(2))) return pick([pick(STRINGS), pick(STRINGS), below(99) / 4, null, true]);
    const items = Array.from({ length: below(4) }, () => data(depth + 1));
    return oneIn(2) ? items : Object.fromEntries(items.map((item) => [pick(PLAIN), item]));
  }
  return pick([
    (value) => stringify(value, { indentSeq: oneIn(2) }),
    (value) => jsYaml.dump(value, { flowLevel: pick([-1, -1, 1]) }),
    (value) => JSON.stringify(value, null, pick([0, 2, "\t"])),
  ])(data(0));
}
