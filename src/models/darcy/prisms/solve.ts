import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { requireMemory } from "../../../core/memory.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import type { Components } from "../../../elements/fields.js";
import { byAxis, splitIndex } from "../../../mesh/grid.js";
import type { Prisms } from "../../../mesh/prisms.js";
import { balanceInPasses, type SolveHealth } from "../../../solvers/balance.js";
import { bicgstab } from "../../../solvers/bicgstab.js";
import { multigrid } from "../../../solvers/multigrid.js";
import { norm } from "../../../solvers/operator.js";
import { specificWeight } from "../../../volumes/flow/fluid.js";
import { locate } from "../../../volumes/locate.js";
import type { DarcySettings } from "../options.js";
import { permeabilityFields } from "../../../mesh/permeability.js";
import { flowSummary, pressureRange } from "../problem.js";
import type { DarcyResult, Probe } from "../result.js";
import { PrismBoundary } from "./boundary.js";
import { DualCells, NODES } from "./element.js";
import { type NodeLattice, PrismOperator } from "./operator.js";
import { CENTRE, PrismSites } from "./sites.js";

/** A cell's matrix, and its share of the vectors and of multigrid. */
const BYTES_PER_CELL = 10_500;

function latticeOf(space: Workspace, { grid }: Prisms): NodeLattice {
  const shape = grid.shape.map((cells) => 2 * cells + 1);
  const indexOf = ([i, j, k]: number[]): number => i + shape[0] * (j + shape[1] * k);
  const cellShape = grid.shape;
  const first = new Int32Array(grid.cellCount).map((_, cell) => 2 * indexOf(splitIndex(cell, cellShape)));
  const inCells = NODES.map(indexOf).map((step) => space.i32From(first.map((node) => node + step)));
  return { shape, size: shape[0] * shape[1] * shape[2], inCells };
}

/** Solves for the free nodes' pressure, and leaves in `rest` what is left over in each control volume. */
function balance(
  space: Workspace,
  operator: PrismOperator,
  { free, pressure, outflow }: PrismBoundary,
  rest: F64s,
  { solver }: DarcySettings,
  onProgress: (fraction: number) => void,
): SolveHealth {
  const { combine, divide, maxAbs, multiply, scale, sumAbs } = space.kernels;
  const { stencil, supply } = operator;
  const size = free.length;
  const [imbalance, change] = [space.f64(size), space.f64(size)];
  const krylov = bicgstab({
    space,
    size,
    product: (x, y) => (operator.product(x, y), multiply(size, y, free, y)),
    precondition: multigrid(space, stencil, true),
  });
  const system = {
    space,
    pressure,
    imbalance() {
      operator.product(pressure, rest);
      combine(size, 1, supply, -1, rest, rest);
      combine(size, 1, rest, -1, outflow, rest);
      multiply(size, rest, free, imbalance);
      return imbalance;
    },
    measure() {
      combine(size, 1, rest, -1, imbalance, change);
      const flow = [change, supply, outflow].reduce((total, rates) => total + sumAbs(size, rates), 0) / 2;
      divide(size, pressure, stencil.inverseDiagonal, change);
      multiply(size, change, free, change);
      const termSize = Math.hypot(norm(space, change), norm(space, supply));
      multiply(size, imbalance, stencil.inverseDiagonal, change);
      return { flow, termSize, pressureError: maxAbs(size, change) };
    },
    correct(length: number, monitor: (share: number) => boolean) {
      scale(size, 1 / length, imbalance, imbalance);
      krylov(imbalance, change.fill(0), monitor);
      combine(size, 1, pressure, length, change, pressure);
    },
  };
  return balanceInPasses(system, solver, onProgress);
}

/** Steady flow by quadratic finite volume elements. */
export function solveOnPrisms(settings: DarcySettings, prisms: Prisms, control: RunControl): DarcyResult {
  const { grid, cellCount } = prisms;
  requireMemory(cellCount, BYTES_PER_CELL, "domain");
  const space = new Workspace();
  const { combine, dot, scaleAndShift, sum, weightedDot } = space.kernels;
  const dual = new DualCells(settings.dualCut ?? 1 / 6, settings.quadrature ?? 5);
  const nodes = latticeOf(space, prisms);
  const boundary = new PrismBoundary(space, prisms, nodes, dual, settings.boundary);
  const { free, pressure } = boundary;
  const n = nodes.size;
  const find = (point: number[], key: string): { cell: number; at: number[] } => {
    const cell = locate(prisms, prisms.bounds, undefined, point, key);
    return { cell, at: prisms.coordinatesIn(cell, point) };
  };
  const probed = settings.output.probes.map((point, index) => find(point, `output.probes.${index}`));

  // Pressures are counted from the boundary's mean, so that a large one costs no digits.
  const fixedNodes = n - sum(n, free);
  const level = fixedNodes > 0 ? sum(n, pressure) / fixedNodes : 0;
  scaleAndShift(n, 1, pressure, -level, pressure);
  combine(n, 1, pressure, level, free, pressure);
  const sites = new PrismSites(
    space,
    prisms,
    new Int32Array(cellCount).map((_, cell) => cell),
    "cell",
  );
  const operator = new PrismOperator(sites, nodes, dual, free, level, settings, grid.depth);
  if (fixedNodes === 0 && sum(n, operator.leakage) === 0)
    throw new SiltflowError("unsupported", "quadratic-fve needs a side with a pressure, or a leakance.", {
      key: "boundary",
    });
  for (const { at: point, key, rate } of operator.sources.points) {
    const [{ cell, at }, [value]] = [find(point, key), rate.at(0).view()];
    operator.supply.view()[nodes.inCells[dual.nodeAround(at)].view()[cell]] += value;
    operator.sourceRate += value;
  }

  const rest = space.f64(n);
  const health = balance(space, operator, boundary, rest, settings, (fraction) =>
    reportProgress(control, "Solving for the pressure", fraction),
  );
  const sourceRate = operator.sourceRate - dot(n, operator.leakage, pressure);
  const probes = probed.map(({ cell, at }, index): Probe => {
    const flow = operator.flowAt(at, pressure);
    return {
      at: settings.output.probes[index],
      pressure: level + flow.pressure.view()[cell],
      velocity: flow.velocity.parts.map((part) => part.view()[cell]),
    };
  });
  const centres = operator.flowAt(CENTRE, pressure);
  const read = ({ parts }: Components) => byAxis(grid, (axis) => parts[axis].read());
  const fields = {
    pressure: centres.pressure.read().map((value) => value + level),
    velocity: read(centres.velocity),
    pressureGradient: read(centres.gradient),
    nodePressure: pressure.read().map((value) => value + level),
    flux: {},
    permeability: permeabilityFields(operator.permeability, 0),
    active: new Uint8Array(cellCount).fill(1),
  };
  const mean =
    level + weightedDot(n, operator.volume, pressure, space.f64(n).fill(1)) / sum(n, operator.volume);
  return {
    model: "darcy",
    summary: {
      ...flowSummary({ sides: boundary.flows(rest) }),
      sourceRate,
      pressure: { ...pressureRange(fields), mean },
      specificWeight: specificWeight(grid, settings),
    },
    series: { time: [] },
    probes,
    diagnostics: {
      cells: cellCount,
      activeCells: cellCount,
      ...health,
      unknowns: n - fixedNodes,
      quality: prisms.quality,
    },
    warnings: [],
    grid: prisms,
    fields,
    snapshots: [],
  };
}
