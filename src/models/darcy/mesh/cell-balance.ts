import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { MeshSites } from "../../../elements/sites.js";
import type { Sources } from "../../../volumes/flow/sources.js";
import type { Storage } from "../../../volumes/pressure-equation.js";
import type { MeshMedium } from "./medium.js";
import type { MixedFlow } from "./momentum.js";

/**
 * What is each cell's own, and is eliminated before the solve: its source, its storage and its pressure. They are
 * tied by net outflow = source - rate (pressure - base), and by the medium's rule for the pressure.
 */
export class CellBalance {
  /** In Pa. A cell that fluid cannot pass keeps its own. */
  readonly pressure: F64s;
  /** In m³/s. */
  readonly source: F64s;
  readonly #net: F64s;
  #storage: Storage | undefined;

  constructor(
    private readonly flow: MixedFlow,
    private readonly medium: MeshMedium,
    private readonly sites: MeshSites,
    /** Of the rules that sources and inertia are integrated with. */
    private readonly degree: number,
  ) {
    [this.pressure, this.source, this.#net] = [0, 1, 2].map(() => flow.geometry.scalar());
  }

  /** The flow out of each cell by the radial part of its velocity, in m³/s. */
  get net(): F64s {
    const { geometry, state } = this.flow;
    if (!this.medium.radial) return geometry.zeros;
    geometry.space.kernels.multiply(geometry.count, this.source, this.medium.open, this.#net);
    if (state.release)
      geometry.space.kernels.combine(geometry.count, 1, this.#net, 1, state.release, this.#net);
    return this.#net;
  }

  /** out = the radial part over the way from the centre, in 1/s. */
  spread(out: F64s): F64s {
    const { space, count, dimension, volume } = this.flow.geometry;
    space.kernels.divide(count, this.net, volume, out);
    space.kernels.scale(count, 1 / dimension, out, out);
    return out;
  }

  /** Sets the cells' pressure, and gives each unknown the mean of its cells'. */
  start(pressure: F64s): void {
    this.flow.geometry.space.kernels.copy(pressure.length, pressure, this.pressure);
    this.#average(pressure, this.flow.state.pressure);
  }

  store(storage: Storage | undefined): void {
    const { flow } = this;
    const { geometry } = flow;
    const { divide, multiply, scaleAndShift } = geometry.space.kernels;
    this.#storage = storage;
    if (!storage) return;
    const uptake = (flow.uptake ??= geometry.scalar());
    flow.state.release ??= geometry.scalar();
    multiply(geometry.count, storage.rate, this.medium.radial as F64s, uptake);
    scaleAndShift(geometry.count, 1, uptake, 1, uptake);
    divide(geometry.count, storage.rate, uptake, uptake);
    multiply(geometry.count, uptake, this.medium.open, uptake);
  }

  /** Sets the unknowns' supply from the sources, and the release from the pressures as they are. */
  supply(sources: Sources, time: number, isSteady: boolean): void {
    const { flow, medium } = this;
    const { geometry, linear, state, balance } = flow;
    const { combine, maxAbs, multiply } = geometry.space.kernels;
    const n = geometry.count;
    this.#refuseTrappedSources();
    state.release?.fill(0);
    if (!medium.radial) return this.#supplyNodes(sources, time);
    linear.share(this.net, balance.supply.fill(0));
    // With storage the radial part is unknown, and inertia is taken at the centre.
    if (medium.inertia && isSteady && !this.#storage && maxAbs(n, this.net) > 0)
      flow.radial = { spread: this.spread(geometry.scalar()), degree: this.degree };
    if (!this.#storage || !state.release || !flow.uptake) return;
    const { base } = this.#storage;
    const [release, uptake] = [state.release, flow.uptake];
    geometry.space.scratch((scope) => {
      const fall = this.potential(geometry.scalar(scope));
      combine(n, 1, base, -1, fall, fall);
      multiply(n, uptake, fall, release);
    });
  }

  /** out = each cell's value of what the unknowns hold: the pressure, or its potential. */
  potential(out: F64s): F64s {
    const { geometry, linear, state } = this.flow;
    const { radial, forceMoment } = this.medium;
    linear.mean(state.pressure, out);
    if (!radial || !forceMoment) return out;
    geometry.space.kernels.addProducts(geometry.count, 1, radial, this.net, out);
    geometry.space.kernels.combine(geometry.count, 1, out, -1, forceMoment, out);
    this.flow.addInertialMoment(out);
    return out;
  }

  /** After a solve. Floating regions keep the mean of their cells' pressure. */
  updatePressure(): void {
    const { geometry, linear, state, balance } = this.flow;
    const { addProducts, combine, copy, divide, scaleAndShift, multiply } = geometry.space.kernels;
    const n = geometry.count;
    geometry.space.scratch((scope) => {
      const [found, closed] = [this.potential(geometry.scalar(scope)), geometry.scalar(scope)];
      if (balance.regions.floatingCells > 0) {
        const [gap, evened] = [scope.f64(linear.size), scope.f64(linear.size)];
        combine(n, 1, this.pressure, -1, found, closed);
        copy(linear.size, this.#average(closed, gap), evened);
        balance.regions.keepMeans(evened);
        combine(linear.size, 1, gap, -1, evened, gap);
        combine(linear.size, 1, state.pressure, 1, gap, state.pressure);
        this.potential(found);
      }
      if (this.#storage) {
        divide(n, this.source, this.#storage.rate, this.pressure);
        combine(n, 1, this.pressure, 1, this.#storage.base, this.pressure);
      }
      scaleAndShift(n, -1, this.medium.open, 1, closed);
      multiply(n, this.pressure, closed, this.pressure);
      addProducts(n, 1, found, this.medium.open, this.pressure);
    });
  }

  #average(values: F64s, out: F64s): F64s {
    const { geometry, linear, balance } = this.flow;
    geometry.space.scratch((scope) => {
      const weighted = geometry.scalar(scope);
      scope.kernels.multiply(geometry.count, values, linear.weight, weighted);
      scope.kernels.divide(linear.size, linear.share(weighted, out.fill(0)), balance.volume, out);
    });
    return out;
  }

  /** Each source tested with the nodes' basis functions. */
  #supplyNodes({ distributed, points, cells }: Sources, time: number): void {
    const { geometry, linear, balance } = this.flow;
    const supply = balance.supply.fill(0);
    for (const density of distributed) {
      this.sites.sweep(density, this.degree, time, (values, { at, weight }) => {
        geometry.space.kernels.multiply(geometry.count, values, linear.weight, this.#net);
        linear.cells.spread(
          at.map((share) => weight * share),
          this.#net,
          supply,
        );
      });
    }
    points.forEach(({ at, rate }, index) => {
      const [value] = rate.at(time).view();
      const corners = geometry.mesh.cells.subarray(cells[index] * (geometry.dimension + 1));
      geometry.mesh
        .weightsAt(cells[index], at)
        .forEach((share, corner) => (supply.view()[corners[corner]] += share * value));
    });
  }

  #refuseTrappedSources(): void {
    const { space, count, zeros } = this.flow.geometry;
    const { combine, firstOutsideWhere, indicate, scaleAndShift } = space.kernels;
    const trapped = this.#net;
    combine(count, 1, this.medium.open, 1, this.#storage?.rate ?? zeros, trapped);
    indicate(count, trapped, trapped);
    scaleAndShift(count, -1, trapped, 1, trapped);
    const cell = firstOutsideWhere(count, this.source, 0, 0, trapped);
    if (cell < 0) return;
    throw new SiltflowError(
      "unbalanced",
      `There is a source ${this.sites.describe(cell)}, which is impermeable.`,
      { key: "sources" },
    );
  }
}
