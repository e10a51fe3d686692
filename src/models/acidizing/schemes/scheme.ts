import type { TimeStep } from "../../../solvers/step-controller.js";

/** How much a step changes. */
export interface Changes {
  /** The most that a cell's porosity rises. */
  porosity: number;
  /** The mean change of concentration, over the greatest that there can be. */
  concentration: number;
}

export interface Scheme {
  /** The moment in a step that its pressure belongs to, as a share of the step. */
  readonly pressureTime: number;
  /** The most by which a solve has left the bounds, over the greatest concentration. */
  readonly overshoot?: number;
  /** Solves a step, or returns nothing if it cannot. One that is not accepted may be tried again, shorter. */
  attempt(step: TimeStep): Changes | undefined;
  accept(step: TimeStep, isLast: boolean): void;
}
