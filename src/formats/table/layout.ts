// Where a table's header and data are, among its titles and notes.
import { SiltflowError } from "../../core/errors.js";
import { formatCount, quote } from "../../core/text.js";
import { isMissing, isValue } from "./cells.js";
import { isUnitCell, unbracketed } from "./headings.js";
import type { Row } from "./rows.js";

export interface Layout {
  /** With any row of units joined on. Empty if the file has no header. */
  headings: string[];
  headerLine: number | undefined;
  body: Row[];
  warnings: string[];
}

interface Sorted extends Row {
  /** In the columns that mostly hold values: how many it has, and its cells that are something else. */
  values: number;
  words: string[];
}

const MOST_NUMERIC_TITLES = 2;

function sortRows(rows: readonly Row[]): Sorted[] {
  const flags = rows.map(({ cells, isComment }) => cells.map((cell) => !isComment && isValue(cell)));
  const balance: number[] = [];
  rows.forEach(({ cells }, row) => {
    if (flags[row].filter(Boolean).length < 2) return;
    cells.forEach(
      (cell, at) => (balance[at] = (balance[at] ?? 0) + (flags[row][at] ? 1 : isMissing(cell) ? 0 : -1)),
    );
  });
  return rows.map((row, index) => ({
    ...row,
    values: flags[index].filter((flag, at) => flag && balance[at] > 0).length,
    words: row.cells.filter((cell, at) => balance[at] > 0 && !flags[index][at] && !isMissing(cell)),
  }));
}

const isData = ({ values, words }: Sorted): boolean => values >= 2 && words.length === 0;
const isRule = ({ cells }: Row): boolean => cells.every((cell) => /^[-=_:+ ]*$/.test(cell));
const isUnitRow = ({ cells }: Row): boolean => cells.every((cell) => !cell || isUnitCell(cell));

/** The header's place among the rows above the data: the last with the most known names, or else the last of words. */
function headerAmong(above: readonly Sorted[], known: (cells: string[]) => number): number {
  const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
  const scores = above.map((row) => (filled(row) > 1 ? known(row.cells) : 0));
  const last = above.findLastIndex((row) => filled(row) > 1 && row.words.length > 0 && !isUnitRow(row));
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  // One known name further up is more often a note such as "Date, 3 May".
  if (best > 1) return scores.lastIndexOf(best);
  return last >= 0 ? last : above.findLastIndex((row) => filled(row) > 1 && !isRule(row));
}

/** A title may be all numbers, as in "35 cm, 5 g/l". It is told by the known names that follow it. */
function firstReading(rows: readonly Sorted[], known: (cells: string[]) => number): number {
  const third = rows.filter(isData).at(MOST_NUMERIC_TITLES);
  const header = rows
    .slice(0, third && rows.indexOf(third))
    .findIndex(({ cells, values }) => values === 0 && known(cells) > 1);
  const below = rows.findIndex((row, at) => at > header && isData(row));
  return below >= 0 ? below : rows.findIndex(isData);
}

/** Cells that have slipped under other headings would be misread with no sign of it. */
function requireAligned(
  body: readonly Row[],
  header: Row | undefined,
  separator: string,
  file: string,
): void {
  const isSpaced = separator.startsWith(" ");
  if (!isSpaced && separator !== ",") return;
  const width = (header ?? body[0]).cells.length;
  // A comma in a number can also push a value into a last column that is otherwise empty, such as one for notes.
  const usual = body.filter(({ cells }) => cells.length <= width);
  const firstUnused = usual.length > 0 && usual.every(({ cells }) => !cells[width - 1]) ? width - 1 : width;
  const slipped = body.find(({ cells }) =>
    cells.length > width ? cells.slice(firstUnused).some(isValue) : isSpaced && cells.length < width,
  );
  if (!slipped) return;
  throw new SiltflowError(
    "bad-file",
    `This row has ${formatCount(slipped.cells.length, "cell")}, and the ${header ? "header" : "first"} has ${width}.`,
    {
      file,
      line: slipped.line,
      hint: isSpaced
        ? "With spaces between cells, write NA for a missing value, and put a heading of several words in quotes."
        : "If its numbers have commas in them, put them in quotes or separate the cells by semicolons. Otherwise give each column a heading.",
    },
  );
}

/** `known` counts the wanted columns that a row names. */
export function layOut(
  all: readonly Row[],
  separator: string,
  file: string,
  known: (cells: string[]) => number,
): Layout {
  const rows = sortRows(all);
  const first = firstReading(rows, known);
  if (first < 0)
    throw new SiltflowError("bad-file", "This has no row of two or more numbers.", {
      file,
      hint: "A table has a row of headings, and under it a row for each reading.",
    });
  const top = headerAmong(rows.slice(0, first), known);
  const header: Row | undefined = rows[top];
  const headings = [...(header?.cells ?? [])];
  const last = rows.findLastIndex(isData);
  const [body, warnings]: [Row[], string[]] = [[], []];
  const textOf = ({ cells }: Row): string => cells.filter(Boolean).join(" ");
  const headerRows = new Set(header ? [textOf(header)] : []);

  for (let at = header ? top + 1 : first; at < rows.length; at++) {
    const row = rows[at];
    const { line, cells, values, words } = row;
    if (isRule(row) || headerRows.has(textOf(row))) continue;
    if (at < first && values === 0 && (isUnitRow(row) || (!row.isComment && words.length > 1))) {
      headerRows.add(textOf(row));
      cells.forEach((cell, column) => {
        const more = isUnitCell(cell) ? `[${unbracketed(cell)}]` : cell;
        headings[column] = `${headings[column] ?? ""} ${more}`.trim();
      });
    } else if (values === 0 || row.isComment) {
      const isHeader = words.length > 1 && (known(cells) > 1 || isUnitRow(row));
      if (isHeader && at > first && at < last)
        throw new SiltflowError("bad-file", "A second table starts here, with other headings.", {
          file,
          line,
          hint: "Save each table in a file of its own.",
        });
      if (!row.isComment && at < last && words.some((word) => /^\d/.test(word))) body.push(row);
    } else if (at > last && words.length > 0 && !words.some((word) => /^[\d<>~≈]/.test(word)))
      warnings.push(`${file}:${line}: ${quote(textOf(row))} was taken for a note, and left out.`);
    else body.push(row);
  }
  requireAligned(body, header, separator, file);
  return { headings, headerLine: header?.line, body, warnings };
}
