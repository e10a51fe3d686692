import { describeTime } from "../../../core/presentation.js";
import { SiltflowError } from "../../../core/errors.js";
import { StepController, type StepPlan, type TimeStep } from "../../../solvers/step-controller.js";
import { requireFewSteps } from "../../../volumes/output-times.js";
import type { Stepper } from "./cells.js";
import type { Load } from "./loading.js";

/** A step that has failed counts as having this error, which makes the next a third as long. */
const FAILED = 6;
/** For so many steps after that, each counts as having at least this error, which keeps them from growing. */
const [WARY_STEPS, WARY] = [8, 0.5];
const MOST_HALVINGS = 40;

/** A step that has been taken, with its load. */
export interface Taken extends TimeStep {
  load: Load;
  /** False for the first parts of a step that had to be cut up. */
  isWhole: boolean;
}

/** Takes a plan's steps, and yields after each. A step of a given length that fails is taken in halves. */
export function* takeSteps(
  stepper: Stepper,
  plan: StepPlan,
  loadOver: (from: number, to: number) => Load,
): Generator<Taken, void, void> {
  const { cells } = stepper;
  function* force(from: number, to: number, isWhole: boolean, halvings = 0): Generator<Taken, void, void> {
    const load = loadOver(from, to);
    if (stepper.attempt(load, to - from) < Infinity) {
      cells.keep();
      return yield { from, to, length: to - from, load, isWhole };
    }
    cells.drop();
    if (halvings === MOST_HALVINGS)
      throw new SiltflowError(
        "not-converged",
        `No step, however short, could be solved at ${describeTime(from)}.`,
        {
          hint: "Check the laws for jumps, or try another number of method.cells.",
        },
      );
    yield* force(from, (from + to) / 2, false, halvings + 1);
    yield* force((from + to) / 2, to, isWhole, halvings + 1);
  }

  if (!plan.adaptive) requireFewSteps(plan.end / plan.step, "time.step");
  const controller = new StepController(plan);
  for (let wary = 0; !controller.done;) {
    const step = controller.propose();
    const { from, to } = step;
    if (!plan.adaptive) {
      yield* force(from, to, true);
      controller.judge(step);
      continue;
    }
    const load = loadOver(from, to);
    const error = stepper.attempt(load, to - from);
    wary = error < Infinity ? wary - 1 : WARY_STEPS;
    const isAccepted = controller.judge(
      step,
      error < Infinity ? Math.max(error, wary > 0 ? WARY : 0) : FAILED,
    );
    if (isAccepted && error < Infinity) {
      cells.keep();
      yield { from, to, length: to - from, load, isWhole: true };
    } else {
      cells.drop();
      if (isAccepted) yield* force(from, to, true);
    }
  }
}
