// The balance of each node's control volume, after Yang, Liu and Chen, "Error estimation of a quadratic finite volume
// method on right quadrangular prism grids" (2009). The matrix is unsymmetric, with up to 125 entries a row, so it is kept cell
// by cell with no indices. A seven-point matrix on the same nodes preconditions it.
import type { F64s, I32s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { Components } from "../../../elements/fields.js";
import type { Coefficient } from "../../../mesh/coefficient.js";
import type { Apply } from "../../../solvers/operator.js";
import { Stencil } from "../../../solvers/stencil.js";
import { Fluid } from "../../../volumes/flow/fluid.js";
import { SourceTerms } from "../../../volumes/flow/sources.js";
import type { DarcySettings } from "../options.js";
import { tensorOf } from "../../../mesh/permeability.js";
import { basisAt, type DualCells, NODES, STRIDES } from "./element.js";
import type { PrismSites } from "./sites.js";

/** The nodes of a box of quadratic cells. */
export interface NodeLattice {
  shape: number[];
  size: number;
  /** For each of the element's nodes, which node it is in each cell. */
  inCells: I32s[];
}

export class PrismOperator {
  readonly permeability: Map<string, Coefficient>;
  readonly sources: SourceTerms;
  /** By node: the rate that sources and forces bring to its control volume, and that volume. */
  readonly supply: F64s;
  readonly volume: F64s;
  /** The rate that sources give, and by node what leakage takes of it for each pascal. */
  sourceRate = 0;
  readonly leakage: F64s;
  readonly stencil: Stencil;
  readonly #fluid: Fluid;
  readonly #mobility: Components;
  /** Row by row, each cell's matrix. */
  readonly #entries: F64s[];
  readonly #local: F64s[];
  readonly #vectors: Components[];
  readonly #work: F64s[];

  /** Pressures are counted from `level`. `free` is 0 at the nodes whose pressure is prescribed. */
  constructor(
    private readonly sites: PrismSites,
    private readonly nodes: NodeLattice,
    private readonly dual: DualCells,
    private readonly free: F64s,
    private readonly level: number,
    settings: DarcySettings,
    depth: boolean,
  ) {
    const { space, fields, axisNames } = sites;
    const scalars = (length: number): F64s[] => Array.from({ length }, () => fields.scalar());
    this.permeability = tensorOf(sites, settings.rock.permeability);
    this.#fluid = new Fluid(sites, { axisNames, depth }, settings);
    this.sources = new SourceTerms(sites, settings.sources);
    this.#mobility = fields.tensor((row, column) =>
      this.permeability.has(axisNames[row] + axisNames[column]) ? fields.scalar() : fields.zeros,
    );
    [this.supply, this.volume, this.leakage] = [0, 1, 2].map(() => space.f64(nodes.size));
    [this.#entries, this.#local, this.#work] = [27 * 27, 27, 4].map(scalars);
    this.#vectors = [fields.vector(), fields.vector()];
    this.stencil = new Stencil(space, nodes.shape);
    space.kernels.scaleAndShift(nodes.size, -1, free, 1, this.stencil.anchor);
    NODES.forEach((position, node) => {
      this.#addBox(node);
      for (const axis of [0, 1, 2]) if (position[axis] < 2) this.#addFace(node, axis);
    });
    this.stencil.updateDiagonal();
  }

  /** y = what leaves each control volume. */
  readonly product: Apply = (x, y) => {
    const { addProducts, gather, sumByGroup } = this.sites.space.kernels;
    const [{ count }, [row]] = [this.sites, this.#work];
    this.#local.forEach((values, node) => gather(count, this.nodes.inCells[node], x, values));
    y.fill(0);
    this.nodes.inCells.forEach((indices, node) => {
      row.fill(0);
      this.#local.forEach((values, other) =>
        addProducts(count, 1, this.#entries[27 * node + other], values, row),
      );
      sumByGroup(count, indices, row, y);
    });
  };

  /** At one point of each cell. The arrays are valid until the next call on this object. */
  flowAt(
    at: readonly number[],
    pressure: F64s,
  ): { pressure: F64s; gradient: Components; velocity: Components } {
    const { sites } = this;
    const { fields, count, space, gradients } = sites.mapAt(at);
    const [gradient, velocity] = this.#vectors;
    const [value] = this.#work;
    this.#local.forEach((values, node) =>
      space.kernels.gather(count, this.nodes.inCells[node], pressure, values),
    );
    const interpolate = (along?: number): F64s => {
      value.fill(0);
      basisAt(at, along).forEach((weight, node) =>
        space.kernels.combine(count, 1, value, weight, this.#local[node], value),
      );
      return value;
    };
    for (const each of this.#vectors) fields.clear(each);
    gradients.forEach((direction, axis) => fields.addScaled(1, interpolate(axis), direction, gradient));
    space.scratch((scope) =>
      fields.addTimes(
        1,
        this.#sampleMobility(),
        fields.combine(1, this.#sampleForce(fields.vector(scope)), -1, gradient, fields.vector(scope)),
        velocity,
      ),
    );
    return { pressure: interpolate(), gradient, velocity };
  }

  #sampleForce(out: Components): Components {
    out.parts.forEach((part, axis) => this.#fluid.force(axis, 0, part));
    return out;
  }

  #sampleMobility(): Components {
    const { fields, count, space, axisNames } = this.sites;
    const mobility = this.#mobility;
    for (const [pair, part] of this.permeability) {
      const [row, column] = [...pair].map((name) => (axisNames as string[]).indexOf(name));
      space.kernels.divide(count, part.at(0), this.#fluid.viscosity.at(0), mobility.parts[3 * row + column]);
    }
    space.scratch((scope) => {
      const [size, unused] = [fields.scalar(scope), scope.f64(count, "unset")];
      fields.invert(mobility, fields.zeros, fields.gather(Array<F64s>(9).fill(unused), scope), size);
      const cell = Math.max(
        space.kernels.firstIndefinite(count, 3, mobility.list, size),
        space.kernels.firstOutside(count, size, Number.MIN_VALUE, Infinity),
      );
      if (cell >= 0)
        throw new SiltflowError(
          "bad-value",
          `For quadratic-fve this must be positive definite, and is not ${this.sites.describe(cell)}.`,
          { key: "rock.permeability" },
        );
    });
    return mobility;
  }

  /** The sources and leakage in one node's box of each cell. */
  #addBox(node: number): void {
    const { sites, sources } = this;
    const { count, space } = sites;
    const { addProducts, combine, multiply, sum, sumByGroup } = space.kernels;
    const [volume, supply, leak] = this.#work;
    const row = this.#entries.slice(27 * node, 27 * node + 27);
    for (const each of [volume, supply, ...this.#local]) each.fill(0);
    for (const { at, weight } of this.dual.pointsOf(node)) {
      const { jacobian } = sites.mapAt(at);
      combine(count, 1, volume, weight, jacobian, volume);
      for (const density of sources.distributed) addProducts(count, weight, density.at(0), jacobian, supply);
      for (const { leakance, pressure } of sources.leaks) {
        multiply(count, leakance.at(0), jacobian, leak);
        addProducts(count, weight, leak, pressure.at(0), supply);
        combine(count, 1, supply, -weight * this.level, leak, supply);
        basisAt(at).forEach((share, other) =>
          combine(count, 1, this.#local[other], weight * share, leak, this.#local[other]),
        );
      }
    }
    const indices = this.nodes.inCells[node];
    sumByGroup(count, indices, volume, this.volume);
    sumByGroup(count, indices, supply, this.supply);
    this.sourceRate += sum(count, supply);
    if (sources.leaks.length === 0) return;
    this.#local.forEach((part, other) => {
      combine(count, 1, row[other], 1, part, row[other]);
      sumByGroup(count, this.nodes.inCells[other], part, this.leakage);
      sumByGroup(count, indices, part, this.stencil.anchor);
    });
  }

  /** The flow across the face between a node's box and the next along an axis. */
  #addFace(node: number, axis: number): void {
    const { sites } = this;
    const { count, space, fields } = sites;
    const { combine, multiply, scale, sumByGroup } = space.kernels;
    const [conductance, driven, coefficient] = this.#work;
    const [pull, force] = this.#vectors;
    const hasForce = [0, 1, 2].some((each) => this.#fluid.forceTerms(each).length > 0);
    for (const each of [conductance, driven, ...this.#local]) each.fill(0);
    for (const { at, weight } of this.dual.pointsOf(node, { axis, end: 1 })) {
      const { gradients, jacobian } = sites.mapAt(at);
      // The mobility times the face's normal, which is as long as its area.
      fields.clear(pull);
      fields.addTimes(weight, this.#sampleMobility(), gradients[axis], pull);
      for (const part of pull.parts) multiply(count, part, jacobian, part);
      if (hasForce) fields.addDots(1, pull, this.#sampleForce(force), driven);
      gradients.forEach((direction, along) => {
        fields.addDots(1, pull, direction, coefficient.fill(0));
        basisAt(at, along).forEach((slope, other) =>
          combine(count, 1, this.#local[other], -slope, coefficient, this.#local[other]),
        );
        // Neighbouring nodes are half of the cube apart.
        if (along === axis) combine(count, 1, conductance, 2, coefficient, conductance);
      });
    }
    const ends = [node, node + STRIDES[axis]];
    ends.forEach((end, side) => {
      const sign = side ? -1 : 1;
      this.#local.forEach((part, other) =>
        combine(count, 1, this.#entries[27 * end + other], sign, part, this.#entries[27 * end + other]),
      );
      scale(count, -sign, driven, coefficient);
      sumByGroup(count, this.nodes.inCells[end], coefficient, this.supply);
    });
    this.#addLink(ends, axis, conductance);
  }

  /** A link to a fixed node anchors the other one. */
  #addLink(ends: number[], axis: number, conductance: F64s): void {
    const { count, space } = this.sites;
    const { combine, gather, multiply, sumByGroup } = space.kernels;
    const [lower, upper, both] = this.#local;
    const indices = ends.map((end) => this.nodes.inCells[end]);
    [lower, upper].forEach((isFree, side) => gather(count, indices[side], this.free, isFree));
    multiply(count, lower, upper, both);
    multiply(count, both, conductance, both);
    sumByGroup(count, indices[1], both, this.stencil.couplings[axis] as F64s);
    [lower, upper].forEach((held, side) => {
      multiply(count, held, conductance, held);
      combine(count, 1, held, -1, both, held);
      sumByGroup(count, indices[side], held, this.stencil.anchor);
    });
  }
}
