import {
  type DataTable,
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
import { cellTable, describeHealth } from "../../volumes/present.js";
import { diagonalOf, figures, openSides, probeName, type Units } from "./figures.js";
import type { DarcyResult, FlowFields } from "./result.js";

const RATE_UNITS = ["ml/min", "m3/day", "m3/s"];
const PRESSURE_UNITS = ["Pa", "kPa", "bar"];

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

function describeCells(grid: Cells): string {
  if (grid instanceof Mesh) return describeMesh(grid);
  return grid instanceof Grid ? describeGrid(grid) : describeGrid(grid.grid).replace("cell", "prism");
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
