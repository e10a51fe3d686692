// Yuan, Li, Sun and Yang's characteristic mixed volume element: each cell takes the old concentration at the foot of
// the characteristic through its centre, and then disperses. Nothing makes the values at the feet add up to the old
// mass, so the scheme is not conservative.
import type { F64s, KernelRecord } from "../../../../bindings/workspace.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import { Characteristics, Particles } from "../../../volumes/characteristics.js";
import type { Geometry } from "../../../volumes/geometry.js";
import { BackwardStep, partsFor } from "./backward-step.js";
import type { Carrier, Substance } from "./scheme.js";

export interface CharacteristicMethod {
  feet: "linear" | "quadratic";
  paths: "straight" | "traced";
  /** Whether a step is cut into parts that are short enough for straight paths. */
  cutsSteps: boolean;
}

/** In the fastest cell. It is beside a well, where the paths bend within a few cells. */
const COURANT = 2;

type FootAxis = KernelRecord<"FootAxis">;

export class CharacteristicScheme extends BackwardStep {
  readonly #feet: Particles;
  readonly #axes: [FootAxis, FootAxis, FootAxis];
  readonly #active: F64s;
  /** By axis: half of each layer's width. */
  readonly #halfWidths: F64s[];
  #paths: Characteristics | undefined;

  constructor(
    geometry: Geometry,
    substance: Substance,
    private readonly method: CharacteristicMethod,
  ) {
    super(geometry, substance);
    const { space, grid } = geometry;
    this.#feet = Particles.atCentres(space, grid);
    const along = (axis: number): FootAxis =>
      space.record("FootAxis", {
        count: grid.shape[axis] ?? 1,
        edges: space.f64From(grid.edges[axis] ?? [0, 1]),
        centres: space.f64From(axis < grid.dimension ? grid.centres(axis) : [0.5]),
        feet: this.#feet.position[axis] ?? this.#feet.position[0],
        weights: space.f64(3),
      });
    this.#axes = [along(0), along(1), along(2)];
    this.#active = space.f64(grid.cellCount);
    space.kernels.indicate(grid.cellCount, this.capacity, this.#active);
    this.#halfWidths = grid.edges.map((edges) =>
      space.f64From(edges.slice(1).map((edge, i) => (edge - edges[i]) / 2)),
    );
  }

  advance(step: TimeStep, flow: Carrier, onStep: () => void): void {
    const { cutsSteps, paths } = this.method;
    const courant = this.turnover(flow, this.capacity) * step.length;
    const parts = cutsSteps && paths === "straight" ? partsFor(courant / COURANT) : 1;
    this.#findFeet(step.length / parts, flow);
    this.implicit.clear();
    this.addDispersion(step, flow);
    this.inParts(step, parts, (length) => {
      this.#countOutflow(length / 2, flow);
      this.#interpolate();
      this.computeGain(length, flow, [this.implicit]);
      this.setAnchor(length, 1, flow.injection);
      this.solver.solveWhole(this.anchor, this.gain, this.change);
      this.applyChange();
      this.countSides(length, this.implicit, this.concentration);
      this.#countOutflow(length / 2, flow);
      onStep();
    });
  }

  #findFeet(length: number, { flux }: Carrier): void {
    const { combine, divide, weighFacesOntoCells } = this.kernels;
    const { geometry, capacity, change: velocity } = this;
    this.#feet.restart();
    if (this.method.paths === "traced") {
      (this.#paths ??= new Characteristics(geometry, flux, capacity)).trace(this.#feet, -length);
      return;
    }
    this.#feet.position.forEach((foot, axis) => {
      const half = this.#halfWidths[axis];
      weighFacesOntoCells(geometry.faces[axis].record, flux[axis], half, half, velocity);
      divide(foot.length, velocity, capacity, velocity);
      combine(foot.length, 1, foot, -length, velocity, foot);
    });
  }

  #interpolate(): void {
    const { blendSideAtFeet, copy, interpolateAtFeet, keepWhere } = this.kernels;
    const { geometry, concentration, change: traced } = this;
    interpolateAtFeet(
      ...this.#axes,
      this.method.feet === "linear" ? 2 : 3,
      this.#active,
      concentration,
      traced,
    );
    for (const side of geometry.grid.sides) {
      const [along, { record }] = [this.#axes[side.axis], geometry.faces[side.axis]];
      const inflow = this.explicit.inward(side);
      blendSideAtFeet(...this.#axes, along, record, side.outward > 0, inflow, this.givenOn(side), traced);
    }
    keepWhere(traced.length, this.#active, traced);
    copy(traced.length, traced, concentration);
  }

  /** The scheme has no fluxes of its own, so what the flow carries in and out is counted by the trapezoidal rule. */
  #countOutflow(seconds: number, flow: Carrier): void {
    this.countSides(seconds, this.explicit, this.concentration);
    this.countExtraction(seconds, flow);
  }
}
