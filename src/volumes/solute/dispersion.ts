// The tensor of Bear and Scheidegger, with Burnett and Frind's own dispersivity for the vertical. Its diagonal makes
// two-point conductances. Its other entries couple the cells' gradients, which are weighed by the roots of those
// conductances: the operator is then symmetric and positive semidefinite at any contrast, and exact for linear fields.
import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import type { Padding } from "./padding.js";
import type { Passages } from "./passages.js";

/** A value for each cell, or 0 if left out. */
export interface DispersionProperties {
  /** Dispersivities in m. */
  longitudinal?: F64s;
  transverse?: F64s;
  /** The transverse one in planes that hold the z axis, if it differs. */
  vertical?: F64s;
  /** The coefficient of diffusion in the pores, in m²/s. */
  diffusion?: F64s;
  /** By axis, for each face: 0 where it is sealed, as by `Rock.faceMultipliers`. */
  barriers?: readonly (F64s | undefined)[];
}

/** Correlations below this are the noise of a pressure solve in a flow along one axis. */
const NO_CORRELATION = 1e-7;

interface AxisTerms {
  faces: Passages;
  cells: KernelRecord<"Dispersivities">;
  area: F64s;
  /** 0 where nothing may disperse. */
  openArea: F64s;
  velocity: F64s;
}

interface CrossTerms {
  /** By axis. */
  roots: [before: F64s, after: F64s][];
  gradients: F64s[];
  pull: F64s;
}

export class Dispersion {
  readonly #axes: AxisTerms[];
  readonly #pairs: { axes: [number, number]; transverse: F64s; correlation: F64s; isUsed: boolean }[];
  /** Made when a flow first needs them. */
  #cross: CrossTerms | undefined;

  /** `porosity` is by the grid's cells. `present` is not 0 in the cells and ghosts that solute may disperse from. */
  constructor(
    private readonly padding: Padding,
    passages: Passages[],
    properties: DispersionProperties,
    porosity: F64s,
    present: F64s,
  ) {
    const { space, size, geometry } = padding;
    const [longitudinal, level, diffusion] = [
      properties.longitudinal,
      properties.transverse,
      properties.diffusion,
    ].map((values) => padding.spread(values));
    const upright = properties.vertical ? padding.spread(properties.vertical) : level;
    const transverseOf = (...axes: number[]): F64s =>
      axes.some((axis) => geometry.grid.axisNames[axis] === "z") ? upright : level;
    space.kernels.multiply(size, diffusion, padding.spread(porosity), diffusion);
    const [none, ...velocities] = padding.arrays(1 + passages.length);

    this.#axes = passages.map((faces, axis) => {
      const others = [(axis + 1) % 3, (axis + 2) % 3];
      const cells = space.record("Dispersivities", {
        diffusion,
        longitudinal,
        transverse: space.list(others.map((other) => transverseOf(axis, other))),
        velocity: space.list(others.map((other) => velocities[other] ?? none)),
      });
      return {
        faces,
        cells,
        velocity: velocities[axis],
        ...this.#areas(faces, present, properties.barriers?.[axis]),
      };
    });
    this.#pairs = passages.flatMap((_, second) =>
      passages.slice(0, second).map((_, first) => ({
        axes: [first, second] as [number, number],
        transverse: transverseOf(first, second),
        correlation: padding.array(),
        isUsed: false,
      })),
    );
  }

  /** Sets the faces' conductances and shares from their fluxes. */
  followFlow(): void {
    const {
      size,
      space: { kernels },
    } = this.padding;
    for (const { faces, area, velocity } of this.#axes)
      kernels.velocityBetweenPassages(faces.record, area, velocity);
    for (const { faces, cells, openArea } of this.#axes) {
      kernels.dispersiveConductance(faces.record, cells, openArea, faces.halfWidth);
      kernels.openPassages(faces.record, faces.halfWidth);
    }
    for (const pair of this.#pairs) {
      const [first, second] = pair.axes.map((axis) => this.#axes[axis]);
      kernels.dispersiveCorrelation(
        size,
        first.cells,
        second.cells,
        first.velocity,
        second.velocity,
        pair.transverse,
        pair.correlation,
      );
      pair.isUsed = kernels.maxAbs(size, pair.correlation) > NO_CORRELATION;
    }
    if (!this.#pairs.some(({ isUsed }) => isUsed)) return;
    const { roots } = (this.#cross ??= {
      roots: this.#axes.map(() => [this.padding.array(), this.padding.array()]),
      gradients: this.padding.arrays(this.#axes.length),
      pull: this.padding.array(),
    });
    this.#axes.forEach(({ faces }, axis) => {
      kernels.dispersiveRoots(faces.record, faces.before, roots[axis][0]);
      kernels.dispersiveRoots(faces.record, faces.after, roots[axis][1]);
    });
  }

  /** Adds to the faces' solute fluxes what the gradients along the other axes drive. */
  addCrossFluxes(concentration: F64s): void {
    const pairs = this.#pairs.filter(({ isUsed }) => isUsed);
    if (!this.#cross || pairs.length === 0) return;
    const {
      size,
      space: { kernels },
    } = this.padding;
    const { roots, gradients, pull } = this.#cross;
    this.#axes.forEach(({ faces }, axis) =>
      kernels.dispersiveGradient(faces.record, ...roots[axis], concentration, gradients[axis]),
    );
    this.#axes.forEach(({ faces }, axis) => {
      const own = pairs.filter(({ axes }) => axes.includes(axis));
      own.forEach(({ axes: [first, second], correlation }, index) => {
        const gradient = gradients[first === axis ? second : first];
        if (index === 0) kernels.multiply(size, correlation, gradient, pull);
        else kernels.addProducts(size, 1, correlation, gradient, pull);
      });
      if (own.length > 0) kernels.subtractCrossFlux(faces.record, ...roots[axis], pull, faces.solute);
    });
  }

  #areas(
    { axis, stride }: Passages,
    present: F64s,
    barriers: F64s | undefined,
  ): { area: F64s; openArea: F64s } {
    const { padding } = this;
    const [area, openArea] = padding.arrays(2);
    padding.space.scratch((scope) => {
      const areas = padding.geometry.faces[axis].areas(scope);
      padding.spread(areas, padding.faces[axis], area);
      if (barriers) scope.kernels.keepWhere(areas.length, barriers, areas);
      padding.spread(areas, padding.faces[axis], openArea);
      const presentBefore = scope.f64(padding.size);
      presentBefore.view().set(present.view().subarray(0, padding.size - stride), stride);
      for (const mask of [present, presentBefore]) scope.kernels.keepWhere(padding.size, mask, openArea);
    });
    return { area, openArea };
  }
}
