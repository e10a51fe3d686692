// A test beside the model, for the result.
import { evenlySpaced, thinned } from "../../../core/interpolate.js";
import { planWith } from "../batch/schemes.js";
import { type Outcome, rootMeanSquare, type Setup, trendOf } from "./misfit.js";
import type { ComparedTest } from "./result.js";
import { rangeBehindInterface, simulateReadings } from "./simulate.js";

const [LINE_POINTS, MOST_LINES] = [120, 12];

const distinct = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

/** Profiles are drawn along whichever of time and height has more readings. */
function linesOf(
  { test, scheme, plan, width }: Setup,
  { column }: Outcome,
  lag: number,
): ComparedTest["lines"] {
  // Most happens early.
  const times = evenlySpaced(0, 1, LINE_POINTS).map((share) => share * share * test.end);
  const [sensors, scans] = [test.isProfile ? distinct(test.heightsIn(column)) : [], distinct(test.time)];
  const along = sensors.length > scans.length ? "height" : "time";
  const x = along === "time" ? times : evenlySpaced(0, column.height, LINE_POINTS);
  const places = test.isProfile ? thinned(along === "time" ? sensors : scans, MOST_LINES) : [0];
  const points = places
    .flatMap((at, line) =>
      x.map((own) => ({ line, time: along === "time" ? own : at, height: along === "time" ? at : own })),
    )
    .sort((a, b) => a.time - b.time);
  const { values } = simulateReadings(column, scheme.run, plan, {
    time: points.map(({ time }) => Math.max(0, time - lag)),
    heights: test.isProfile ? points.map(({ height }) => height) : undefined,
    width,
  });
  return places.map((at, line) => ({
    along,
    ...(test.isProfile && { at }),
    x,
    y: values.filter((_, point) => points[point].line === line),
  }));
}

function rangeOf(
  { test, scheme, plan }: Setup,
  { column, measured, simulated }: Outcome,
  lag: number,
): number[] {
  if (!test.isProfile)
    return rangeBehindInterface(
      column,
      scheme.run(column, planWith(Math.min(plan.cells, 4 * scheme.trialCells), [test.end - lag])),
    );
  // A reading in clear liquid, or partly so, says nothing of the laws at its own concentration.
  const thinnest = column.pullSlope > 0 ? 0.2 * column.initial : 0.98 * column.initial;
  return measured
    .filter((_, row) => simulated[row] > thinnest)
    .reduce(
      ([low, high], own) => [Math.min(low, Math.max(own, thinnest)), Math.max(high, own)],
      [column.initial, column.initial],
    );
}

export function compared(setup: Setup, outcome: Outcome, lag: number): ComparedTest {
  const { test, plan } = setup;
  const { column, measured, simulated, residuals } = outcome;
  return {
    name: test.name,
    kind: test.isProfile ? "profiles" : "interface",
    time: test.time,
    ...(test.isProfile && { height: test.heightsIn(column) }),
    measured,
    simulated,
    residuals,
    rms: rootMeanSquare(residuals),
    trend: trendOf(test, outcome),
    range: rangeOf(setup, outcome, lag),
    cells: plan.cells,
    lines: linesOf(setup, outcome, lag),
  };
}
