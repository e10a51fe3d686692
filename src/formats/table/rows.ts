// From text to rows of cells, with the separator found from the text.
import { dsvFormat } from "d3-dsv";
import { SiltflowError } from "../../core/errors.js";
import { isUnit, isValue } from "./cells.js";
import { splitClock } from "./clock.js";

export interface Row {
  line: number;
  cells: string[];
  /** Whether it starts with # or the like, which is taken off. A header may, but data may not. */
  isComment: boolean;
}

/** Where two serve equally well, the earlier is taken. Two spaces stand for a run of two or more. */
const SEPARATORS = ["\t", ";", "|", ",", "  ", " "];
/** The separator is chosen from this many characters. */
const SAMPLE = 20000;
const COMMENT = /^(?:#(?![\p{Lu}/0]+[!?]|N\/?[AV]\b)|\/\/|%(?= |\p{L}))+\s*/u;

/** Without the marks by which a spreadsheet keeps a number as text, or those that cannot be seen. */
const clean = (cell: string): string =>
  cell
    .replace(/[\u200b-\u200f\ufeff]/g, "")
    .trim()
    .replace(/^="(.*)"$|^'([^']*)'?$/s, "$1$2")
    .replace(/\s+/g, " ");

/** Spaces also stand inside a cell: before a unit, and between a date and its time. */
function wordsOf(line: string): string[] {
  const cells: string[] = [];
  for (const word of line.match(/"[^"]*"|(?:\([^)]*\)|\[[^\]]*\]|\S)+/g) ?? []) {
    const last = cells.at(-1) ?? "";
    const continues =
      (/^[([]/.test(word) && /^[^([]+$/.test(last)) ||
      (/^[\d.,+-]+$/.test(last) && isUnit(word)) ||
      (/[:/.-]/.test(last) && splitClock(`${last} ${word}`));
    if (continues) cells[cells.length - 1] += ` ${word}`;
    else cells.push(word.replace(/^"(.*)"$/, "$1"));
  }
  return cells;
}

function split(text: string, separator: string): (Row & { raw: string[] })[] {
  if (separator.startsWith(" "))
    return text.split("\n").map((whole, at) => {
      const line = whole.trim().replace(COMMENT, "");
      const raw = separator === " " ? wordsOf(line) : line.split(/\s{2,}|\t/);
      return { line: at + 1, raw, cells: raw.map(clean), isComment: line !== whole.trim() };
    });
  // The parser knows a quote only if it touches the separator.
  const padding = new RegExp(`(?<=^|[${separator}]) +(?=")|(?<=") +(?=$|[${separator}])`, "gm");
  let next = 1;
  return dsvFormat(separator)
    .parseRows(text.replace(padding, ""))
    .map((raw) => {
      const [line, cells] = [next, raw.map(clean)];
      next += raw.join("").split("\n").length;
      return {
        line,
        raw,
        cells: cells.with(0, cells[0].replace(COMMENT, "")),
        isComment: COMMENT.test(cells[0]),
      };
    });
}

/** How much of these rows looks like data: each with two values or more counts by their share of its cells. */
function likeness(rows: readonly Row[]): number {
  return rows.reduce((sum, { cells }) => {
    const values = cells.filter(isValue).length;
    return values < 2 ? sum : sum + values / cells.filter((cell) => /\d/.test(cell)).length;
  }, 0);
}

/** The rows that hold anything. */
export function splitRows(whole: string, file: string): { rows: Row[]; separator: string } {
  const declared = /^"?sep=(.)"?[,;\t]*$/im.exec(whole.slice(0, 200));
  const text = declared ? whole.replace(declared[0], "") : whole;
  const sample = text.slice(0, SAMPLE);
  // The parser takes whatever follows a closing quote for the separator, so one that is not there could seem to serve.
  const scores = SEPARATORS.map((each) => (sample.includes(each) ? likeness(split(sample, each)) : 0));
  const separator = declared?.[1] ?? SEPARATORS[scores.indexOf(Math.max(...scores))];
  if (/[\\\]^]/.test(separator))
    throw new SiltflowError("bad-file", `${separator} cannot separate cells.`, { file, line: 1 });
  // A CSV that was opened into one column and saved again has each whole line in quotes.
  if (!scores.some(Boolean) && /^".*"$/m.test(text)) {
    const unwrapped = text.replace(/^"((?:[^"\n]|"")*)"$/gm, (_, line: string) => line.replaceAll('""', '"'));
    if (unwrapped !== text) return splitRows(unwrapped, file);
  }
  const rows = split(text, separator);
  const swallows = (cell: string): boolean =>
    cell.includes("\n") && likeness(split(cell.slice(cell.indexOf("\n")), separator)) > 0;
  const open = rows.find(({ raw }) => raw.some(swallows));
  if (open)
    throw new SiltflowError(
      "bad-file",
      "A quote opens here and is not closed before the next rows of data.",
      {
        file,
        line: open.line,
      },
    );
  return { rows: rows.filter(({ cells }) => cells.some(Boolean)), separator };
}
