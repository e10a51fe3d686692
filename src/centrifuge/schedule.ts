import { SiltflowError } from "../core/errors.js";
import { formatCount } from "../core/text.js";
import { StepController } from "../solvers/step-controller.js";
import type { Rotor } from "./rotor.js";

/** `count` steps of one length at one mean ω², which share a matrix and end at `to`. */
export interface Run {
  to: number;
  length: number;
  count: number;
  omegaSquared: number;
  /** 1/2 for Crank-Nicolson, 1 for backward Euler. */
  implicitness: number;
}

export const MOST_STEPS = 5e6;

export function tooManySteps(key?: string): SiltflowError {
  return new SiltflowError("too-large", `This would take more than ${formatCount(MOST_STEPS, "step")}.`, {
    key,
    hint: "Check the times, s, D and the speed.",
  });
}

/** Steps of the user's length, cut short at the ascending `times`. With no length, one step to each. */
export function equalSteps(
  rotor: Rotor,
  times: readonly number[],
  step: number | undefined,
  implicitness: number,
): Run[] {
  const end = times[times.length - 1];
  if (step && end / step > MOST_STEPS) throw tooManySteps("solver.step");
  const controller = new StepController({ end, stops: times, step: step ?? end, adaptive: false });
  const stops = new Set(times);
  const runs: Run[] = [];
  while (!controller.done) {
    const next = controller.propose();
    controller.judge(next);
    const omegaSquared = rotor.meanSquare(next.from, next.to);
    const last = runs.at(-1);
    const isSame =
      last?.length === next.length && Math.abs(last.omegaSquared - omegaSquared) <= 1e-13 * omegaSquared;
    if (isSame && !stops.has(last.to)) Object.assign(last, { to: next.to, count: last.count + 1 });
    else
      runs.push({
        to: next.to,
        length: next.length,
        count: 1,
        omegaSquared: isSame ? last.omegaSquared : omegaSquared,
        implicitness,
      });
  }
  return runs;
}
