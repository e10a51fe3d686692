// Which of a sweep's results are shown to people, and in what units.
import { fittingUnit } from "../core/presentation.js";
import { nearest, quote } from "../core/text.js";
import { typeset } from "../report/axes.js";
import { covers } from "./plan.js";
import { type KeyColumn, type ResultColumn, type SweepTable, withUnit } from "./table.js";
import { numberIn } from "./values.js";

/** A column in the unit that its label names. */
export interface Shown {
  name: string;
  label: string;
  numbers: Float64Array;
}

/** A change that is smaller than this share of like results is the solver's tolerance at work. */
export const NOISE = 1e-7;

function shownIn(unit: string, name: string, numbers: Float64Array): Shown {
  return { name, label: withUnit(name, typeset(unit)), numbers: numbers.map(numberIn(unit)) };
}

export function shownKey({ key, unit = "", numbers }: KeyColumn): Shown {
  return shownIn(unit, key, numbers);
}

function shownResult({ name, shown, numbers }: ResultColumn): Shown {
  return shownIn(fittingUnit(numbers.filter(Number.isFinite), shown), name, numbers);
}

function changing(table: SweepTable, columns: ResultColumn[]): ResultColumn[] {
  const extents = columns.map(({ numbers }) => {
    const finite = numbers.filter(Number.isFinite).sort();
    const [low, high] = [finite[0], finite[finite.length - 1]];
    const isPatchy = finite.length < table.runs.length - table.errors.size;
    return { change: high - low, size: Math.max(-low, high), isPatchy };
  });
  return columns.filter(({ name, rank, si }, at) => {
    const alike = extents.filter((_, other) => other === at || (si !== "" && columns[other].rank === rank));
    const size = Math.max(...alike.map((extent) => extent.size));
    return !name.endsWith(".defect") && (extents[at].isPatchy || extents[at].change > NOISE * size);
  });
}

/** The results that `show` names or holds, or else those that change from run to run, the chief ones first. */
export function chooseResults(
  table: SweepTable,
  show: readonly string[],
): { shown: Shown[]; warnings: string[] } {
  const numeric = table.results
    .filter(({ numbers }) => numbers.some(Number.isFinite))
    .sort((a, b) => a.rank - b.rank);
  const wanted = show.map((name) => name.replace(/^summary\./, ""));
  const named = wanted.map((outer) => numeric.filter(({ name }) => covers(outer, name)));
  const warnings = wanted.flatMap((name, at) => {
    if (named[at].length > 0) return [];
    const guess = nearest(
      name,
      numeric.map((column) => column.name),
    );
    return `There is no result ${quote(name)} to show.${guess ? ` Did you mean "${guess}"?` : ""}`;
  });
  const changed = changing(table, numeric);
  if (changed.length === 0 && table.runs.length - table.errors.size > 1)
    warnings.push("No result changes from run to run.");
  const chosen = [[...new Set(named.flat())], changed, numeric].find((columns) => columns.length > 0) ?? [];
  return { shown: chosen.map(shownResult), warnings };
}
