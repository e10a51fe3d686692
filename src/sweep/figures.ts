// Each result against each varied key, and its distribution over the samples.
import { evenlySpaced, thinned } from "../core/interpolate.js";
import type { Curve, LinePlot, Scale } from "../core/presentation.js";
import { median, quantile } from "../core/statistics.js";
import { NOISE, type Shown, shownKey } from "./shown.js";
import { finiteAt } from "./statistics.js";
import type { Group, KeyColumn, SweepTable } from "./table.js";

/** More would crowd a plot, or swell the page. */
const MOST_CURVES = 7;
const MOST_DOTS = 600;
const MOST_MARKED = 25;
const MOST_STEPS = 200;
const MARGIN = 0.03;
/** A result of one sign whose ends are further apart than this ratio gets a logarithmic axis. */
const WIDE_RATIO = 100;

function scaleOf({ label, numbers }: Shown): Scale {
  const sorted = numbers.filter(Number.isFinite).sort();
  return { label, unit: "", log: sorted[0] > 0 && sorted[sorted.length - 1] > WIDE_RATIO * sorted[0] };
}

/** With a margin, so that the frame does not hide the outermost dots and lines. */
function roomy(scale: Scale, numbers: Float64Array): Scale {
  const sorted = numbers.filter(Number.isFinite).sort();
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  if (!(high - low > NOISE * Math.abs(high))) return scale;
  const [widening, margin] = [(high / low) ** MARGIN, MARGIN * (high - low)];
  return {
    ...scale,
    range: scale.log && low > 0 ? [low / widening, high * widening] : [low - margin, high + margin],
  };
}

function curveOf(x: ArrayLike<number>, y: Float64Array, { label, rows }: Group): Curve {
  return {
    label,
    x: rows.map((row) => x[row]),
    y: rows.map((row) => (Number.isFinite(y[row]) ? y[row] : NaN)),
  };
}

function dotsOf(x: ArrayLike<number>, y: Float64Array, groups: Group[]): Curve[] {
  return groups.map(({ label, rows }) => ({
    ...curveOf(x, y, { label, rows: thinned(rows, Math.ceil(MOST_DOTS / groups.length)) }),
    style: "dots",
  }));
}

/** The groups, if a legend can name them all, or else all the rows as one. */
function fewGroups(table: SweepTable, keys: KeyColumn[]): Group[] {
  const groups = table.groupedBy(keys);
  return groups.length <= MOST_CURVES ? groups : table.groupedBy([]);
}

/** Dots on a line show where the runs are, and one whose neighbours failed. */
function marked(line: Curve): Curve[] {
  return (["fit", "dots"] as const).map((style) => ({ ...line, style }));
}

function againstNumbers(table: SweepTable, column: KeyColumn, result: Shown): Pick<LinePlot, "x" | "curves"> {
  const { label, numbers: x } = shownKey(column);
  const scale = roomy({ label, unit: "", log: column.log }, x);
  const others = table.keys.filter((other) => other !== column && !other.sampled);
  const inOrder = (rows: number[]): number[] => rows.toSorted((a, b) => x[a] - x[b]);
  const groups = table.groupedBy(others);
  if (column.sampled) return { x: scale, curves: dotsOf(x, result.numbers, fewGroups(table, others)) };
  if (!table.header.samples && groups.length <= MOST_CURVES) {
    const lines = groups.map((group) => curveOf(x, result.numbers, { ...group, rows: inOrder(group.rows) }));
    return { x: scale, curves: lines.length === 1 && x.length <= MOST_MARKED ? marked(lines[0]) : lines };
  }
  const levels = table.groupedBy([column]).sort((a, b) => x[a.rows[0]] - x[b.rows[0]]);
  const medians: Curve = {
    label: "median",
    x: levels.map(({ rows }) => x[rows[0]]),
    y: levels.map(({ rows }) => median(finiteAt(result.numbers, rows))),
  };
  return { x: scale, curves: [...dotsOf(x, result.numbers, table.groupedBy([])), medians] };
}

function againstWords(table: SweepTable, column: KeyColumn, result: Shown): Pick<LinePlot, "x" | "curves"> {
  const levels = table.groupedBy([column]);
  const places = new Float64Array(table.runs.length);
  levels.forEach(({ rows }, level) => rows.forEach((row) => (places[row] = level + 1)));
  const groups = fewGroups(table, [column]).map(({ label, rows }) => ({
    label: label && `${places[rows[0]]}: ${column.labels[rows[0]]}`,
    rows,
  }));
  return {
    x: {
      label: `${column.key}, by its place in the list`,
      unit: "",
      range: [0, Math.max(5, levels.length + 1)],
    },
    curves: dotsOf(places, result.numbers, groups),
  };
}

function distribution(table: SweepTable, result: Shown): LinePlot {
  const samples = fewGroups(table, table.scenarioKeys).map(({ label, rows }) => ({
    label,
    sorted: Float64Array.from(finiteAt(result.numbers, rows)).sort(),
  }));
  const curves = samples.map(({ label, sorted }) => {
    const shares = evenlySpaced(0, 1, Math.min(sorted.length, MOST_STEPS + 1));
    return { label, x: shares.map((share) => quantile(sorted, share)), y: shares };
  });
  const marks = (samples.length === 1 ? [10, 50, 90] : []).map((percent) => {
    const at = quantile(samples[0].sorted, percent / 100);
    return { label: `P${percent}`, from: at, to: at };
  });
  return {
    kind: "lines",
    title: `Distribution of ${result.name}`,
    x: roomy(scaleOf(result), result.numbers),
    y: { label: "Share of runs below", unit: "%", range: [0, 1] },
    curves,
    bands: marks,
  };
}

export function figuresOf(table: SweepTable, result: Shown): LinePlot[] {
  const against = table.keys.map((column): LinePlot => ({
    kind: "lines",
    title: `${result.name} against ${column.key}`,
    y: scaleOf(result),
    ...(column.unit === undefined ? againstWords : againstNumbers)(table, column, result),
  }));
  return table.header.samples ? [distribution(table, result), ...against] : against;
}
