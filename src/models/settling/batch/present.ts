import { intervalOf, thinned } from "../../../core/interpolate.js";
import {
  type Bitmap,
  type Curve,
  type DataTable,
  type Figure,
  describeTime,
  fittingUnit,
  inUnit,
  type Presentation,
  type Scale,
  type TextTable,
  TIME_UNITS,
} from "../../../core/presentation.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { Densities } from "../../../solids/concentration.js";
import type { BatchResult } from "./result.js";
import type { CellProfile } from "./scheme.js";

const [COLUMNS, ROWS] = [300, 220];
const [MOST_PROFILES, MOST_ROWS] = [7, 11];
/** The map of concentration ends at this multiple of the time by which that share of the fall is over. */
const [MAP_SPAN, MAPPED_FALL] = [2, 0.85];

/** How a result's quantities are shown. */
interface Shown {
  /** From a volume fraction to a number of the user's unit. */
  convert(fraction: number): number;
  concentration: Scale;
  height: Scale;
}

function shownOf({ summary, laws }: BatchResult): Shown {
  const densities = new Densities(summary.solidsDensity, laws.liquidDensity);
  return {
    convert: (fraction) => densities.inUnit(fraction, laws.unit),
    concentration: { label: laws.unit ? `Concentration (${laws.unit})` : "Volume fraction", unit: "" },
    height: {
      label: "Height",
      unit: fittingUnit([summary.vesselHeight], ["mm", "cm", "m"]),
      range: [0, summary.vesselHeight],
    },
  };
}

const valueAt = ({ edges, concentration }: CellProfile, height: number): number =>
  height > edges[edges.length - 1] ? 0 : concentration[intervalOf(edges, height)];

/** Long after the interface has slowed, little changes, so that part is left out. */
function busyUntil({ curve: { time, interfaceHeight } }: BatchResult): number {
  const [first, last] = [interfaceHeight[0], interfaceHeight[time.length - 1]];
  const mostlyOver =
    time[interfaceHeight.findIndex((height) => first - height >= MAPPED_FALL * (first - last))];
  return Math.min(time[time.length - 1], MAP_SPAN * mostlyOver || Infinity);
}

function concentrationMap(result: BatchResult, shown: Shown): Bitmap {
  const { snapshots, curve, summary } = result;
  const end = busyUntil(result);
  const values = new Float64Array(COLUMNS * ROWS).map((_, pixel) => {
    const [time, height] = [
      (((pixel % COLUMNS) + 0.5) / COLUMNS) * end,
      ((Math.floor(pixel / COLUMNS) + 0.5) / ROWS) * summary.vesselHeight,
    ];
    const at = intervalOf(curve.time, time);
    const share = (time - curve.time[at]) / (curve.time[at + 1] - curve.time[at]);
    return shown.convert(
      (1 - share) * valueAt(snapshots[at], height) + share * valueAt(snapshots[at + 1], height),
    );
  });
  return {
    kind: "bitmap",
    title: "Concentration against height and time",
    x: { label: "Time", unit: fittingUnit([end / 2], TIME_UNITS), range: [0, end] },
    y: { ...shown.height, range: [0, summary.vesselHeight] },
    scale: shown.concentration,
    columns: COLUMNS,
    values,
  };
}

function curvePlots(result: BatchResult, shown: Shown): Figure[] {
  const { curve, summary } = result;
  const [end, busy] = [curve.time[curve.time.length - 1], busyUntil(result)];
  const curvesFrom = (first: number, last: number): Curve[] => {
    const part = (values: number[]): number[] =>
      values.filter((_, at) => curve.time[at] >= first && curve.time[at] <= last);
    const x = part(curve.time);
    return [
      { label: "interface", x, y: part(curve.interfaceHeight) },
      { label: "top of the sediment", x, y: part(curve.bedHeight) },
      {
        label: "final bed",
        x: [x[0], x[x.length - 1]],
        y: [summary.finalBedHeight, summary.finalBedHeight],
        style: "fit",
      },
    ];
  };
  const plot = (title: string, first: number, last: number): Figure => ({
    kind: "lines",
    title,
    x: { label: "Time", unit: fittingUnit([last / 2], TIME_UNITS), log: first > 0 },
    y: shown.height,
    curves: curvesFrom(first, last),
  });
  return end > 3 * busy
    ? [plot("Settling curve", 0, busy), plot("The whole run, in logarithmic time", busy / 1000, end)]
    : [plot("Settling curve", 0, end)];
}

function lawPlots({ laws, summary }: BatchResult, shown: Shown): Figure[] {
  const x = laws.concentration.map(shown.convert);
  const { solidsDensity = 1 } = summary;
  const flux = laws.velocity.map(
    (speed, at) => speed * laws.concentration[at] * (laws.unit ? solidsDensity : 1),
  );
  const bands = [
    { label: "start", from: shown.convert(summary.initial), to: shown.convert(summary.initial) },
  ];
  const plot = (title: string, y: Scale, values: number[]): Figure => ({
    kind: "lines",
    title,
    x: shown.concentration,
    y,
    curves: [{ label: "", x, y: values }],
    bands,
  });
  return [
    plot("Batch flux", { label: "Flux", unit: laws.unit ? "kg/m2/h" : "m/h" }, flux),
    ...(laws.stress?.some(Boolean)
      ? [plot("Effective stress", { label: "Stress", unit: "Pa" }, laws.stress)]
      : []),
  ];
}

function findings(
  { summary, series, profiles, laws }: BatchResult,
  { convert, height: { unit } }: Shown,
): TextTable[] {
  const [length, concentration] = [
    (value: number): string => inUnit(value, unit, 5),
    (value: number): string => formatNumber(convert(value), 5),
  ];
  const rows = series.time.map((time, at) => [
    describeTime(time),
    length(series.interfaceHeight[at]),
    length(series.bedHeight[at]),
    concentration(profiles[at].concentration[0]),
  ]);
  return [
    [
      [
        "Time",
        `interface (${unit})`,
        `sediment (${unit})`,
        `at the floor (${laws.unit || "volume fraction"})`,
      ],
      ...thinned(rows, MOST_ROWS),
      [
        "in the end",
        length(summary.finalBedHeight),
        length(summary.finalCakeHeight),
        concentration(summary.finalFloorConcentration),
      ],
    ],
    [
      ["Settling", ""],
      ["Initial velocity (m/h)", inUnit(summary.initialVelocity, "m/h", 5)],
      [
        `Mean of the final bed (${laws.unit || "volume fraction"})`,
        concentration(summary.finalMeanConcentration),
      ],
    ],
  ];
}

function tables({ series, curve, profiles, summary: { solidsDensity } }: BatchResult): DataTable[] {
  const heights = (name: string, { time, interfaceHeight, bedHeight }: typeof curve): DataTable => ({
    name,
    columns: [
      ["time (s)", time],
      ["interface height (m)", interfaceHeight],
      ["bed height (m)", bedHeight],
    ],
  });
  const fractions = profiles.flatMap(({ concentration }) => concentration);
  const columns: DataTable["columns"] = [
    ["time (s)", profiles.flatMap(({ time, height }) => height.map(() => time))],
    ["height (m)", profiles.flatMap(({ height }) => height)],
    ["volume fraction", fractions],
  ];
  if (solidsDensity) columns.push(["concentration (kg/m3)", fractions.map((own) => own * solidsDensity)]);
  return [heights("series", series), heights("curve", curve), { name: "profiles", columns }];
}

export function presentBatch(result: BatchResult): Presentation<never> {
  const { vessel, summary, profiles, laws, diagnostics } = result;
  const { scheme, cells, steps, massBalance, gridError } = diagnostics;
  const shown = shownOf(result);
  const curves = thinned(profiles, MOST_PROFILES).map(({ time, height, concentration, edges }) => ({
    label: describeTime(time),
    x: [...concentration, 0, 0].map(shown.convert),
    y: [...height, edges[edges.length - 1], summary.vesselHeight],
  }));
  const place = vessel === "column" ? "a column" : `a centrifuge's ${vessel}`;
  const start = `${formatNumber(shown.convert(summary.initial), 4)} ${laws.unit || "by volume"}`;
  const error = gridError === undefined ? "" : `, interface within about ${formatNumber(gridError, 2)} m`;
  return {
    heading: `Batch settling of ${start} in ${place} of ${inUnit(summary.vesselHeight, shown.height.unit)} ${shown.height.unit}`,
    findings: findings(result, shown),
    health: `${scheme}: ${formatCount(cells, "cell")}, ${formatCount(steps, "step")}${error}, mass balance error ${formatNumber(massBalance, 2)}`,
    figures: [
      ...curvePlots(result, shown),
      concentrationMap(result, shown),
      { kind: "lines", title: "Profiles", x: shown.concentration, y: shown.height, curves },
      ...lawPlots(result, shown),
    ],
    tables: tables(result),
  };
}
