// What a case must be for the schemes of a tilted rectangle, and its start.
import { Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { requireMemory } from "../../../core/memory.js";
import { kinds } from "../../../core/quantities.js";
import { requireKnownKeys } from "../../../core/schema.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import { describeCell, Grid } from "../../../mesh/grid.js";
import { cellsOf } from "../../../mesh/mesh-domain.js";
import { fractionField } from "../../../solids/concentration-field.js";
import type { Material } from "../../../solids/material.js";
import { Lattice } from "../../../volumes/lattice.js";
import type { SuspensionSettings } from "../options.js";
import type { Box } from "./cells.js";
import { deepestTree } from "./quadtree.js";

/** With the flow's factors, which grow a little faster than the grid; and with the first tree and the fields alone. */
const [BYTES_WITH_FLOW, BYTES_AT_REST] = [7000, 120];
/** Widths that differ by less than this share are equal. */
const ROUNDING = 1e-9;

const GENERAL = "The scheme dfve-upwind has no such limit.";

function firstGiven(keys: Record<string, unknown>): string | undefined {
  return Object.keys(keys).find((key) => keys[key] !== undefined);
}

function requireClosedBox({
  method,
  axisymmetric,
  bodyForce,
  source,
  boundary,
  time,
}: SuspensionSettings): void {
  const sides = Object.entries(boundary).flatMap(([name, side]) =>
    Object.entries(side ?? {}).map(([key, value]) => [
      `boundary.${name}.${key}`,
      value === false ? undefined : value,
    ]),
  );
  const key = firstGiven({
    axisymmetric: axisymmetric || undefined,
    bodyForce,
    source,
    ...Object.fromEntries(sides),
  });
  if (key)
    throw new SiltflowError(
      "unsupported",
      `The scheme ${method.scheme} is for a closed plane box with no slip, in which only the solids' weight drives the flow.`,
      { key, hint: GENERAL },
    );
  if (time.tolerance !== undefined)
    throw new SiltflowError("bad-value", `The scheme ${method.scheme} takes the steps that keep it stable.`, {
      key: "time.tolerance",
      hint: "Use time.maxStep or method.flowTolerance.",
    });
}

function requireUsedKeys({ scheme, flow, ...given }: SuspensionSettings["method"]): void {
  const { threshold, predictionReach, flowTolerance, stabilisation, balanced } = given;
  const ofTree = scheme === "godunov" && firstGiven({ threshold, predictionReach });
  if (ofTree)
    throw new SiltflowError("bad-value", "Only the scheme multiresolution has this.", {
      key: `method.${ofTree}`,
    });
  const ofFlow = flow === false && firstGiven({ flowTolerance, stabilisation, balanced });
  if (ofFlow)
    throw new SiltflowError("bad-value", "This has no use when method.flow is false.", {
      key: `method.${ofFlow}`,
    });
}

function isEven(edges: Float64Array): boolean {
  const width = (edges[edges.length - 1] - edges[0]) / (edges.length - 1);
  return edges.every(
    (edge, at) => at === 0 || Math.abs(edge - edges[at - 1] - width) <= ROUNDING * (width + Math.abs(edge)),
  );
}

/** Refuses what these schemes cannot do. */
export function checkedBox(settings: SuspensionSettings): { grid: Grid; box: Box } {
  const { scheme, flow } = settings.method;
  requireUsedKeys(settings.method);
  const grid = cellsOf(settings.domain);
  if (
    !(grid instanceof Grid) ||
    grid.dimension !== 2 ||
    grid.radial ||
    grid.depth ||
    !grid.edges.every(isEven)
  )
    throw new SiltflowError("unsupported", `The scheme ${scheme} needs a 2D box of equal cells.`, {
      key: "domain",
      hint: `Give size and cells, with two values each. ${GENERAL}`,
    });
  requireKnownKeys(
    settings.boundary,
    grid.sides.map(({ name }) => name),
    "boundary",
  );
  requireClosedBox(settings);
  requireMemory(grid.cellCount, flow === false ? BYTES_AT_REST : BYTES_WITH_FLOW, "domain.cells");
  const [columns, rows] = grid.shape;
  const box: Box = { columns, rows, spacing: [grid.extent(0) / columns, grid.extent(1) / rows] };
  if (scheme === "multiresolution" && deepestTree(box) < 1)
    throw new SiltflowError("bad-value", `A quadtree needs multiples of 4, not ${columns} and ${rows}.`, {
      key: "domain.cells",
      hint: "Multiples of 16 or more let it coarsen well. The scheme godunov takes any numbers.",
    });
  return { grid, box };
}

export interface Start {
  /** In each of the finest cells. */
  values: Float64Array;
  mean: number;
  greatest: number;
}

/** It is sampled in memory of its own, since a tree must not keep room for the finest grid. */
export function startOf(grid: Grid, { initial = 0 }: SuspensionSettings, material: Material): Start {
  const space = new Workspace();
  const { firstOutside, maxAbs, sum } = space.kernels;
  const field = fractionField(initial, material.densities);
  const meaning = { key: "initial", kind: kinds.number, range: "nonNegative" } as const;
  const values = new Coefficient(Lattice.cells(space, grid), field, meaning).at(0);
  const count = grid.cellCount;
  const packed = firstOutside(count, values, 0, material.limit);
  if (packed >= 0 && typeof field !== "number") {
    const [found, limit] = [values.view()[packed], material.limit].map((own) => material.describe(own));
    const reason = `This is ${found} in ${describeCell(grid, packed)}, above the packing limit, which is ${limit}.`;
    throw new SiltflowError("bad-value", reason, { key: "initial" });
  }
  const greatest = material.requirePossible(maxAbs(count, values), "initial");
  return {
    values: values.read(),
    mean: typeof field === "number" ? field : sum(count, values) / count,
    greatest,
  };
}
