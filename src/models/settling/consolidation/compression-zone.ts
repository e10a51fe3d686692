// The compression-zone formulation of Dorobantu, "One-dimensional consolidation models" (1997), sections 5 and 6.
import { SiltflowError } from "../../../core/errors.js";
import { limitSteps } from "../../../core/limits.js";
import { formatNumber } from "../../../core/text.js";
import { StepController } from "../../../solvers/step-controller.js";
import type { Column } from "../batch/column.js";
import type { ColumnState, SchemeHealth, SchemePlan } from "../batch/scheme.js";
import { startTime, stiffnessOf } from "./cake-start.js";
import { Cake } from "./cake.js";
import { cannot, Network } from "./network.js";

const SCHEME = "compression-zone";
/** A step's error over the plan's tolerance. Steps are few and of high order, so they can be held far tighter. */
const LOCAL_SHARE = 0.005;
/** Below this the estimates would measure the corners of the tabulated laws. */
const FINEST = 2e-6;
/** With this error the controller lengthens a step by half. BDF3 is unstable if steps keep growing by more than 1.6. */
const LEAST_ERROR = 0.32;

function trackableNetwork(column: Column): Network {
  const network = new Network(column, SCHEME);
  const { material, initial } = column;
  if (!network.startsAtGelPoint) {
    const [gelPoint, start] = [network.gelPoint, initial].map((own) => material.describe(own));
    throw cannot(SCHEME, `must start at the gel point, ${gelPoint}, and not at ${start}`, "initial");
  }
  if (network.bearableDepth <= 1e-9 * column.height)
    throw cannot(SCHEME, "needs a stress above 0 at the gel point, to keep its two fronts apart", "stress");
  if (!(stiffnessOf(network) > 0))
    throw cannot(SCHEME, "needs a stress that rises from the gel point", "stress");
  if (!material.isHindered)
    throw cannot(SCHEME, "needs a sharp interface, and so a velocity that never rises", "velocity");
  return network;
}

/** Takes steps from `start` to `end` that hold the tolerance, and yields the time after each. */
function* chosenSteps(cake: Cake, start: number, end: number, plan: SchemePlan): Generator<number> {
  const step = plan.step ?? end;
  const allowed = Math.max(FINEST, LOCAL_SHARE * plan.tolerance);
  let [now, first] = [start, Math.min(step, start / 10)];
  // A controller's shortest step is a share of its span, so each serves only while the time grows a thousandfold.
  while (now < end) {
    const [from, span] = [now, Math.min(end - now, 1e6 * now)];
    const clock = new StepController({ end: span, stops: [], step, first, adaptive: true });
    while (!clock.done && now < 1000 * from) {
      const proposed = clock.propose();
      const time = proposed.to === span ? end : from + proposed.to;
      // The controller expects an error of second order in the step.
      const error = (cake.tryStep(time) / allowed) ** (2 / (cake.history.order + 1));
      if (!clock.judge(proposed, Math.max(LEAST_ERROR, error))) continue;
      if (error > 1) throw stalled(time);
      [now, first] = [time, proposed.length];
      yield time;
    }
  }
}

function* replayedSteps(cake: Cake, times: readonly number[]): Generator<number> {
  for (const time of times) {
    if (cake.tryStep(time) === Infinity) throw stalled(time);
    yield time;
  }
}

function stalled(time: number): SiltflowError {
  return new SiltflowError("not-converged", `The cake's top was lost at ${formatNumber(time)} s.`, {
    hint: "Use more cells, or leave out method.scheme.",
  });
}

export function* compressionZone(
  column: Column,
  plan: SchemePlan,
): Generator<ColumnState, SchemeHealth, void> {
  const network = trackableNetwork(column);
  const cake = new Cake(network, plan.cells);
  const unmoved = (time: number): ColumnState => ({
    time,
    interfaceHeight: column.height,
    bedHeight: 0,
    profile: () => ({
      edges: Float64Array.of(0, column.height),
      concentration: Float64Array.of(column.initial),
    }),
  });
  yield unmoved(0);
  const stops = plan.stops.filter((stop) => stop > 0);
  if (network.standsStill || cake.speed === 0 || stops.length === 0) {
    for (const stop of stops) yield unmoved(stop);
    return { steps: 0, iterations: 0, massBalance: 0 };
  }

  // Steps pass over the stops before the last, whose states are interpolated.
  const end = stops[stops.length - 1];
  const passed = new Set([0, ...stops.slice(0, -1)]);
  const replay = plan.replay?.filter((time) => !passed.has(time));
  const start = replay?.shift() ?? Math.min(startTime(network, cake.speed), stops[0] / 2);
  cake.start(start);
  yield cake.stateAt(start);
  let [steps, next] = [0, 0];
  for (const time of replay ? replayedSteps(cake, replay) : chosenSteps(cake, start, end, plan)) {
    cake.accept(time);
    limitSteps(++steps);
    for (; stops[next] <= time; next++) if (stops[next] < time) yield cake.stateAt(stops[next]);
    yield cake.stateAt(time);
  }
  const { iterations, upwindedFaces, largestProjection } = cake;
  return {
    steps,
    iterations,
    massBalance: Math.abs(column.solidsIn(cake.stateAt(end).profile()) / column.solids - 1),
    more: { startTime: start, upwindedFaces, largestProjection },
  };
}
