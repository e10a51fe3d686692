// The default scheme: backward Euler with each fluid's mobility from upstream at the end of the step, by Newton's method.
import type { F64s, I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { gmres } from "../../solvers/gmres.js";
import { multigrid } from "../../solvers/multigrid.js";
import { solveNonlinear } from "../../solvers/nonlinear.js";
import { type Apply, norm } from "../../solvers/operator.js";
import { Stencil } from "../../solvers/stencil.js";
import type { Basin, Scheme } from "./basin.js";
import { type ZoneMatrix, zoneMatrix, zoneSolver } from "./zone-solver.js";

/** The share of its residual that a linear solve leaves, and its most iterations. */
const [FORCING, MOST_ITERATIONS] = [0.03, 25];
/** A sweep leaves the cells that are this near to balance, in pore volumes, to Newton's method. */
const SWEEP_TOLERANCE = 1e-4;
/** The multigrid is built again after a solve of more iterations than this. */
const STALE = 8;
/** The shortest share of a Newton step that is taken. */
const LEAST_LENGTH = 0.25;
/** A potential is known to about this, in Pa, which bounds the balance that a cell can reach. */
const ROUNDING = 1e-8;

/**
 * The unknowns are the water's potential in every cell and, from `#first` on, the capillary pressure in the oil zone.
 * GMRES is preconditioned as in reservoir simulators: multigrid on the balance of total volume, and then a solve of both
 * balances in the zone.
 */
export class NewtonScheme implements Scheme {
  readonly work = { iterations: 0, linearIterations: 0 };
  readonly takesGuess = true;
  readonly #stencil: Stencil;
  readonly #zone: KernelRecord<"OilZone">;
  readonly #balance: KernelRecord<"VolumeBalance">;
  readonly #cellOf: I32s;
  readonly #vectors: Record<
    "residual" | "step" | "image" | "inflow" | "weight" | "span" | "unweighted" | "floor",
    F64s
  >;
  /** The stencil's kernels spill past its last cell, so the zone's entries start after a gap. */
  readonly #first: number;
  readonly #hierarchy: Workspace;
  #cycle: Apply | undefined;
  readonly #zoneSpace: Workspace;
  #matrix: ZoneMatrix;

  constructor(
    private readonly basin: Basin,
    private readonly limits: { tolerance: number; maxIterations: number },
    private readonly onIteration: () => void,
  ) {
    const { space, network } = basin;
    const { size, cells, level } = network;
    [this.#hierarchy, this.#zoneSpace, this.#first] = [space.scope(), space.scope(), size + 2];
    this.#matrix = zoneMatrix(this.#zoneSpace, 0, network.toLink.length);
    this.#stencil = new Stencil(space, network.shape);
    const [residual, step, image] = Array.from({ length: 3 }, () => space.f64(this.#first + cells.length));
    const [inflow, weight, span, unweighted, floor, pin] = Array.from({ length: 6 }, () => space.f64(size));
    this.#vectors = { residual, step, image, inflow, weight, span, unweighted, floor };
    this.#cellOf = space.i32(cells.length);
    const order = space.i32From(cells.slice().sort((a, b) => level[b] - level[a] || a - b));
    const member = space.i32(size);
    this.#zone = space.record("OilZone", {
      cells: cells.length,
      order,
      member,
      rowOf: space.i32(size),
      cellOf: this.#cellOf,
    });

    const conductanceOf = (cell: number): number =>
      network.toLink.reduce((sum, offset) => sum + network.transmissibility[cell + offset], 0) /
      basin.waterViscosity;
    for (const [cell] of basin.closed) {
      pin.view()[cell] = conductanceOf(cell) || Number.EPSILON;
      // A pin belongs to the matrix and not to the residual, and only the zone's rows keep the two apart.
      member.view()[cell] = 1;
    }
    // What is not rock has no balance, and any weight will do.
    floor.write(
      network.poreVolume.map((volume, cell) =>
        volume ? (conductanceOf(cell) * ROUNDING) / limits.tolerance : 1,
      ),
    );
    const couplings = space.list(this.#stencil.couplings.filter((own) => own !== undefined));
    this.#balance = space.record("VolumeBalance", { couplings, anchor: this.#stencil.anchor, pin, weight });
    space.kernels.basinWaterStencil(basin.record, this.#balance, inflow);
  }

  solve(duration: number): void {
    const { space, record, arrays, network } = this.basin;
    const { combine, divide, oilZoneStart, oilZoneUpdate, scale } = space.kernels;
    const { step, weight, span, floor } = this.#vectors;
    combine(network.size, 1 / duration, arrays.poreVolume, 1, floor, span);
    divide(network.size, weight.fill(1), span, weight);
    oilZoneStart(record, this.#zone);
    let error = this.#linearise(duration);
    if (error <= this.limits.tolerance) return;
    // Whole steps can circle where a flux changes its upstream cell, so they are shortened while the error does not fall.
    let length = 1;
    solveNonlinear(
      {
        findStep: () => space.scratch((scope) => this.#findStep(scope)),
        advance: () => {
          if (length < 1) scale(step.length, length, step, step);
          combine(network.size, 1, arrays.potential, -1, step, arrays.potential);
          oilZoneUpdate(record, this.#zone, this.#matrix.rows, step, this.#first);
          const before = error;
          error = this.#linearise(duration);
          length = error > before ? Math.max(LEAST_LENGTH, length / 2) : Math.min(1, 1.5 * length);
          return error;
        },
      },
      { name: "Newton's method", ...this.limits, hint: "" },
      this.onIteration,
    );
  }

  /** Sweeps, and then assembles the matrix and the residual. Returns the largest imbalance, in pore volumes. */
  #linearise(duration: number): number {
    const { space, record, arrays, network } = this.basin;
    const { combine, maxAbs, multiply, oilZoneList, oilZoneSweep, zoneAssemble } = space.kernels;
    const [{ residual, inflow, weight }, { size }] = [this.#vectors, network];
    oilZoneSweep(record, this.#zone, duration, SWEEP_TOLERANCE);
    this.#makeRoom(oilZoneList(this.#zone));
    // Away from the zone the stencil is that of water alone, and its product is the outflow.
    this.#stencil.product(arrays.potential, residual);
    combine(size, 1, residual, -1, inflow, residual);
    combine(size, 1, residual, -1, arrays.waterSource, residual);
    multiply(size, residual, weight, residual);
    zoneAssemble(record, this.#zone, this.#balance, this.#matrix.record, duration, residual, this.#first);
    const length = this.#first + this.#matrix.rows;
    return Number.isNaN(space.kernels.sum(length, residual)) ? NaN : maxAbs(length, residual);
  }

  #makeRoom(rows: number): void {
    if (rows === this.#matrix.rows) return;
    this.#zoneSpace.free();
    this.#matrix = zoneMatrix(this.#zoneSpace, rows, this.#matrix.width);
  }

  #findStep(scope: Workspace): void {
    const { kernels } = scope;
    const { residual, step, weight } = this.#vectors;
    const size = this.#first + this.#matrix.rows;
    this.#stencil.updateDiagonal();
    const product: Apply = (x, y) => {
      this.#stencil.product(x, y);
      kernels.multiply(weight.length, y, weight, y);
      kernels.zoneCompleteProduct(this.#matrix.record, this.#cellOf, x, y, this.#first);
    };
    const solve = gmres(
      { space: scope, size, product, precondition: this.#preconditioner(scope, product) },
      MOST_ITERATIONS,
    );
    const rhs = scope.f64(size, "unset");
    kernels.copy(size, residual, rhs);
    const goal = FORCING * norm(scope, rhs);
    let iterations = 0;
    solve(rhs, step.fill(0), (left) => (iterations++, !(left > goal)));
    this.work.iterations++;
    this.work.linearIterations += iterations;
    if (iterations > STALE) this.#cycle = undefined;
  }

  #preconditioner(scope: Workspace, product: Apply): Apply {
    const { kernels } = scope;
    const [{ rows }, cellOf, first] = [this.#matrix, this.#cellOf, this.#first];
    const { image, span, unweighted } = this.#vectors;
    if (!this.#cycle) this.#hierarchy.free();
    const cycle = (this.#cycle ??= multigrid(this.#hierarchy, this.#stencil, true));
    const [left, correction] = [scope.f64(2 * rows), scope.f64(2 * rows)];
    const solveZone = zoneSolver(scope, this.#matrix);
    return (b, x) => {
      kernels.multiply(span.length, b, span, unweighted);
      cycle(unweighted, x.fill(0));
      product(x, image);
      kernels.zoneTakeResidual(rows, cellOf, b, image, first, left);
      solveZone(left, correction);
      kernels.zoneAddCorrection(rows, cellOf, correction, x, first);
    };
  }
}
