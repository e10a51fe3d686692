import {
  describeTime,
  type DataTable,
  inUnit,
  type Presentation,
  type TextTable,
} from "../../../core/presentation.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { figuresOf, isClear, type Shown, shownOf } from "./figures.js";
import type { StatePoint, ThickenerResult } from "./result.js";

const HOUR = 3600;
const brief = (value: number): string => formatNumber(value, 5);
const orNone = (value: number | null, show = brief): string => (value === null ? "none" : show(value));

function stateTable({ summary, curve, fields }: ThickenerResult, shown: Shown): TextTable {
  const faint = (fraction: number): string => (isClear(fraction) ? "0" : brief(shown.convertFaint(fraction)));
  const most = (values: number[], last: number): number => values.reduce((a, b) => Math.max(a, b), last);
  const rows = [
    ["Thickener", fields.map ? "at the end" : "steady", "greatest"],
    [
      `Underflow (${shown.unit})`,
      ...[
        summary.underflowConcentration,
        most(curve.underflowConcentration, summary.underflowConcentration),
      ].map((own) => brief(shown.convert(own))),
    ],
    [
      `Overflow (${shown.faintUnit})`,
      faint(summary.overflowConcentration),
      faint(summary.highestOverflowConcentration),
    ],
    [
      "Blanket height (m)",
      ...[summary.blanketHeight, summary.highestBlanket].map((own) => formatNumber(own, 4)),
    ],
    [
      "Bed height (m)",
      ...[summary.bedHeight, most(curve.bedHeight, summary.bedHeight)].map((own) => formatNumber(own, 4)),
    ],
    [
      `Solids held (${shown.amountUnit})`,
      ...[summary.solidsHeld, most(curve.solidsHeld, summary.solidsHeld)].map((own) =>
        brief(own * shown.density),
      ),
    ],
  ];
  return fields.map ? rows : rows.map((row) => row.slice(0, 2));
}

function balanceTable(
  { summary: { balance }, fields }: ThickenerResult,
  { density, amountUnit }: Shown,
): TextTable {
  const amount = (volume: number): string =>
    Math.abs(volume) < 1e-10 * balance.fed ? "0" : brief(volume * density * (fields.map ? 1 : HOUR));
  return [
    ["Solids", fields.map ? amountUnit : `${amountUnit}/h`],
    ["Fed", amount(balance.fed)],
    ["In the underflow", amount(balance.underflow)],
    ["In the overflow", amount(balance.overflow)],
    ...(fields.map ? [["Stored", amount(balance.stored)]] : []),
  ];
}

function statePointTable(
  { summary: { statePoint, peakStatePoint } }: ThickenerResult,
  shown: Shown,
): TextTable {
  const points = peakStatePoint ? [statePoint, peakStatePoint] : [statePoint];
  const row = (label: string, cell: (point: StatePoint) => string): string[] => [label, ...points.map(cell)];
  const flux = (value: number): string => brief(value * shown.density * HOUR);
  const concentration = (fraction: number): string =>
    fraction > 1 ? "none" : brief(shown.convert(fraction));
  const verdict = (isMet: boolean): string => (isMet ? "met" : "fails");
  return [
    [
      "State point",
      ...(peakStatePoint ? ["first load", `peak, at ${describeTime(peakStatePoint.time)}`] : [""]),
    ],
    row("Overflow rate (m/h)", (point) => inUnit(point.overflowRate, "m/h", 4)),
    row("Feed's velocity (m/h)", (point) => inUnit(point.feedVelocity, "m/h", 4)),
    row("Clarification", (point) => verdict(point.clarifies)),
    row(`Applied flux (${shown.fluxUnit})`, (point) => flux(point.appliedFlux)),
    row(`Limiting flux (${shown.fluxUnit})`, (point) => orNone(point.limitingFlux, flux)),
    row(`Limiting concentration (${shown.unit})`, (point) =>
      orNone(point.limitingConcentration, concentration),
    ),
    row(`Largest underflow (${shown.unit})`, (point) =>
      orNone(point.largestUnderflowConcentration, concentration),
    ),
    row("Thickening", (point) => verdict(point.thickens)),
    row(`Area needed (m2), of ${brief(statePoint.area)}`, (point) => orNone(point.areaNeeded)),
    ...(points.some(({ steadyBedHeight }) => steadyBedHeight !== 0)
      ? [row("Steady bed (m)", ({ steadyBedHeight: bed }) => (bed === null ? "does not fit" : brief(bed)))]
      : []),
  ];
}

function tables({ series, profiles, summary: { solidsDensity }, fields }: ThickenerResult): DataTable[] {
  const bothWays = (
    name: string,
    volumes: number[],
    units = ["volume fraction", "kg/m3"],
  ): DataTable["columns"] =>
    (solidsDensity ? [1, solidsDensity] : [1]).map((factor, at) => [
      `${name} (${units[at]})`,
      volumes.map((own) => own * factor),
    ]);
  const columns: DataTable["columns"] = [
    ["height (m)", profiles.flatMap(({ height }) => height)],
    ...bothWays(
      "concentration",
      profiles.flatMap(({ concentration }) => concentration),
    ),
  ];
  if (!fields.map) return [{ name: "profiles", columns }];
  return [
    {
      name: "series",
      columns: [
        ["time (s)", series.time],
        ...bothWays("underflow", series.underflowConcentration),
        ...bothWays("overflow", series.overflowConcentration),
        ["blanket height (m)", series.blanketHeight],
        ["bed height (m)", series.bedHeight],
        ...bothWays("solids held", series.solidsHeld, ["m3", "kg"]),
      ],
    },
    {
      name: "profiles",
      columns: [["time (s)", profiles.flatMap(({ time, height }) => height.map(() => time))], ...columns],
    },
  ];
}

export function presentThickener(result: ThickenerResult): Presentation<never> {
  const { summary, diagnostics, fields } = result;
  const { scheme, cells, steps, massBalance, gridError } = diagnostics;
  const shown = shownOf(result);
  const size = `${formatNumber(summary.statePoint.area, 4)} m2 and ${formatNumber(summary.vesselHeight, 4)} m`;
  const error = gridError === undefined ? "" : `, heights within about ${formatNumber(gridError, 2)} m`;
  return {
    heading: `A clarifier-thickener of ${size}, ${fields.map ? `over ${describeTime(fields.map.end)}` : "in its steady state"}`,
    findings: [stateTable(result, shown), balanceTable(result, shown), statePointTable(result, shown)],
    health: `${scheme}: ${formatCount(cells, "cell")}, ${formatCount(steps, "step")}${error}, mass balance error ${formatNumber(massBalance, 2)}`,
    figures: figuresOf(result, shown),
    tables: tables(result),
  };
}
