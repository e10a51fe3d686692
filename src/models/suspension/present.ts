import {
  type DataTable,
  describeTime,
  type FieldPlot,
  type Figure,
  fittingUnit,
  inUnit,
  type LinePlot,
  magnitudeOf,
  type Presentation,
  type Scale,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeGrid, Grid } from "../../mesh/grid.js";
import { describeMesh } from "../../mesh/mesh.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { Densities } from "../../solids/concentration.js";
import { cellTable, meshPlots } from "../../volumes/present.js";
import type { SuspensionResult } from "./result.js";

/** A flow this much slower than the greatest in the run has no streamlines worth drawing. */
const ROUNDING = 1e-6;

type Column = DataTable["columns"][number];

/** The units that a result is shown in. */
class Shown {
  readonly volume: string;
  readonly rate: string;
  readonly speed: string;
  readonly time: Scale;
  readonly concentration: Scale;
  readonly #densities: Densities;

  constructor(private readonly result: SuspensionResult) {
    const { summary, series, concentrationUnit: unit } = result;
    const flows = Object.values(series.openings).flatMap(({ outflow }) => outflow);
    this.#densities = new Densities(summary.solidsDensity, result.liquidDensity);
    this.volume = fittingUnit([summary.volume], ["ml", "l", "m3"]);
    this.rate = fittingUnit(flows, ["ml/min", "l/min", "m3/h"]);
    this.speed = fittingUnit(series.peakSpeed, ["um/s", "mm/s", "m/s"]);
    this.time = { label: "Time", unit: fittingUnit([series.time[series.time.length - 1] / 2], TIME_UNITS) };
    this.concentration =
      unit === "kg/m3"
        ? { label: "Solids", unit }
        : { label: unit ? "Solids (wt%)" : "Volume fraction", unit: "" };
  }

  readonly ofFraction = (fraction: number): number =>
    this.#densities.inUnit(fraction, this.result.concentrationUnit);

  describe(fraction: number): string {
    const { concentrationUnit, diagnostics } = this.result;
    const isTrace = Math.abs(fraction) < 1e-12 * diagnostics.greatestConcentration;
    return this.#densities.describe(isTrace ? 0 : fraction, concentrationUnit);
  }
}

function findings({ summary, series, diagnostics }: SuspensionResult, shown: Shown): TextTable[] {
  const { clearVolume, pnkRate, solids, volume, peakSpeed } = summary;
  const { leastConcentration, greatestConcentration, compression, speedUp } = diagnostics;
  const capacity = (value: number): string => `${inUnit(value, shown.volume, 4)} ${shown.volume}`;
  const speed = (value: number): string => `${inUnit(value, shown.speed, 4)} ${shown.speed}`;
  const timeUnit = shown.time.unit;
  const rows = [
    [`After ${describeTime(series.time[series.time.length - 1])}`, ""],
    ["Mean concentration", shown.describe(solids / volume)],
    [
      "Least and greatest in the run",
      [leastConcentration, greatestConcentration].map((own) => shown.describe(own)).join(" to "),
    ],
    series.solids[0] > 0 && ["Clear liquid", `${capacity(clearVolume)} of ${capacity(volume)}`],
    pnkRate !== undefined && [
      "Its first rate by Ponder, Nakamura and Kuroda",
      `${inUnit(pnkRate, `${shown.volume}/${timeUnit}`, 4)} ${shown.volume}/${timeUnit}`,
    ],
    ["Greatest speed", `${speed(peakSpeed)}, and ${speed(Math.max(...series.peakSpeed))} in the run`],
    compression !== undefined && ["Cells for each leaf of the tree", formatNumber(compression, 3)],
    speedUp !== undefined && ["Work of the full grid over the tree's", formatNumber(speedUp, 3)],
  ];
  const openings = Object.entries(summary.openings).map(([name, { outflow, concentration, solidsLeft }]) => [
    name,
    outflow < 0 ? "in" : "out",
    inUnit(Math.abs(outflow), shown.rate),
    shown.describe(concentration),
    inUnit(solidsLeft, shown.volume, 4),
  ]);
  const headings = [
    "Opening",
    "",
    `flow (${shown.rate})`,
    "concentration",
    `solids that have left (${shown.volume})`,
  ];
  return [rows.filter((row) => row !== false), ...(openings.length > 0 ? [[headings, ...openings]] : [])];
}

/** The named lines inside a 2D mesh, such as baffles, facet by facet. */
function innerLines(grid: SuspensionResult["grid"]): number[][][] {
  if (grid instanceof Grid || grid.dimension !== 2) return [];
  return Object.values(grid.boundaries)
    .flatMap((facets) => [...facets].filter((facet) => grid.facetCells[2 * facet + 1] >= 0))
    .map((facet) => grid.nodesOfFacet(facet).map((node) => grid.point(node)));
}

function maps({ grid, snapshots, series }: SuspensionResult, shown: Shown): FieldPlot[] {
  const stillness = ROUNDING * Math.max(...series.peakSpeed);
  const frames = snapshots.map(
    ({ time, down, concentration, concentrationGradient, velocity, velocityGradient }) => {
      const values = concentration.map(shown.ofFraction);
      const stretch = (cell: number): number => values[cell] / concentration[cell] || 0;
      return {
        time,
        down,
        values,
        gradient:
          concentrationGradient &&
          Object.values(concentrationGradient).map((part) => part.map((own, cell) => own * stretch(cell))),
        flow: series.peakSpeed[series.time.indexOf(time)] > stillness ? Object.values(velocity) : undefined,
        flowGradient: velocityGradient && Object.values(velocityGradient).map((part) => Object.values(part)),
      };
    },
  );
  const speeds = snapshots.map(({ time, down, velocity }) => ({ time, down, values: magnitudeOf(velocity) }));
  const levels = snapshots.flatMap(({ time, down, level }) => (level ? { time, down, values: level } : []));
  const plots: FieldPlot[] = [
    {
      kind: "field",
      title: "Concentration and flow",
      scale: shown.concentration,
      frames,
      walls: innerLines(grid),
    },
    { kind: "field", title: "Speed", scale: { label: "Speed", unit: shown.speed }, frames: speeds },
    { kind: "field", title: "The tree's leaves", scale: { label: "Level", unit: "" }, frames: levels },
  ];
  return plots.filter((plot) => plot.frames.length > 0);
}

function curves({ series }: SuspensionResult, shown: Shown): LinePlot[] {
  const { time, pnkClearVolume: theory } = series;
  const plot = (title: string, y: Scale, lines: [string, number[]][]): LinePlot => ({
    kind: "lines",
    title,
    x: shown.time,
    y,
    curves: lines.map(([label, values]) => ({ label, x: time, y: values })),
  });
  const openings = Object.entries(series.openings);
  const clear = plot("Clear liquid", { label: "Volume", unit: shown.volume }, [
    ["computed", series.clearVolume],
  ]);
  if (theory)
    clear.curves.push({
      label: "Ponder, Nakamura and Kuroda",
      x: time.slice(0, theory.length),
      y: theory,
      style: "fit",
    });
  const ofOpenings = [
    plot(
      "Concentration at the openings",
      shown.concentration,
      openings.map(([name, { concentration }]) => [name, concentration.map(shown.ofFraction)]),
    ),
    plot("Solids in the vessel", { label: "Volume", unit: shown.volume }, [["solids", series.solids]]),
  ];
  return [
    ...(openings.length > 0 ? ofOpenings : []),
    ...(series.solids[0] > 0 ? [clear] : []),
    plot("Greatest speed", { label: "Speed", unit: shown.speed }, [["speed", series.peakSpeed]]),
  ];
}

function tables({ grid, series, fields }: SuspensionResult, active: Uint8Array): DataTable[] {
  const theory = series.pnkClearVolume;
  const byAxis = (heading: string, unit: string, parts: Record<string, ArrayLike<number>>): Column[] =>
    Object.entries(parts).map(([axis, values]) => [`${heading} ${axis} (${unit})`, values]);
  const columns: Column[] = [
    ["time (s)", series.time],
    ["solids (m3)", series.solids],
    ["clear liquid (m3)", series.clearVolume],
    ...(theory ? [["clear liquid by PNK (m3)", series.time.map((_, at) => theory[at] ?? "")] as Column] : []),
    ...byAxis("centroid", "m", series.centroid),
    ["greatest speed (m/s)", series.peakSpeed],
    ...Object.entries(series.openings).flatMap(([name, { outflow, concentration, solidsLeft }]): Column[] => [
      [`outflow (m3/s) at ${name}`, outflow],
      [`volume fraction at ${name}`, concentration],
      [`solids that have left (m3) at ${name}`, solidsLeft],
    ]),
  ];
  return [
    { name: "series", columns },
    ...cellTable(grid, active, [
      ["volume fraction", fields.concentration],
      ...byAxis("velocity", "m/s", fields.velocity),
      ["pressure (Pa)", fields.pressure],
    ]),
  ];
}

export function presentSuspension(result: SuspensionResult): Presentation<Cells> {
  const { grid, snapshots, axisymmetric } = result;
  const { scheme, steps, flowSolves, nonlinearIterations, massBalance } = result.diagnostics;
  const shown = new Shown(result);
  const active = new Uint8Array(grid.cellCount).fill(1);
  const [concentration, ...others] = maps(result, shown);
  const figures: Figure[] = [concentration, ...curves(result, shown), ...others, ...meshPlots(grid)];
  const work = [
    formatCount(steps, "step"),
    formatCount(flowSolves, "flow solve"),
    ...(nonlinearIterations ? [formatCount(nonlinearIterations, "nonlinear iteration")] : []),
  ];
  return {
    heading: `A suspension on ${grid instanceof Grid ? describeGrid(grid) : describeMesh(grid)}${axisymmetric ? ", turned about x = 0" : ""}`,
    findings: findings(result, shown),
    health: `${scheme}, ${work.join(", ")}, mass balance error ${formatNumber(massBalance, 2)}`,
    figures,
    tables: tables(result, active),
    cells: {
      grid,
      active,
      frames: snapshots.map(({ time, concentration: own, velocity, pressure, level }) => ({
        time,
        fields: { concentration: own, velocity: Object.values(velocity), pressure, ...(level && { level }) },
      })),
    },
  };
}
