import type { F64s } from "../../../../bindings/workspace.js";
import { evenlySpaced } from "../../../core/interpolate.js";
import type { Convection } from "./convection.js";
import type { SampledLaw } from "./law.js";
import type { Nodes } from "./nodes.js";

/** The slopes are taken at this many concentrations, each over this share of their range. */
const LEVELS = 33;
const NUDGE = 1e-7;
/** The bound is found anew when the range has grown by this share. */
const GROWTH = 0.01;

/** The longest monotone step: 1 over the sum of |∂F/∂c| / h along the axes, and of the source's rate of loss. */
export class StepBound {
  /** So far: the least of it in s, and the largest cell Peclet number. */
  least = Infinity;
  peclet = 0;
  #found = { lowest: Infinity, highest: -Infinity, bound: Infinity };

  constructor(
    private readonly nodes: Nodes,
    private readonly free: F64s,
    private readonly convection: Convection[],
    private readonly reaction: SampledLaw | undefined,
    private readonly conductance: F64s[],
  ) {}

  /** It holds over the range of all those concentrations. */
  at(time: number, concentrations: F64s[]): number {
    const { largestWhere } = this.nodes.space.kernels;
    const [lowest, highest] = [-1, 1].map(
      (sign) =>
        sign *
        Math.max(
          ...concentrations.map((values) => largestWhere(values.length, sign, values, this.nodes.ones)),
        ),
    );
    const found = this.#found;
    const slack = GROWTH * (highest - lowest);
    const varies =
      this.convection.some(({ usesTime }) => usesTime) ||
      (this.reaction?.usesConcentration && this.reaction.usesTime);
    if (varies || lowest < found.lowest - slack || highest > found.highest + slack) {
      this.#found = { lowest, highest, bound: 1 / this.#fastestRate(time, lowest, highest) };
      this.least = Math.min(this.least, this.#found.bound);
    }
    return this.#found.bound;
  }

  #fastestRate(time: number, lowest: number, highest: number): number {
    const { space, geometry, count: n } = this.nodes;
    const { combine, divide, largestWhere, raiseTo, scale } = space.kernels;
    const nudge = NUDGE * (Math.max(highest - lowest, 0.01 * Math.abs(highest)) || 1);
    const levels = highest - lowest > nudge ? evenlySpaced(lowest, highest - nudge, LEVELS) : [lowest];
    return space.scratch((scope) => {
      const [rate, loss] = [scope.f64(n), scope.f64(n)];
      const fastestAt = (level: number): number => {
        rate.fill(0);
        for (const convection of this.convection) {
          convection.addOutflowSlope(time, level, level + nudge, rate);
          this.peclet = Math.max(this.peclet, convection.peclet(this.conductance[convection.axis]));
        }
        divide(n, rate, geometry.volume, rate);
        if (this.reaction?.usesConcentration) {
          scale(n, -1, this.reaction.slope(time, level, level + nudge, loss), loss);
          raiseTo(n, 0, loss);
          combine(n, 1, rate, 1, loss, rate);
        }
        return largestWhere(n, 1, rate, this.free);
      };
      return Math.max(0, ...levels.map(fastestAt));
    });
  }
}
