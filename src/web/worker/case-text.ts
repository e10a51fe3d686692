// Changes one value in a case's text, and leaves every other character as it was.
import { isMap, isNode, isScalar, isSeq, type Node, parseDocument, type YAMLMap } from "yaml";

const nested = (steps: readonly string[], value: string): string =>
  steps.reduceRight((inner, step) => `{ ${step}: ${inner} }`, value);

function splice(text: string, from: number, to: number, insert: string): string {
  return text.slice(0, from) + insert + text.slice(to);
}

/** A block's range takes in the end of its last line, and an empty value's starts right after the colon. */
function replaced(text: string, node: Node, value: string): string {
  const [from, to] = node.range as number[];
  const end = from + text.slice(from, to).trimEnd().length;
  const isBlockList = isSeq(node) && !node.flow;
  const before = text[from - 1] === ":" ? " " : isBlockList ? "  " : "";
  return splice(text, from, end, `${before}${value}${text[end] === "#" ? " " : ""}`);
}

function withEntry(text: string, map: YAMLMap, entry: string): string {
  const [from, to] = map.range as number[];
  if (map.flow) return splice(text, from + 1, from + 1, ` ${entry}${map.items.length > 0 ? "," : " "}`);
  const indent = " ".repeat(from - text.slice(0, from).lastIndexOf("\n") - 1);
  const end = from + text.slice(from, to).trimEnd().length;
  const lineEnd = `${text}\n`.indexOf("\n", end);
  return splice(text, lineEnd, lineEnd, `\n${indent}${entry}`);
}

/** `value` is YAML for one line. Maps on the way to it are made as needed. The text must be valid. */
export function withValue(text: string, steps: readonly string[], value: string): string {
  // Of the same length, so that places in it are places in the text.
  let node = parseDocument(text.replace(/[\t\u00a0]/g, " ")).contents as Node;
  for (const [depth, step] of steps.entries()) {
    if (!isMap(node) && !isSeq(node)) return replaced(text, node, nested(steps.slice(depth), value));
    const next: unknown = isSeq(node)
      ? node.items[Number(step)]
      : node.items.find(({ key }) => isScalar(key) && key.value === step)?.value;
    if (!isNode(next))
      return withEntry(text, node as YAMLMap, `${step}: ${nested(steps.slice(depth + 1), value)}`);
    node = next;
  }
  return replaced(text, node, value);
}
