import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Scalar,
  visit,
} from "yaml";
import { type Place, SiltflowError } from "../core/errors.js";
import * as schema from "../core/schema.js";
import { pathFrom } from "../formats/files.js";
import { mapFilesOf } from "./map-files.js";

type Tree = Record<string, unknown>;

const PATH_KEYS = ["domain.file", "deck.file", "scans.folder", "feed.file", "bed.file"];

function repeatedKey(document: Document): Scalar | undefined {
  let found: Scalar | undefined;
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      const keys = items.map(({ key }) => key).filter(isScalar);
      found = keys.find(({ value }) => seen.has(value) || !seen.add(value));
      return found && visit.BREAK;
    },
  });
  return found;
}

function parseYaml(text: string, file: string): { document: Document; data: unknown; lines: LineCounter } {
  const lines = new LineCounter();
  // JSON may be indented with tabs, and YAML may not. In JSON a bare tab is never part of a value.
  const source = /^\s*\{/.test(text) ? text.replaceAll("\t", " ") : text;
  // Text pasted from a page or a document is often indented with no-break spaces.
  const document = parseDocument(source.replaceAll("\u00a0", " "), {
    lineCounter: lines,
    prettyErrors: false,
    merge: true,
    // The library compares every key with every other.
    uniqueKeys: false,
    logLevel: "error",
  });
  const [problem] = document.errors;
  if (problem) {
    const hint = /nested mappings|implicit/i.test(problem.message)
      ? "Check the indentation, and put quotes around a formula that has a colon."
      : undefined;
    throw new SiltflowError("bad-file", `This is not valid YAML or JSON: ${problem.message}.`, {
      file,
      line: lines.linePos(problem.pos[0]).line,
      hint,
    });
  }
  const repeated = repeatedKey(document);
  if (repeated)
    throw new SiltflowError("bad-file", "This is not valid YAML or JSON: a key is given twice.", {
      file,
      line: lines.linePos(repeated.range?.[0] ?? 0).line,
    });
  try {
    return { document, data: document.toJS(), lines };
  } catch (cause) {
    throw new SiltflowError("bad-file", `This is not valid YAML: ${(cause as Error).message}.`, {
      file,
      cause,
    });
  }
}

/** A copy with one value replaced. Copying keeps the change from spreading to a YAML alias's other uses. */
function withValue(tree: unknown, [step, ...rest]: string[], value: unknown, key: string): unknown {
  if (step === undefined) return value;
  if (!Array.isArray(tree)) {
    const map = schema.isMap(tree) ? tree : {};
    return { ...map, [step]: withValue(Object.hasOwn(map, step) ? map[step] : undefined, rest, value, key) };
  }
  if (!/^\d+$/.test(step) || Number(step) > tree.length) {
    throw new SiltflowError(
      "bad-value",
      `"${step}" is not a position in a list of ${tree.length}, counted from 0.`,
      { key },
    );
  }
  return tree.toSpliced(Number(step), 1, withValue(tree[Number(step)], rest, value, key));
}

/** A case's keys and values, which remembers where each was written. */
export class CaseDocument {
  readonly #changed: string[] = [];

  private constructor(
    public data: Tree,
    /** Paths in the case are relative to this. It is "" for a case with no file. */
    readonly file: string,
    private readonly source?: { document: Document; lines: LineCounter },
  ) {}

  static parse(text: string, file: string): CaseDocument {
    const { data, ...source } = parseYaml(text, file);
    if (schema.isMap(data)) return new CaseDocument(data, file, source);
    throw new SiltflowError("bad-file", "This is not a case file.", {
      file,
      hint: 'One starts with the lines "siltflow: 1" and "model: ...".',
    });
  }

  static of(data: Tree): CaseDocument {
    return new CaseDocument(data, "");
  }

  /** Replaces the value at a dotted path. Text is read as YAML, so it may be a list or a map; null removes the key. */
  set(key: string, value: unknown): void {
    const parsed = typeof value === "string" ? parseYaml(value, `the value for ${key}`).data : value;
    this.put(key, parsed ?? undefined);
  }

  /** The same, with text left as text. */
  put(key: string, value: unknown): void {
    this.data = withValue(this.data, key.replace(/\[(\d+)\]/g, ".$1").split("."), value, key) as Tree;
    this.#changed.push(key);
  }

  /** The files and folders that it names, by key, as paths from the working folder. */
  paths(): Map<string, string> {
    const found = PATH_KEYS.flatMap((key) => {
      const path = key
        .split(".")
        .reduce<unknown>((tree, step) => (schema.isMap(tree) ? tree[step] : undefined), this.data);
      return typeof path === "string" ? [[key, pathFrom(this.file, path)] as const] : [];
    });
    // One test, or the name of its file alone, is short for a list of tests.
    const tests = [this.data.data].flat().flatMap((test, index) => {
      const path = schema.isMap(test) ? test.file : test;
      return typeof path === "string" ? [[`data.${index}.file`, pathFrom(this.file, path)] as const] : [];
    });
    const maps = mapFilesOf(this.data).map(
      ([key, { file }]) => [`${key}.file`, pathFrom(this.file, file)] as const,
    );
    return new Map([...found, ...tests, ...maps]);
  }

  /** The line of a key, or of as much of its path as is written. A value that was set afterwards has none. */
  placeOf(key: string | undefined): Place {
    const isChanged = this.#changed.some(
      (changed) => `${key}.`.startsWith(`${changed}.`) || changed.startsWith(`${key}.`),
    );
    if (!this.source || isChanged) return {};
    let node: unknown = this.source.document.contents;
    let offset: number | undefined;
    for (const step of key?.split(".") ?? []) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === step)
        : undefined;
      const mark: unknown = isSeq(node) ? node.items[Number(step)] : pair?.key;
      if (!isNode(mark)) break;
      offset = mark.range?.[0];
      node = pair ? pair.value : mark;
    }
    return {
      file: this.file,
      line: offset === undefined ? undefined : this.source.lines.linePos(offset).line,
    };
  }
}
