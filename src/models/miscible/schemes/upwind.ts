// Li, Yuan, Cheng and Song's upwind block-centred differences, with fractional steps for the components.
import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { formatNumber } from "../../../core/text.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import type { Geometry } from "../../../volumes/geometry.js";
import { BackwardStep, partsFor } from "./backward-step.js";
import type { Carrier, Substance } from "./scheme.js";

export interface UpwindMethod {
  convection: "implicit" | "explicit" | "centred";
  /** One sweep along each axis, in place of a whole solve. */
  isSplit: boolean;
  /** Whether a step is cut into parts in which no cell's content is replaced more than once. */
  cutsSteps: boolean;
}

export class UpwindScheme extends BackwardStep {
  /** What the capacity gains in a second, for a substance whose room changes as the fluids mix. */
  readonly #widening: F64s | undefined;
  readonly #level: F64s;

  constructor(
    geometry: Geometry,
    substance: Substance,
    private readonly method: UpwindMethod,
  ) {
    super(geometry, substance);
    this.#level = geometry.space.f64(this.capacity.length);
    if (substance.accessible) this.#widening = geometry.space.f64(this.capacity.length);
  }

  advance(step: TimeStep, flow: Carrier, onStep: () => void): void {
    const { convection } = this.method;
    const [widening, n] = [this.#widening, this.capacity.length];
    if (widening) this.measureCapacity(widening);
    const parts = this.#countParts(step, flow);
    if (widening)
      this.kernels.combine(n, 1 / step.length, widening, -1 / step.length, this.capacity, widening);

    if (convection === "explicit") this.implicit.clear();
    else this.implicit.setConvection(flow.flux, convection === "centred");
    this.addDispersion(step, flow);
    this.inParts(step, parts, (length) => {
      this.#take(length, flow);
      onStep();
    });
  }

  #countParts({ from, length }: TimeStep, flow: Carrier): number {
    const { convection, cutsSteps } = this.method;
    if (!cutsSteps && convection !== "explicit") return 1;
    const capacities = this.#widening ? [this.capacity, this.#widening] : [this.capacity];
    const turnover = Math.max(...capacities.map((capacity) => this.turnover(flow, capacity)));
    const parts = partsFor(turnover * length);
    if (cutsSteps || parts === 1) return parts;
    throw new SiltflowError(
      "bad-value",
      `An explicit step of ${formatNumber(length, 3)} s is too long: at t = ${formatNumber(from, 3)} s the flow allows ${formatNumber(1 / turnover, 3)} s.`,
      { key: "time.substeps", hint: "Leave this out, and safe steps are chosen." },
    );
  }

  #take(length: number, flow: Carrier): void {
    const { addProducts, combine } = this.kernels;
    const { concentration, capacity, gain, change, anchor, explicit, implicit } = this;
    const [widening, n] = [this.#widening, gain.length];
    const isExplicit = this.method.convection === "explicit";
    this.computeGain(length, flow, isExplicit ? [explicit, implicit] : [implicit]);
    if (widening) {
      addProducts(n, -1, widening, concentration, gain);
      combine(n, 1, capacity, length, widening, capacity);
    }
    if (isExplicit) {
      this.countSides(length, explicit, concentration);
      this.countExtraction(length, flow);
    }

    if (this.method.isSplit) {
      this.setAnchor(length, isExplicit ? 0 : 1, flow.extraction);
      this.solver.solveSplit(anchor, gain, change, (axis) => {
        combine(n, 1, concentration, 1, change, this.#level);
        this.countSides(length, implicit, this.#level, axis);
      });
      this.applyChange();
    } else {
      this.setAnchor(length, isExplicit ? 0 : 1, flow.injection);
      this.solver.solveWhole(anchor, gain, change);
      this.applyChange();
      this.countSides(length, implicit, concentration);
    }
    if (!isExplicit) this.countExtraction(length, flow);
  }
}
