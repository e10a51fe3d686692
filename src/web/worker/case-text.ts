// Changes one value in a case's text, and leaves every other character as it was.
import { isAlias, isMap, isNode, isScalar, isSeq, type Node, parseDocument, type YAMLMap } from "yaml";

/** A quantity, which needs no quotes in YAML, or a list of them. */
type Value = string | string[];

function splice(text: string, from: number, to: number, insert: string): string {
  return text.slice(0, from) + insert + text.slice(to);
}

/** Without the end of its last line, which a block's range takes in. */
function spanOf(text: string, { range }: Node): number[] {
  const [from, to] = range as number[];
  return [from, from + text.slice(from, to).trimEnd().length];
}

/** An empty value has no space on either side. */
function replaced(text: string, node: Node, written: string): string {
  const [from, to] = spanOf(text, node);
  return splice(
    text,
    from,
    to,
    `${text[from - 1] === ":" ? " " : ""}${written}${text[to] === "#" ? " " : ""}`,
  );
}

function withEntry(text: string, map: YAMLMap, entry: string): string {
  const [from, to] = spanOf(text, map);
  if (map.flow) {
    const end = text.slice(0, to - 1).trimEnd().length;
    // The last value may be followed by a comment, which would swallow what came after it.
    const isPlain = map.items.length > 0 && !/,$|#.*$/.test(text.slice(from, end));
    if (isPlain) return splice(text, end, end, `, ${entry}`);
    return splice(text, from + 1, from + 1, ` ${entry}${map.items.length > 0 ? "," : " "}`);
  }
  const indent = " ".repeat(from - text.slice(0, from).lastIndexOf("\n") - 1);
  const lineEnd = `${text}\n`.indexOf("\n", to);
  return splice(text, lineEnd, lineEnd, `\n${indent}${entry}`);
}

/** Maps on the way to the value are made as they are needed. The text must be valid, and if it is JSON it stays so. */
export function withValue(text: string, steps: readonly string[], value: Value): string {
  const word = (each: string): string => (/^\s*\{/.test(text) ? JSON.stringify(each) : each);
  const below = (depth: number): string =>
    steps
      .slice(depth)
      .reduceRight(
        (inner, step) => `{ ${word(step)}: ${inner} }`,
        typeof value === "string" ? word(value) : `[${value.map(word).join(", ")}]`,
      );
  // Of the same length, so that places in it are places in the text.
  const document = parseDocument(text.replace(/[\t\u00a0]/g, " "));
  let node = document.contents as Node;
  for (const [depth, step] of steps.entries()) {
    // The other uses of an anchor must not change, so this one gets a copy of its own.
    if (isAlias(node))
      return withValue(
        replaced(text, node, JSON.stringify(node.resolve(document)?.toJS(document))),
        steps,
        value,
      );
    if (!isMap(node) && !isSeq(node)) return replaced(text, node, below(depth));
    const next: unknown = isSeq(node)
      ? node.items[Number(step)]
      : node.items.find(({ key }) => isScalar(key) && key.value === step)?.value;
    if (!isNode(next)) return withEntry(text, node as YAMLMap, `${word(step)}: ${below(depth + 1)}`);
    node = next;
  }
  return replaced(text, node, below(steps.length));
}
