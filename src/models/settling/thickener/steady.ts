import { SiltflowError } from "../../../core/errors.js";
import { limitSteps } from "../../../core/limits.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import type { Stepper } from "./cells.js";
import type { Load } from "./loading.js";

/** The state is steady once the solids move at less than this share of the rate at which they are fed. */
const AT_REST = 1e-12;
/** The first step, as a share of the time that the feed takes to fill the vessel. */
const FIRST_STEP = 0.01;
const [GROWTH, SHRINKING] = [2, 4];
const [MOST_STEPS, MOST_FAILURES] = [2e6, 2000];

/** Runs on under a constant load, in steps as long as can be solved, until nothing changes. Returns their number. */
export function settleToRest(stepper: Stepper, load: Load, control: RunControl): number {
  const { cells } = stepper;
  const fed = load.flow * load.concentration;
  if (fed === 0) return 0;
  let [duration, steps, failures, unrest] = [(FIRST_STEP * cells.volume) / load.flow, 0, 0, 1];
  while (unrest > AT_REST) {
    if (steps === MOST_STEPS || failures === MOST_FAILURES)
      throw new SiltflowError(
        "not-converged",
        `No steady state was found in ${formatCount(steps, "step")}: the solids still move at ${formatNumber(unrest, 2)} of the feed's rate.`,
        { hint: "Give initial and time.end to follow the tank in time." },
      );
    reportProgress(control, "Finding the steady state", Math.log(unrest) / Math.log(AT_REST));
    duration = Math.min(duration, stepper.longestStep(load));
    if (stepper.attempt(load, duration) < Infinity) {
      unrest = cells.space.kernels.settlerChange(cells.record) / (duration * fed);
      cells.keep();
      duration *= GROWTH;
      limitSteps(++steps);
    } else {
      cells.drop();
      duration /= SHRINKING;
      failures++;
    }
  }
  return steps;
}
