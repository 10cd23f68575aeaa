// Checks a whole YAML file: with the fast reader where that can, and else with the `yaml` package.
import { isAlias, isMap, isNode, isPair, isScalar, isSeq, type YAMLMap } from "yaml";
import { readPlainYaml } from "../../data/yaml/fast.js";
import { parseStrictly } from "../../data/yaml/parser.js";
import { type Fault, REPEATED_KEY } from "./fault.js";

/** `yaml` needs up to 500 bytes of memory for each character. */
const LONGEST_UNUSUAL_YAML = 2 * 1024 * 1024;

const TOO_DEEP = "the text is nested too deeply";

export function yamlFault(text: string): Fault | undefined {
  // `yaml` lets these pass, and other readers do not.
  const control = text.search(/[\0-\x08\x0b\x0c\x0e-\x1f]/);
  if (control >= 0) return { offset: control, message: "YAML allows no control characters" };
  if (readPlainYaml(text)) return undefined;
  // One document with rare syntax should not slow down the others. Directives tie a document to the lines before it.
  let start = 0;
  for (const part of /^%/m.test(text) ? [text] : text.split(/(?<=\n)(?=---[ \r\n])/)) {
    const fault = partFault(part);
    if (fault) return { ...fault, offset: start + fault.offset };
    start += part.length;
  }
  return undefined;
}

function partFault(text: string): Fault | undefined {
  let offset = 0;
  const noteStop = (stop: { offset: number }): void => {
    offset = stop.offset;
  };
  if (readPlainYaml(text, undefined, noteStop)) return undefined;
  if (text.length <= LONGEST_UNUSUAL_YAML) return documentFault(text);
  return { offset, message: "this is a mistake or rare syntax, in a document too large to tell which", isDoubt: true };
}

function documentFault(text: string): Fault | undefined {
  try {
    for (const { errors, contents } of parseStrictly(text)) {
      const [error] = errors;
      if (error)
        return { offset: error.pos[0], message: error.code === "RESOURCE_EXHAUSTION" ? TOO_DEEP : error.message };
      const fault = nodeFault(contents);
      if (fault) return fault;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { offset: 0, message: TOO_DEEP };
  }
  return undefined;
}

/** Visits the nodes in the order of the text, in which an anchor comes before its aliases. */
function nodeFault(root: unknown): Fault | undefined {
  const anchors = new Set<string>();
  const waiting = [root];
  while (waiting.length > 0) {
    const node = waiting.pop();
    if (isPair(node)) waiting.push(node.value, node.key);
    else if (isAlias(node) && !anchors.has(node.source))
      return { offset: node.range![0], message: "this alias has no anchor before it" };
    else if (isNode(node) && node.anchor) anchors.add(node.anchor);
    const fault = isMap(node) ? repeatedKey(node) : undefined;
    if (fault) return fault;
    if (isMap(node) || isSeq(node)) for (const item of node.items.toReversed()) waiting.push(item);
  }
  return undefined;
}

function repeatedKey({ items }: YAMLMap): Fault | undefined {
  const keys = new Set<string>();
  for (const { key } of items) {
    if (!isScalar(key) || (key.source === "<<" && key.type === "PLAIN")) continue;
    const identity = `${key.tag} ${typeof key.value} ${String(key.value)}`;
    if (keys.has(identity)) return { offset: key.range![0], message: REPEATED_KEY };
    keys.add(identity);
  }
  return undefined;
}
