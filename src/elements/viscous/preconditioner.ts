// A block triangular preconditioner for viscous flow (Elman, Silvester and Wathen 2014), whose two blocks cost a fixed
// amount for each unknown and lose nothing as the mesh is refined.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { Interpolation } from "../../solvers/interpolation.js";
import { multigrid } from "../../solvers/multigrid.js";
import { Network } from "../../solvers/network.js";
import type { Apply } from "../../solvers/operator.js";
import { analyse, PRECONDITIONERS } from "../../solvers/preconditioners.js";
import { type Blocks, blocksOf } from "./blocks.js";
import type { FlowSystem } from "./system.js";

/**
 * Gauss-Seidel sweeps remove the jumps between cells, and what is left is nearly continuous: multigrid corrects that
 * in the space of the nodes' velocities (Dobrev, Lazarov, Vassilevski and Zikatanov 2006).
 */
function velocityInverse(
  scope: Workspace,
  system: FlowSystem,
  { viscous, diagonalAt, diagonal }: Blocks,
): Apply {
  const { readContinuous, sweepBlockBack, sweepBlockForward, uncoupleAxes } = scope.kernels;
  const { dimension, mesh } = system.geometry;
  const { freeVelocities } = system.sizes;
  const width = system.isConforming ? dimension : 1;
  const map = scope.scratch((room) => {
    const [index, weight] = [room.i32(width * freeVelocities), room.f64(width * freeVelocities)];
    readContinuous(system.record, width, index, weight);
    return new Interpolation(scope, dimension * mesh.nodeCount, width, index.read(), weight.read());
  });
  const matrix = map.project(scope, system.matrix);
  uncoupleAxes(matrix.record, dimension);
  const cycle = PRECONDITIONERS.multigrid(scope, analyse(scope, matrix));
  const [rest, nodeRest, correction] = [freeVelocities, map.coarseSize, map.coarseSize].map((n) =>
    scope.f64(n),
  );
  return (b, x) => {
    sweepBlockForward(viscous, diagonalAt, diagonal, b, x, rest);
    cycle(map.restrict(rest, nodeRest.fill(0)), correction);
    sweepBlockBack(viscous, diagonal, b, map.addTo(correction, x));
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
export function blockPreconditioner(scope: Workspace, system: FlowSystem): BlockPreconditioner {
  const { addBlockProduct, combine, copy, divide, linkByMobility, scale, sweepBlockBack, sweepBlockForward } =
    scope.kernels;
  const { count, dimension, volume } = system.geometry;
  const { pressures, freeVelocities, size } = system.sizes;
  const blocks = blocksOf(scope, system);
  const inverse = velocityInverse(scope, system, blocks);
  const network = new Network(scope, count, (dimension + 1) * count);
  linkByMobility(system.record, mobilityOf(scope, system, inverse), network.record);
  const darcyCycle = multigrid(scope, network, true);

  // The velocities are all given to one more cell, which holds 0.
  const cellOf = Int32Array.from({ length: size }, (_, at) =>
    at < freeVelocities ? count : (at - freeVelocities) / pressures,
  );
  const cells = new Interpolation(scope, count + 1, 1, cellOf, 1);
  const [cellRest, cellPressure] = [scope.f64(count + 1), scope.f64(count + 1)];
  const [schurDiagonal, strength, rest] = [scope.f64(size), scope.f64(size), scope.f64(size)];
  for (const diagonal of [schurDiagonal, strength]) copy(size, blocks.diagonal, diagonal);
  divide(count, volume, system.medium.arrays.viscosity, cellPressure);
  scale(count, -0.5 / pressures, cellPressure, cellPressure);
  cells.addTo(cellPressure, schurDiagonal);
  scale(count, -1 / pressures, system.compliance, cellPressure);
  cells.addTo(cellPressure, strength);
  scale(size, -1, strength, strength);
  copy(freeVelocities, blocks.diagonal, strength);

  const apply: Apply = (b, x) => {
    sweepBlockForward(blocks.stabilising, blocks.diagonalAt, schurDiagonal, b, x, rest);
    if (pressures > 1) sweepBlockBack(blocks.stabilising, schurDiagonal, b, x);
    darcyCycle(cells.restrict(b, cellRest.fill(0)), cellPressure);
    combine(count, -1, cellPressure, 0, cellPressure, cellPressure);
    cells.addTo(cellPressure, x);
    copy(freeVelocities, b, rest);
    addBlockProduct(blocks.gradient, -1, x, rest);
    inverse(rest, x);
  };
  return { apply, strength };
}
