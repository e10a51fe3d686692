import {
  type DataTable,
  type Figure,
  fittingUnit,
  inUnit,
  type Presentation,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatNumber } from "../../core/text.js";
import { describeGrid, Grid } from "../../mesh/grid.js";
import { describeMesh, Mesh } from "../../mesh/mesh.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { dot } from "../../mesh/simplex.js";
import { cellTable, describeHealth, permeabilityPlots } from "../../volumes/present.js";
import type { DarcyResult, FlowFields } from "./result.js";

const RATE_UNITS = ["ml/min", "m3/day", "m3/s"];
const PRESSURE_UNITS = ["Pa", "kPa", "bar"];

interface Units {
  pressure: string;
  rate: string;
}

const probeName = (index: number): string => `probe ${index + 1}`;

/** The sides that anything has passed through. */
function openSides({ summary, series }: DarcyResult): string[] {
  return Object.keys(summary.outflow).filter(
    (name) => summary.outflow[name] || summary.entering[name] || series.outflow?.[name]?.some(Boolean),
  );
}

function findings(result: DarcyResult, units: Units): TextTable[] {
  const { outflow, entering, sourceRate, pressure, volumes } = result.summary;
  const row = (name: string, inward: number, outward: number, volume = 0): string[] => [
    name,
    ...[inward, outward].map((rate) => inUnit(rate, units.rate)),
    ...(volumes ? [formatNumber(volume)] : []),
  ];
  const flows = openSides(result).map((name) =>
    row(name, entering[name] ?? 0, (entering[name] ?? 0) + (outflow[name] ?? 0), volumes?.outflow[name]),
  );
  if (sourceRate !== 0 || volumes?.injected)
    flows.push(
      row("sources, net", Math.max(sourceRate, 0), Math.max(-sourceRate, 0), -(volumes?.injected ?? 0)),
    );
  if (volumes) flows.push(["into storage", "", "", formatNumber(volumes.stored)]);
  const probes = result.probes.map(({ at, pressure, velocity }, index) => [
    `${index + 1} at (${at.map((coordinate) => formatNumber(coordinate)).join(", ")}) m`,
    inUnit(pressure, units.pressure),
    inUnit(Math.hypot(...velocity), "m/day"),
  ]);
  return [
    [
      [
        "Flow",
        `in (${units.rate})`,
        `out (${units.rate})`,
        ...(volumes ? ["net out since time 0 (m3)"] : []),
      ],
      ...flows,
    ],
    [
      ["Pressure", "lowest", "mean", "highest"],
      [
        units.pressure,
        ...[pressure.min, pressure.mean, pressure.max].map((value) => inUnit(value, units.pressure)),
      ],
    ],
    [["Probe", `pressure (${units.pressure})`, "Darcy speed (m/day)"], ...probes],
  ].filter((table) => table.length > 1);
}

function speedOf({ pressure, velocity }: FlowFields): Float64Array {
  const components = Object.values(velocity);
  return pressure.map((_, cell) =>
    Math.sqrt(components.reduce((sum, component) => sum + component[cell] ** 2, 0)),
  );
}

function describeCells(grid: Cells): string {
  if (grid instanceof Mesh) return describeMesh(grid);
  return grid instanceof Grid ? describeGrid(grid) : describeGrid(grid.grid).replace("cell", "prism");
}

function diagonalOf({ grid, fields }: DarcyResult): Record<string, Float64Array> {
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
  if (!(grid instanceof Mesh) || grid.dimension !== 2) return [];
  // The edge of an equilateral triangle of the same area.
  const sizes = new Float64Array(grid.cellCount).map((_, cell) =>
    Math.sqrt((4 * grid.measureOf(cell)) / Math.sqrt(3)),
  );
  const scale = { label: "Cell size", unit: "m", log: true };
  const mesh: Figure = { kind: "field", title: "Mesh", scale, frames: [{ values: sizes }], showsMesh: true };
  if (!levels || levels.length < 2) return [mesh];
  const curves = [
    { label: "estimate", x: levels.map(({ cells }) => cells), y: levels.map(({ estimate }) => estimate) },
  ];
  const [x, y] = [
    { label: "Cells", unit: "", log: true },
    { label: "Error estimate", unit: "Pa", log: true },
  ];
  return [mesh, { kind: "lines", title: "Adaptation", x, y, curves }];
}

function figures(result: DarcyResult, frames: (FlowFields & { time?: number })[], units: Units): Figure[] {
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
      frames: frames.map((frame) => ({ time: frame.time, values: speedOf(frame) })),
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

function tables({ grid, summary, series, probes, fields }: DarcyResult): DataTable[] {
  type Column = DataTable["columns"][number];
  const byAxis = (
    heading: (name: string) => string,
    valuesOf: (axis: number) => ArrayLike<number>,
  ): Column[] => grid.axisNames.map((name, axis) => [heading(name), valuesOf(axis)]);
  const velocityHeading = (name: string): string => `velocity ${name} (m/s)`;
  const all: DataTable[] = [
    {
      name: "outflow",
      columns: [
        ["side", Object.keys(summary.outflow)],
        ["outflow (m3/s)", Object.values(summary.outflow)],
      ],
    },
    {
      name: "probes",
      columns: [
        ...byAxis(
          (name) => `${name} (m)`,
          (axis) => probes.map(({ at }) => at[axis]),
        ),
        ["pressure (Pa)", probes.map(({ pressure }) => pressure)],
        ...byAxis(velocityHeading, (axis) => probes.map(({ velocity }) => velocity[axis])),
      ],
    },
    {
      name: "series",
      columns: [
        ["time (s)", series.time],
        ["mean pressure (Pa)", series.meanPressure ?? []],
        ...Object.entries(series.outflow ?? {}).map(([name, rates]): Column => [
          `outflow ${name} (m3/s)`,
          rates,
        ]),
        ...(series.probePressure ?? []).map((values, index): Column => [
          `${probeName(index)} pressure (Pa)`,
          values,
        ]),
      ],
    },
    ...cellTable(grid, fields.active, [
      ["pressure (Pa)", fields.pressure],
      ...byAxis(velocityHeading, (axis) => Object.values(fields.velocity)[axis]),
    ]),
  ];
  return all.filter(({ columns }) => columns[0][1].length > 0);
}

export function presentDarcy(result: DarcyResult): Presentation<Cells> {
  const { grid, summary, series, diagnostics, fields, snapshots } = result;
  const end = series.time.at(-1);
  const timeUnit = fittingUnit([end ?? 0], TIME_UNITS);
  const frames: (FlowFields & { time?: number })[] = end === undefined ? [fields] : snapshots;
  const units = {
    pressure: fittingUnit([summary.pressure.min, summary.pressure.max], PRESSURE_UNITS),
    rate: fittingUnit(
      [
        summary.sourceRate,
        ...Object.values(summary.outflow),
        ...Object.values(summary.entering),
        ...Object.values(series.outflow ?? {}).flat(),
      ],
      RATE_UNITS,
    ),
  };
  return {
    heading: `${end === undefined ? "Steady Darcy flow" : `Darcy flow after ${inUnit(end, timeUnit)} ${timeUnit}`} on ${describeCells(grid)}`,
    findings: findings(result, units),
    health: describeHealth(diagnostics),
    figures: figures(result, frames, units),
    tables: tables(result),
    cells: {
      grid,
      active: fields.active,
      frames: frames.map(({ time, pressure, velocity, pressureGradient }) => ({
        time,
        fields: {
          pressure,
          velocity: Object.values(velocity),
          ...(pressureGradient && { pressureGradient: Object.values(pressureGradient) }),
          permeability: Object.values(diagonalOf(result)),
          ...Object.fromEntries(
            Object.entries(fields.permeability).flatMap(([pair, part]) =>
              pair.length > 1 ? [[`permeability_${pair}`, part]] : [],
            ),
          ),
          ...(fields.errorIndicator && { errorIndicator: fields.errorIndicator }),
        },
      })),
    },
  };
}
