import type { F64s } from "../../../../bindings/workspace.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import type { Geometry } from "../../../volumes/geometry.js";
import { Solute, type SoluteTiming } from "../../../volumes/solute/solute.js";
import type { Carrier, Scheme, Substance } from "./scheme.js";

/** The shared scheme of limited fluxes, which takes its own steps. */
export class LimitedScheme implements Scheme {
  readonly concentration: F64s;
  readonly #solute: Solute;

  constructor(geometry: Geometry, { sorbent, ...substance }: Substance, timing: SoluteTiming) {
    this.#solute = new Solute(geometry, { ...substance, sorption: sorbent && { sorbent } }, timing);
    this.concentration = this.#solute.concentration;
  }

  get steps(): number {
    return this.#solute.counts.steps;
  }

  advance({ to }: TimeStep, flow: Carrier, onStep: () => void): void {
    this.#solute.setFlow(flow);
    for (; this.#solute.time < to; onStep()) this.#solute.step(to);
  }

  held(): number {
    return this.#solute.mass();
  }

  exchanged(): { entered: number; left: number } {
    const { entered, left, supplied, extracted } = this.#solute.ledger;
    return {
      entered: entered.reduce((sum, own) => sum + own, supplied),
      left: left.reduce((sum, own) => sum + own, extracted),
    };
  }
}
