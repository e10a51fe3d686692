// Plots and tables that every model of flow in rock offers.
import type { ByAxis } from "../core/measures.js";
import type { DataTable, FieldPlot } from "../core/presentation.js";
import { formatCount, formatNumber } from "../core/text.js";
import { Grid } from "../mesh/grid.js";
import { Mesh } from "../mesh/mesh.js";
import type { Cells } from "../mesh/mesh-domain.js";
import type { SolveHealth } from "../solvers/balance.js";

/** Larger grids are for ParaView, not for a spreadsheet. */
const MOST_TABLE_ROWS = 100_000;

function isSame(a: Float64Array, b: Float64Array): boolean {
  for (let cell = 0; cell < a.length; cell++) if (a[cell] !== b[cell]) return false;
  return true;
}

/** A map of each distinct permeability field that is not uniform. */
export function permeabilityPlots(permeability: ByAxis<Float64Array>): FieldPlot[] {
  const groups: { axes: string[]; values: Float64Array }[] = [];
  for (const [axis, values] of Object.entries(permeability)) {
    const same = groups.find((group) => isSame(group.values, values));
    if (same) same.axes.push(axis);
    else groups.push({ axes: [axis], values });
  }
  return groups
    .filter(({ values }) => values.some((value) => value !== values[0]))
    .map(({ axes, values }) => ({
      kind: "field",
      title: groups.length === 1 ? "Permeability" : `Permeability along ${axes.join(" and ")}`,
      scale: { label: "Permeability", unit: "mD", log: true },
      frames: [{ values }],
    }));
}

/** A 2D mesh itself, with its boundaries' names. */
export function meshPlots(grid: Cells): FieldPlot[] {
  if (!(grid instanceof Mesh) || grid.dimension !== 2) return [];
  // The edge of an equilateral triangle of the same area.
  const sizes = new Float64Array(grid.cellCount).map((_, cell) =>
    Math.sqrt((4 * grid.measureOf(cell)) / Math.sqrt(3)),
  );
  const scale = { label: "Cell size", unit: "m", log: true };
  return [{ kind: "field", title: "Mesh", scale, frames: [{ values: sizes }], showsMesh: true }];
}

/** A row for each active cell, with its centre, unless the grid is large. */
export function cellTable(grid: Cells, active: Uint8Array, columns: DataTable["columns"]): DataTable[] {
  if (grid.cellCount > MOST_TABLE_ROWS) return [];
  const cells: number[] = [];
  for (let cell = 0; cell < active.length; cell++) if (active[cell]) cells.push(cell);
  const coordinatesAlong = (axis: number): number[] => {
    if (!(grid instanceof Grid)) return cells.map((cell) => grid.centreOf(cell)[axis]);
    const [along, stride] = [
      grid.centres(axis),
      grid.shape.slice(0, axis).reduce((product, count) => product * count, 1),
    ];
    return cells.map((cell) => along[Math.floor(cell / stride) % along.length]);
  };
  const centres = grid.axisNames.map((name, axis): DataTable["columns"][number] => [
    `${name} (m)`,
    coordinatesAlong(axis),
  ]);
  return [
    {
      name: "cells",
      columns: [
        ...centres,
        ...columns.map(([heading, values]): DataTable["columns"][number] => [
          heading,
          cells.map((cell) => values[cell]),
        ]),
      ],
    },
  ];
}

export function describeHealth({
  steps,
  nonlinearIterations,
  iterations,
  residual,
  massBalance,
}: SolveHealth & { steps?: number; nonlinearIterations?: number }): string {
  const work = [
    ...(steps ? [formatCount(steps, "step")] : []),
    ...(nonlinearIterations ? [formatCount(nonlinearIterations, "nonlinear iteration")] : []),
    formatCount(iterations, nonlinearIterations ? "linear iteration" : "iteration"),
  ].join(", ");
  return `${work}, relative residual ${formatNumber(residual, 2)}, mass balance error ${formatNumber(massBalance, 2)}`;
}
