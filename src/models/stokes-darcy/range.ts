import type { F64s, Workspace } from "../../../bindings/workspace.js";

/** The least and the greatest of some values. */
export function extremesOf(space: Workspace, values: F64s, mask: F64s): number[] {
  return [-1, 1].map((sign) => sign * space.kernels.largestWhere(values.length, sign, values, mask) + 0);
}

/**
 * The concentrations that the exact solution can reach, by the maximum principle. The polynomials overshoot them at a
 * front, so laws are given the concentration cut back to these. Clean fluid may always enter.
 */
export class Range {
  lowest = 0;
  highest = 0;

  /** `ones` is as long as any array that is shown. */
  constructor(
    private readonly space: Workspace,
    private readonly ones: F64s,
  ) {}

  include(values: F64s): void {
    const [least, most] = extremesOf(this.space, values, this.ones);
    [this.lowest, this.highest] = [Math.min(this.lowest, least), Math.max(this.highest, most)];
  }

  /** Solute that comes or goes with no fluid can take the concentration anywhere in that direction. */
  openTowards(rates: F64s): void {
    const [least, most] = extremesOf(this.space, rates, this.ones);
    if (least < 0) this.lowest = -Infinity;
    if (most > 0) this.highest = Infinity;
  }

  clamp(values: F64s): void {
    this.space.kernels.clampBetween(values.length, this.lowest, this.highest, values);
  }
}
