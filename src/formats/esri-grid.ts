// The ESRI ASCII grid: a header of keywords, and then the values by rows from the north.
import { SiltflowError } from "../core/errors.js";
import { formatCount, quote, suggest } from "../core/text.js";
import { type DecimalMark, isMissing, marksShownBy, splitNumeral } from "./table/cells.js";

export interface EsriGrid {
  /** The centres of the columns and rows, ascending, in the file's own unit. */
  x: number[];
  y: number[];
  /** From the south, x fastest. What the header marks as no data is NaN. */
  values: Float64Array;
  /** Whether the header has such a mark. */
  marksNoData: boolean;
}

const KEYWORDS = "ncols nrows xllcorner xllcenter yllcorner yllcenter cellsize dx dy nodata_value".split(" ");
const SYNONYMS: Record<string, string> = {
  xllcentre: "xllcenter",
  yllcentre: "yllcenter",
  xdim: "dx",
  ydim: "dy",
  nodata: "nodata_value",
};
const PLAIN_NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
/** As C libraries print what is not a number. */
const NOT_FINITE = /^[+-]?(?:nan(?:\(ind\))?|inf(?:inity)?|1\.#(?:inf|ind|qnan)\d*)$/i;
/** Programs print the mark of no data to fewer digits in one place than in the other. */
const SAME_MARK = 1e-6;

export const isEsriGrid = (text: string): boolean => /^\s*(?:ncols|nrows)\b/im.test(text.slice(0, 2000));

/** The decimal mark that the words show. A comma before three digits could also group thousands. */
function decimalMarkOf(words: string[], file: string): DecimalMark {
  if (!words.some((word) => word.includes(","))) return ".";
  const marks = marksShownBy(words.filter((word) => /[.,]/.test(word)).map(splitNumeral));
  if (marks.length === 1) return marks[0];
  throw new SiltflowError(
    "bad-file",
    marks.length > 1
      ? "This has both decimal points and decimal commas."
      : "The commas could mark decimals or thousands.",
    { file, hint: "Set decimal to point or comma." },
  );
}

/** Rows may be wrapped anywhere: only the count of values matters. */
export function parseEsriGrid(text: string, file: string, decimal?: "point" | "comma"): EsriGrid {
  const fault = (reason: string, line?: number, hint?: string): SiltflowError =>
    new SiltflowError("bad-file", reason, { file, line, hint });
  const lines = text.split("\n").map((line) =>
    line
      .replace(/^\s*#.*/, "")
      .split(/,?[\s;=]+|,$/)
      .filter(Boolean),
  );
  const mark = decimal ? (decimal === "point" ? "." : ",") : decimalMarkOf(lines.flat(), file);
  const isBlank = (word: string): boolean => NOT_FINITE.test(word) || isMissing(word);
  const numberOf = (word: string, line: number): number => {
    if (mark === "." && PLAIN_NUMBER.test(word)) return Number(word);
    if (isBlank(word)) return NaN;
    const numeral = splitNumeral(word);
    if (numeral?.unit === "" && !Number.isNaN(numeral[mark])) return numeral[mark];
    throw fault(`${quote(word)} is not a number.`, line);
  };

  const header = new Map<string, number[]>();
  let first = 0;
  for (; first < lines.length; first++) {
    const [word, ...rest] = lines[first];
    if (word === undefined) continue;
    if (!/^\p{L}/u.test(word) || isBlank(word)) break;
    const written = word.toLowerCase().replace(/:$/, "");
    const keyword = Object.hasOwn(SYNONYMS, written) ? SYNONYMS[written] : written;
    if (!KEYWORDS.includes(keyword))
      throw fault(
        `${quote(word)} is not a keyword of an ESRI ASCII grid.`,
        first + 1,
        suggest(written, KEYWORDS),
      );
    if (header.has(keyword)) throw fault(`${word} is given twice.`, first + 1);
    if (rest.length < 1 || rest.length > (keyword === "cellsize" ? 2 : 1))
      throw fault(`${word} must be followed by one number.`, first + 1);
    header.set(
      keyword,
      rest.map((each) => numberOf(each, first + 1)),
    );
  }

  const [x, y] = ["x", "y"].map((axis) => {
    const countKey = axis === "x" ? "ncols" : "nrows";
    const [count, corner, centre] = [countKey, `${axis}llcorner`, `${axis}llcenter`].map(
      (keyword) => header.get(keyword)?.[0],
    );
    const spacing = header.get(`d${axis}`)?.[0] ?? header.get("cellsize")?.at(axis === "x" ? 0 : -1) ?? NaN;
    if (!(count !== undefined && Number.isInteger(count) && count >= 2 && count <= text.length))
      throw fault(`The header needs ${countKey}: a whole number from 2 to the number of values.`);
    if (!(spacing > 0)) throw fault("The header needs a positive cellsize, or dx and dy.");
    const start = centre ?? (corner ?? NaN) + spacing / 2;
    if (Number.isNaN(start) || (corner !== undefined && centre !== undefined))
      throw fault(`The header needs one of ${axis}llcorner and ${axis}llcenter.`);
    return Array.from({ length: count }, (_, at) => start + at * spacing);
  });

  const found = lines.slice(first).reduce((sum, { length }) => sum + length, 0);
  if (found !== x.length * y.length)
    throw fault(
      `This has ${formatCount(found, "value")} for ${formatCount(x.length, "column")} and ${formatCount(y.length, "row")}.`,
    );
  const noData = header.get("nodata_value")?.[0] ?? NaN;
  const values = new Float64Array(found);
  for (let line = first, at = 0; line < lines.length; line++) {
    for (const word of lines[line]) {
      const value = numberOf(word, line + 1);
      const row = y.length - 1 - Math.floor(at / x.length);
      values[row * x.length + (at++ % x.length)] =
        Math.abs(value - noData) <= SAME_MARK * Math.abs(noData) ? NaN : value;
    }
  }
  return { x, y, values, marksNoData: header.has("nodata_value") };
}
