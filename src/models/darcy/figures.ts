import { type Figure, fittingUnit, magnitudeOf, TIME_UNITS } from "../../core/presentation.js";
import { Grid } from "../../mesh/grid.js";
import { dot } from "../../mesh/simplex.js";
import { meshPlots, permeabilityPlots } from "../../volumes/present.js";
import type { DarcyResult, FlowFields } from "./result.js";

export interface Units {
  pressure: string;
  rate: string;
}

export const probeName = (index: number): string => `probe ${index + 1}`;

/** The sides that anything has passed through. */
export function openSides({ summary, series }: DarcyResult): string[] {
  return Object.keys(summary.outflow).filter(
    (name) => summary.outflow[name] || summary.entering[name] || series.outflow?.[name]?.some(Boolean),
  );
}

export function diagonalOf({ grid, fields }: DarcyResult): Record<string, Float64Array> {
  return Object.fromEntries(grid.axisNames.map((axis) => [axis, fields.permeability[axis] as Float64Array]));
}

/** The height that water would stand at, above the origin. Its contours are the equipotentials of a flow net. */
function headPlots(
  { grid, summary: { specificWeight } }: DarcyResult,
  frames: (FlowFields & { time?: number })[],
): Figure[] {
  if (!specificWeight) return [];
  const weight = Math.hypot(...specificWeight);
  const still = new Float64Array(grid.cellCount);
  if (grid instanceof Grid) {
    const { shape } = grid;
    for (let axis = 0, stride = 1; axis < shape.length; stride *= shape[axis++]) {
      const centres = grid.centres(axis);
      for (let cell = 0; cell < still.length; cell++)
        still[cell] += specificWeight[axis] * centres[Math.floor(cell / stride) % shape[axis]];
    }
  } else still.forEach((_, cell) => (still[cell] = dot(specificWeight, grid.centreOf(cell))));
  const heads = frames.map(({ time, pressure, pressureGradient = {} }) => ({
    time,
    values: pressure.map((own, cell) => (own - still[cell]) / weight),
    gradient: Object.values(pressureGradient).map((part, axis) =>
      part.map((slope) => (slope - specificWeight[axis]) / weight),
    ),
  }));
  return [
    {
      kind: "field",
      title: "Hydraulic head",
      scale: { label: "Head", unit: "m" },
      frames: heads,
      contours: true,
    },
  ];
}

/** The mesh itself, and how its adaptation went. */
function meshFigures({ grid, diagnostics: { levels } }: DarcyResult): Figure[] {
  const mesh = meshPlots(grid);
  if (mesh.length === 0 || !levels || levels.length < 2) return mesh;
  const curves = [
    { label: "estimate", x: levels.map(({ cells }) => cells), y: levels.map(({ estimate }) => estimate) },
  ];
  const [x, y] = [
    { label: "Cells", unit: "", log: true },
    { label: "Error estimate", unit: "Pa", log: true },
  ];
  return [...mesh, { kind: "lines", title: "Adaptation", x, y, curves }];
}

export function figures(
  result: DarcyResult,
  frames: (FlowFields & { time?: number })[],
  units: Units,
): Figure[] {
  const { series, probes } = result;
  const pressure = { label: "Pressure", unit: units.pressure };
  const maps: Figure[] = [
    {
      kind: "field",
      title: "Pressure",
      scale: pressure,
      frames: frames.map(({ time, pressure, pressureGradient = {} }) => ({
        time,
        values: pressure,
        gradient: Object.values(pressureGradient),
      })),
      contours: true,
      markers: probes.map(({ at }, index) => ({ label: String(index + 1), at })),
    },
    ...headPlots(result, frames),
    {
      kind: "field",
      title: "Darcy speed",
      scale: { label: "Speed", unit: "m/day", log: true, decades: 7 },
      frames: frames.map((frame) => ({ time: frame.time, values: magnitudeOf(frame.velocity) })),
    },
    ...permeabilityPlots(diagonalOf(result)),
    ...meshFigures(result),
  ];
  if (series.time.length === 0) return maps;

  const x = { label: "Time", unit: fittingUnit(series.time.slice(-1), TIME_UNITS) };
  const curve = (label: string, y: number[] = []): { label: string; x: number[]; y: number[] } => ({
    label,
    x: series.time,
    y,
  });
  const pressures = [
    ...probes.map((_, index) => curve(probeName(index), series.probePressure?.[index])),
    curve("mean", series.meanPressure),
  ];
  const outflows = openSides(result).map((name) => curve(name, series.outflow?.[name]));
  const histories: Figure[] = [
    { kind: "lines", title: "Pressure in time", x, y: pressure, curves: pressures },
  ];
  // A well test is read on a logarithmic time axis.
  if (result.grid instanceof Grid && result.grid.radial)
    histories.push({
      kind: "lines",
      title: "Pressure in logarithmic time",
      x: { ...x, log: true, decades: 6 },
      y: pressure,
      curves: pressures,
    });
  if (outflows.length > 0)
    histories.push({
      kind: "lines",
      title: "Outflow in time",
      x,
      y: { label: "Outflow", unit: units.rate },
      curves: outflows,
    });
  return [...histories, ...maps];
}
