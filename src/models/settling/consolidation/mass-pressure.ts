// The mass-pressure formulation of Dorobantu, "One-dimensional consolidation models" (1997), section 4.
import { SiltflowError } from "../../../core/errors.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { StepController } from "../../../solvers/step-controller.js";
import type { Column } from "../batch/column.js";
import type { BatchScheme, ColumnState, SchemeHealth, SchemePlan } from "../batch/scheme.js";
import { cannot, Network } from "./network.js";
import type { MassPressureMethod } from "./options.js";
import { PressureColumn } from "./pressure-column.js";

const SCHEME = "mass-pressure";
/** Of the fastest solids, those in clear liquid. Above 1 the concentration turns negative. */
const COURANT = 0.9;
const GROWTH = 1.2;
/** A step that needs no more sweeps than this is followed by a longer one. */
const FEW_SWEEPS = 10;
const MOST_HALVINGS = 20;
const MOST_STEPS = 1e7;

/** The times that steps must end on. With equal or replayed steps, these are all the steps. */
function stopsOf({ stops, step, replay }: SchemePlan, crossingTime: number): readonly number[] {
  const end = stops[stops.length - 1];
  if (step !== undefined && step > crossingTime && !replay)
    throw new SiltflowError(
      "bad-value",
      `With these cells the scheme ${SCHEME} is stable only for steps of up to ${formatNumber(crossingTime, 3)} s.`,
      { key: "time.step", hint: "Shorten the step, or leave it out." },
    );
  const count = Math.ceil(end / (step ?? COURANT * crossingTime));
  if (count > MOST_STEPS) throw cannot(SCHEME, `would need ${formatCount(count, "step")}`, "time.end");
  if (replay || step === undefined) return replay ?? stops;
  const equal = new StepController({ end, stops, step, adaptive: false });
  const times: number[] = [];
  while (!equal.done) {
    equal.judge(equal.propose());
    times.push(equal.time);
  }
  return times;
}

function* march(
  column: Column,
  plan: SchemePlan,
  method: MassPressureMethod,
): Generator<ColumnState, SchemeHealth, void> {
  const network = new Network(column, SCHEME);
  const cells = new PressureColumn(network, plan.cells, method);
  yield cells.stateAt(0);

  const sweeps: number[] = [];
  let [time, iterations, halvedSteps] = [0, 0, 0];
  if (network.standsStill && !method.tilt) {
    for (const stop of plan.stops) if (stop > 0) yield cells.stateAt(stop);
  } else {
    const isPrescribed = plan.replay !== undefined || plan.step !== undefined;
    const longest = isPrescribed ? Infinity : COURANT * cells.crossingTime;
    let length = isPrescribed ? longest : Math.min(longest, cells.width / (2 * column.initialVelocity));
    for (const stop of stopsOf(plan, cells.crossingTime))
      while (time < stop) {
        const to = Math.min(stop, time + length);
        const attempt = cells.tryStep(to - time);
        iterations += attempt.sweeps;
        if (!attempt.converged) {
          [length, halvedSteps] = [(to - time) / 2, halvedSteps + 1];
          if (isPrescribed || length < longest / 2 ** MOST_HALVINGS) throw stalled(time, method);
          continue;
        }
        if (attempt.sweeps <= FEW_SWEEPS) length = Math.min(longest, GROWTH * length);
        sweeps.push(attempt.sweeps);
        time = to;
        yield cells.stateAt(time);
      }
  }
  return {
    steps: sweeps.length,
    iterations,
    massBalance: Math.abs(cells.solids / column.solids - 1),
    more: { sweeps: iterations, firstSweeps: sweeps.slice(0, 3), halvedSteps, finalStress: cells.stress },
  };
}

function stalled(time: number, { iteration }: MassPressureMethod): SiltflowError {
  return new SiltflowError("not-converged", `The step from ${formatNumber(time)} s did not converge.`, {
    hint: iteration === "newton" ? "Raise method.residual." : "Set method.iteration to newton.",
  });
}

/** The work of sweeps grows with the cube of the cells, so they are chosen only up to the paper's 80. */
export function massPressure(method: MassPressureMethod): {
  run: BatchScheme;
  trialCells: number;
  mostCells: number;
} {
  const mostCells = method.iteration === "newton" ? 1000 : 80;
  return { run: (column, plan) => march(column, plan, method), trialCells: 20, mostCells };
}
