import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { formatCount } from "../../../core/text.js";
import { conjugateGradients } from "../../../solvers/cg.js";
import { multigrid } from "../../../solvers/multigrid.js";
import { type Krylov, norm } from "../../../solvers/operator.js";
import { Stencil } from "../../../solvers/stencil.js";
import type { Nodes } from "./nodes.js";

const TOLERANCE = 1e-13;
const MOST_ITERATIONS = 1000;

/** A backward Euler step of diffusion among the nodes, with lumped mass. */
export class Diffusion {
  iterations = 0;
  /** By axis, for each face, in m³/s. */
  readonly conductance: F64s[];
  /** For the trilinear rule: the conductances that turn a node's value into the mean of its box along an axis. */
  readonly #smoothing: F64s[] | undefined;
  readonly #flux: F64s[];
  readonly #work: F64s[];
  readonly #stencil: Stencil;
  readonly #setUp: Workspace;
  #solver: { length: number; krylov: Krylov } | undefined;

  /** `free` is 1 at the nodes that are unknown, and 0 at those that are held. */
  constructor(
    private readonly nodes: Nodes,
    private readonly coefficient: number,
    private readonly free: F64s,
    isTrilinear: boolean,
  ) {
    const { space, geometry } = nodes;
    this.conductance = geometry.faces.map(({ axis }) =>
      nodes.weighedAreas(axis, (length) => coefficient / length),
    );
    if (isTrilinear)
      this.#smoothing = geometry.faces.map(({ axis }) => nodes.weighedAreas(axis, (length) => length / 8));
    this.#flux = geometry.faces.map(({ count }) => space.f64(count));
    this.#work = Array.from({ length: 4 }, () => space.f64(nodes.count));
    this.#stencil = new Stencil(space, geometry.grid.shape);
    this.#setUp = space.scope();
  }

  /** gain += what diffuses into each node. */
  addNetInflow(concentration: F64s, gain: F64s): void {
    this.conductance.forEach((conductance, axis) =>
      this.#exchange(axis, conductance, this.#meanOverFaces(axis, concentration), gain),
    );
  }

  /** Adds to the free nodes what diffuses to them in a step of that length, at the concentration that results. */
  step(concentration: F64s, length: number): void {
    if (this.coefficient === 0) return;
    const { space, count: n } = this.nodes;
    const { combine, keepWhere, scale } = space.kernels;
    const [residual, change] = this.#work;
    this.addNetInflow(concentration, residual.fill(0));
    keepWhere(n, this.free, residual);
    const size = norm(space, residual);
    if (size < 1e-280) return;
    if (this.#solver?.length !== length) this.#solver = { length, krylov: this.#prepare(length) };
    const last = this.iterations + MOST_ITERATIONS;
    scale(n, 1 / size, residual, residual);
    this.#solver.krylov(residual, change.fill(0), (left) => ++this.iterations >= last || !(left > TOLERANCE));
    if (this.iterations >= last)
      throw new SiltflowError(
        "not-converged",
        `The diffusion solve had not converged after ${formatCount(MOST_ITERATIONS, "iteration")}.`,
        { hint: "Take shorter steps." },
      );
    keepWhere(n, this.free, change);
    combine(n, 1, concentration, size, change, concentration);
  }

  #exchange(axis: number, conductance: F64s, values: F64s, gain: F64s): void {
    const { space, geometry } = this.nodes;
    const { record } = geometry.faces[axis];
    space.kernels.addInteriorFlux(record, conductance, values, this.#flux[axis].fill(0));
    space.kernels.subtractOutflow(record, this.#flux[axis], gain);
  }

  /** The values whose differences along an axis give the flux: the nodes' own, or their interpolant's mean across it. */
  #meanOverFaces(axis: number, concentration: F64s): F64s {
    const { space, geometry, count: n } = this.nodes;
    const [, , mean, gain] = this.#work;
    return (this.#smoothing ?? []).reduce((values, smoothing, across) => {
      if (across === axis) return values;
      this.#exchange(across, smoothing, values, gain.fill(0));
      space.kernels.divide(n, gain, geometry.volume, gain);
      space.kernels.combine(n, 1, values, 1, gain, mean);
      return mean;
    }, concentration);
  }

  /** CG on the free nodes. Its preconditioner is multigrid for the two-point rule, with the held nodes cut off. */
  #prepare(length: number): Krylov {
    const { nodes, free } = this;
    const { geometry, count: n, all } = nodes;
    const [space, stencil] = [this.#setUp, this.#stencil];
    const { addProducts, combine, facesToCouplings, keepWhere, scale, weighFacesOntoCells } = space.kernels;
    space.free();
    scale(n, 1 / length, geometry.volume, stencil.anchor);
    geometry.faces.forEach(({ record, count, axis }) =>
      space.scratch((scope) => {
        const [links, cut, sum] = [
          scope.f64From(this.conductance[axis].read()),
          scope.f64(count),
          scope.f64(n),
        ];
        for (const which of ["before", "after"] as const)
          keepWhere(count, nodes.ontoFaces(axis, which, free, cut), links);
        facesToCouplings(record, links, stencil.couplings[axis] as F64s);
        combine(count, 1, this.conductance[axis], -1, links, cut);
        weighFacesOntoCells(record, cut, all, all, sum);
        combine(n, 1, stencil.anchor, 1, sum, stencil.anchor);
      }),
    );
    stencil.updateDiagonal();
    const cycle = multigrid(space, stencil, true);
    return conjugateGradients({
      space,
      size: n,
      product: (change, out) => {
        this.addNetInflow(change, out.fill(0));
        addProducts(n, -1 / length, geometry.volume, change, out);
        keepWhere(n, free, out);
        scale(n, -1, out, out);
      },
      precondition: (residual, out) => {
        cycle(residual, out);
        keepWhere(n, free, out);
      },
    });
  }
}
