// A block triangular preconditioner for viscous flow (Elman, Silvester and Wathen 2014), whose two blocks cost a fixed
// amount for each unknown and lose nothing as the mesh is refined.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { FactoredMatrix } from "../../solvers/direct/factored-matrix.js";
import { PatchSmoother } from "../../solvers/patch-smoother.js";
import type { LoadedMatrix } from "../../solvers/sparse-matrix.js";
import { Interpolation } from "../../solvers/interpolation.js";
import { multigrid } from "../../solvers/multigrid.js";
import { Network } from "../../solvers/network.js";
import type { Apply } from "../../solvers/operator.js";
import { analyse, PRECONDITIONERS } from "../../solvers/preconditioners.js";
import { type Blocks, blocksOf } from "./blocks.js";
import type { FlowSystem } from "./system.js";

/** The nodes' matrix is factored if that takes fewer operations than this for each entry of the flow's: about 20 iterations. */
const FACTOR_BUDGET = 500;
/** A larger one is not even analysed. */
const MOST_FACTORED = 60_000;

/** Factors, which no shape of cell or contrast of viscosity weakens, or else a cycle of multigrid. */
function nodeInverse(
  scope: Workspace,
  system: FlowSystem,
  matrix: LoadedMatrix,
): { apply: Apply; free?(): void } {
  const { dimension } = system.geometry;
  scope.kernels.regulariseNodes(matrix.record, dimension);
  const trial = scope.scope();
  const factored = matrix.size <= MOST_FACTORED && new FactoredMatrix(trial, matrix);
  if (factored && factored.analysis.operations < FACTOR_BUDGET * system.matrix.value.length) {
    factored.factor(analyse(scope, matrix).symmetric ? ["cholesky", "lu"] : ["lu"]);
    return { apply: (b, x) => factored.apply(b, x), free: () => (factored.freeFactors(), trial.free()) };
  }
  trial.free();
  scope.kernels.uncoupleAxes(matrix.record, dimension);
  return { apply: PRECONDITIONERS.multigrid(scope, analyse(scope, matrix)) };
}

/** What sweeps leave is nearly continuous, and is corrected by the nodes' velocities (Dobrev, Lazarov, Vassilevski and Zikatanov 2006). */
function nodeCorrection(scope: Workspace, system: FlowSystem): { addTo: Apply; free?(): void } {
  const { readContinuous } = scope.kernels;
  const { dimension, mesh } = system.geometry;
  const { freeVelocities } = system.sizes;
  const width = system.isConforming ? dimension : 1;
  const map = scope.scratch((room) => {
    const [index, weight] = [room.i32(width * freeVelocities), room.f64(width * freeVelocities)];
    readContinuous(system.record, width, index, weight);
    return new Interpolation(scope, dimension * mesh.nodeCount, width, index.read(), weight.read());
  });
  const { apply, free } = nodeInverse(scope, system, map.project(scope, system.matrix));
  const [nodeRest, correction] = [scope.f64(map.coarseSize), scope.f64(map.coarseSize)];
  const addTo: Apply = (rest, x) => {
    apply(map.restrict(rest, nodeRest.fill(0)), correction);
    map.addTo(correction, x);
  };
  return { addTo, free };
}

/** Gauss-Seidel sweeps, a node at a time, remove the jumps between cells before and after the correction. */
function velocityInverse(scope: Workspace, system: FlowSystem, { viscous }: Blocks, correct: Apply): Apply {
  const { freeVelocities } = system.sizes;
  const smoother = new PatchSmoother(scope, viscous, system.nodeStart, scope.f64(freeVelocities));
  const rest = scope.f64(freeVelocities);
  return (b, x) => {
    smoother.forward(b, x, rest);
    correct(rest, x);
    smoother.back(b, x);
  };
}

/** In each cell, the speed that a unit of force on all the fluid gives it: k / μ in rock, and a parabola across a duct. */
function mobilityOf(scope: Workspace, system: FlowSystem, inverse: Apply): F64s {
  const { geometry, record, weights } = system;
  const { count, dimension, cells, zeros } = geometry;
  const { addBodyLoad, combine, floorMobility, unpackFlow } = scope.kernels;
  const mobility = geometry.scalar(scope);
  scope.scratch((room) => {
    const [load, response] = [room.f64(system.sizes.total), room.f64(system.sizes.total)];
    const [share, unused] = [geometry.scalar(room).fill(cells.centre[0]), geometry.scalar(room)];
    const speeds = cells.centre.map(() => geometry.scalar(room));
    for (let axis = 0; axis < dimension; axis++) {
      const along = (own: F64s[], others: F64s): F64s[] =>
        own.flatMap((part) => Array<F64s>(dimension).fill(others).with(axis, part));
      addBodyLoad(
        record,
        weights,
        room.list(
          along(
            speeds.map(() => share),
            zeros,
          ),
        ),
        load.fill(0),
      );
      inverse(load, response);
      unpackFlow(record, response, room.list(along(speeds, unused)), room.list(speeds.map(() => unused)));
      for (const speed of speeds)
        combine(count, 1, mobility, 1 / (dimension * speeds.length), speed, mobility);
    }
  });
  floorMobility(record, weights, mobility);
  return mobility;
}

/** The two corrections that reach across the mesh. They cost most to set up, and still serve when the medium has changed a little. */
export class CoarseParts {
  readonly #scope: Workspace;
  #nodes: ReturnType<typeof nodeCorrection> | undefined;
  #darcy: Apply | undefined;

  constructor(private readonly system: FlowSystem) {
    this.#scope = system.space.scope();
  }

  nodes(): Apply {
    return (this.#nodes ??= nodeCorrection(this.#scope, this.system)).addTo;
  }

  /** A cycle for Darcy's law, with the mobility that `inverse` gives the fluid. */
  darcy(inverse: Apply): Apply {
    if (this.#darcy) return this.#darcy;
    const [scope, { system }] = [this.#scope, this];
    const { count, dimension } = system.geometry;
    const network = new Network(scope, count, (dimension + 1) * count);
    scope.kernels.linkByMobility(system.record, mobilityOf(scope, system, inverse), network.record);
    return (this.#darcy = multigrid(scope, network, true));
  }

  /** They are made anew when they are next asked for. */
  free(): void {
    this.#nodes?.free?.();
    this.#scope.free();
    this.#nodes = this.#darcy = undefined;
  }
}

export interface BlockPreconditioner {
  apply: Apply;
  /** For each unknown, the size of its row's diagonal, or for a pressure that of its Schur complement. */
  strength: F64s;
}

/**
 * The Schur complement's inverse is taken as the sum of its two limits (Cahouet and Chabard 1988): the viscosity over
 * the pressure's mass for rough pressures, and Darcy's law for smooth ones. With the mobility measured, the second
 * serves long ducts as well as porous rock.
 */
export function blockPreconditioner(
  scope: Workspace,
  system: FlowSystem,
  coarse: CoarseParts,
): BlockPreconditioner {
  const { addBlockProduct, combine, copy, divide, scale } = scope.kernels;
  const { count, volume } = system.geometry;
  const { pressures, freeVelocities, size } = system.sizes;
  const blocks = blocksOf(scope, system);
  const inverse = velocityInverse(scope, system, blocks, coarse.nodes());
  const darcyCycle = coarse.darcy(inverse);

  const { cells } = system;
  const [cellRest, cellPressure] = [scope.f64(count + 1), scope.f64(count + 1)];
  const [mass, strength, rest] = [scope.f64(size), scope.f64(size), scope.f64(size)];
  copy(size, blocks.diagonal, strength);
  divide(count, volume, system.medium.arrays.viscosity, cellPressure);
  scale(count, -0.5 / pressures, cellPressure, cellPressure);
  const cellStart = Int32Array.from({ length: count + 1 }, (_, cell) => freeVelocities + pressures * cell);
  const rough = new PatchSmoother(scope, blocks.stabilising, cellStart, cells.addTo(cellPressure, mass));
  scale(count, -1 / pressures, system.compliance, cellPressure);
  cells.addTo(cellPressure, strength);
  scale(size, -1, strength, strength);
  copy(freeVelocities, blocks.diagonal, strength);

  const apply: Apply = (b, x) => {
    rough.forward(b, x, rest);
    if (pressures > 1) rough.back(b, x);
    darcyCycle(cells.restrict(b, cellRest.fill(0)), cellPressure);
    combine(count, -1, cellPressure, 0, cellPressure, cellPressure);
    cells.addTo(cellPressure, x);
    copy(freeVelocities, b, rest);
    addBlockProduct(blocks.gradient, -1, x, rest);
    inverse(rest, x);
  };
  return { apply, strength };
}
