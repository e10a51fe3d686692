// The linear step of every mixed scheme here. The velocity is constant in each cell but for a radial part that sheds
// the cell's net source, and the pressure is linear in it. With pressures on the facets this is the hybrid form of
// Raviart and Thomas's lowest element: Marini, "An inexpensive method for the evaluation of the solution of the
// lowest order Raviart-Thomas mixed method" (1985).
import type { F64s } from "../../bindings/workspace.js";
import { describeMeshCell } from "../mesh/mesh.js";
import {
  type BalanceLimits,
  type BalanceMeasures,
  balanceInPasses,
  type SolveHealth,
} from "../solvers/balance.js";
import type { Interpolation } from "../solvers/interpolation.js";
import { type Monitor, norm } from "../solvers/operator.js";
import { Regions } from "../solvers/regions.js";
import { Diffusion, type DiffusionOptions, type Terms } from "./diffusion.js";
import type { Components } from "./fields.js";
import type { LinearSpace } from "./linear-space.js";

export interface FlowState {
  /** Each cell's mean Darcy velocity, in m/s. */
  velocity: Components;
  /** At the unknowns of the linear space, in Pa. */
  pressure: F64s;
  /** With storage, what it gives up in each cell, in m³/s. */
  release?: F64s;
}

/** Pressures that are interpolated from fewer values. */
export interface Subspace {
  map: Interpolation;
  /** What the equations of those values are supplied with, besides the share of the unknowns' supply. */
  supply: F64s;
  /** The sum of the changes made to them. */
  values: F64s;
}

/** Changes a state by the flow that a change of pressure drives, so that every free unknown's flows add up. */
export class MassBalance {
  /** For each unknown, its share of the sources less its prescribed outflow, in m³/s. */
  readonly supply: F64s;
  /** Each unknown's share of the volume. */
  readonly volume: F64s;
  readonly diffusion: Diffusion;
  regions!: Regions;
  /** Of the linear solver, in all. */
  iterations = 0;
  #terms!: Terms;
  /** The fixed unknowns of cells that are not left out. */
  readonly #held: F64s;
  /** Each unknown's supply and its cells' outflow: the imbalance if it is free, and otherwise the flow out through it. */
  readonly #sums: F64s;
  readonly #imbalance: F64s;
  readonly #change: F64s;
  #largestFlux = 0;

  constructor(
    readonly linear: LinearSpace,
    /** 1 for the unknowns whose pressure is prescribed. */
    fixed: F64s,
    options: Omit<DiffusionOptions, "subspace"> = {},
    private readonly subspace?: Subspace,
  ) {
    const { space, size } = linear;
    const { combine, indicate, multiply } = space.kernels;
    const [free, ...arrays] = Array.from({ length: 6 }, () => space.f64(size));
    [this.supply, this.volume, this.#held, this.#sums, this.#change] = arrays;
    indicate(size, linear.share(linear.weight, this.volume), free);
    multiply(size, free, fixed, this.#held);
    combine(size, 1, free, -1, this.#held, free);
    this.diffusion = new Diffusion(linear, free, { ...options, subspace: subspace?.map });
    this.#imbalance = space.f64(subspace?.map.coarseSize ?? size);
  }

  /** Once is enough, since no cell opens or closes and storage never vanishes. */
  findRegions(uptake: F64s | undefined): void {
    this.regions ??= this.#partition(uptake);
  }

  /** Sets how the velocity and the release answer a change of pressure. The terms are kept, not copied. */
  prepare(terms: Terms): void {
    this.#terms = terms;
    this.findRegions(terms.uptake);
    this.diffusion.prepare(terms, this.regions.floatingSamples());
  }

  /** Valid until the next call on this object. */
  sums({ velocity, release }: FlowState): F64s {
    const { linear } = this;
    linear.space.kernels.copy(linear.size, this.supply, this.#sums);
    if (release) linear.share(release, this.#sums);
    this.#largestFlux = linear.space.kernels.addOutflow(linear.record, velocity.list, this.#sums);
    return this.#sums;
  }

  /** One solve, which leaves that share of the imbalance, or less. */
  reduce(state: FlowState, share: number): void {
    const size = norm(this.linear.space, this.#computeImbalance(state));
    let left = 1000;
    if (size > 0) this.#correct(state, size, (reduction) => --left === 0 || !(reduction > share));
  }

  /** Solves until the flows add up, by the same tests as on a grid. */
  settle(state: FlowState, limits: BalanceLimits, onProgress: (fraction: number) => void): SolveHealth {
    return balanceInPasses(
      {
        space: this.linear.space,
        pressure: state.pressure,
        imbalance: () => this.#computeImbalance(state),
        measure: () => this.#measure(state),
        correct: (size, monitor, pass) => this.#correct(state, size, monitor, pass > 0),
      },
      limits,
      onProgress,
    );
  }

  #computeImbalance(state: FlowState): F64s {
    const { copy, multiply } = this.linear.space.kernels;
    const { subspace } = this;
    multiply(
      this.linear.size,
      this.sums(state),
      this.diffusion.free,
      subspace ? this.#change : this.#imbalance,
    );
    if (!subspace) return this.#imbalance;
    copy(subspace.supply.length, subspace.supply, this.#imbalance);
    return subspace.map.restrict(this.#change, this.#imbalance);
  }

  #measure({ release }: FlowState): BalanceMeasures {
    const { space, size, geometry } = this.linear;
    const { divide, maxAbs, multiply, sumAbs } = space.kernels;
    multiply(size, this.#sums, this.#held, this.#change);
    const terms = [this.supply, this.#change, ...(release ? [release] : [])];
    const exchanged = terms.reduce((total, term) => total + sumAbs(term.length, term), 0) / 2;
    const termSize = Math.hypot(
      Math.sqrt(geometry.count) * this.#largestFlux,
      ...terms.map((term) => norm(space, term)),
    );
    if (!this.subspace) divide(size, this.#imbalance, this.diffusion.diagonal, this.#change);
    return {
      flow: Math.max(exchanged, this.#largestFlux),
      termSize,
      pressureError: this.subspace ? 0 : maxAbs(size, this.#change),
    };
  }

  /** Removes the imbalance, whose norm is `size`. */
  #correct(
    { velocity, pressure, release }: FlowState,
    size: number,
    monitor: Monitor,
    isRetry = false,
  ): void {
    const { linear, subspace } = this;
    const { space, geometry } = linear;
    const { addProducts, combine, scale } = space.kernels;
    const { mobility, drift, uptake } = this.#terms;
    const [imbalance, change] = [this.#imbalance, this.#change.fill(0)];
    // At unit size no inner product can underflow, whatever the units.
    scale(imbalance.length, 1 / size, imbalance, imbalance);
    space.scratch((scope) => {
      const solved = subspace ? scope.f64(imbalance.length) : change;
      this.diffusion.solve(
        imbalance,
        solved,
        (reduction) => (this.iterations++, monitor(reduction)),
        isRetry,
      );
      scale(solved.length, size, solved, solved);
      if (!subspace) return;
      combine(solved.length, 1, subspace.values, 1, solved, subspace.values);
      subspace.map.addTo(solved, change);
    });
    space.scratch((scope) => {
      const slope = linear.gradient(change, geometry.vector(scope, "unset"));
      geometry.addTimes(-1, mobility, slope, velocity);
      if (!drift && !uptake) return;
      const mean = linear.mean(change, slope.parts[0]);
      if (drift) geometry.addScaled(-1, mean, drift, velocity);
      if (uptake && release) addProducts(geometry.count, -1, uptake, mean, release);
    });
    this.regions.keepMeans(change);
    combine(linear.size, 1, pressure, 1, change, pressure);
  }

  #partition(uptake: F64s | undefined): Regions {
    const { linear } = this;
    const { space, size, geometry, cells } = linear;
    const { labels, count } = linear.components(space);
    const anchor = space.f64(size);
    space.kernels.copy(size, this.#held, anchor);
    if (uptake) linear.share(uptake, anchor);
    const cellsIn = (region: number): number => {
      const [weight, unknowns, label] = [linear.weight.view(), cells.nodes.view(), labels.view()];
      return weight.reduce(
        (total, own, cell) => total + Number(own > 0 && label[unknowns[cell * cells.corners]] === region),
        0,
      );
    };
    return new Regions(space, {
      labels,
      count,
      volume: this.volume,
      anchor,
      pin: (...byRegion) => {
        space.kernels.pinFirstMembers(size, labels, count, ...byRegion);
        return space.kernels.countPinned(
          cells.count,
          cells.corners,
          cells.nodes,
          linear.weight,
          labels,
          byRegion[2],
        );
      },
      allCells: geometry.count,
      cellsIn,
      describe: (unknown) => {
        const weight = linear.weight.view();
        const side = cells.nodes
          .view()
          .findIndex((own, at) => own === unknown && weight[Math.floor(at / cells.corners)] > 0);
        return describeMeshCell(geometry.mesh, Math.floor(side / cells.corners));
      },
    });
  }
}
