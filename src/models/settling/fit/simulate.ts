// What a batch scheme says a test's readings should be.
import { Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { intervalOf } from "../../../core/interpolate.js";
import type { Column } from "../batch/column.js";
import type { BatchScheme, CellProfile, ColumnState, SchemePlan } from "../batch/scheme.js";

/** A reading of concentration is a mean over this share of the height where the interface passes it. */
export const SENSOR_WIDTH = 0.01;

export interface Sampling {
  /** Rising, and counted from when the solids start to settle. */
  time: readonly number[];
  /** Where the concentration is read. Without them, the interface is. */
  heights?: readonly number[];
  width: number;
}

type Snapshot = Pick<ColumnState, "time" | "interfaceHeight"> & { cells?: CellProfile };

/** On the broken line through the cells' centres, which moves smoothly with them. */
function concentrationAt({ edges, concentration }: CellProfile, height: number): number {
  const centre = (cell: number): number => (edges[cell] + edges[cell + 1]) / 2;
  const cell = intervalOf(edges, height);
  const other = cell + (height < centre(cell) ? -1 : 1);
  if (other < 0 || other >= concentration.length) return concentration[cell];
  const share = (height - centre(cell)) / (centre(other) - centre(cell));
  return concentration[cell] + share * (concentration[other] - concentration[cell]);
}

/** Between two steps. Their profiles are stretched to the interface of the time between, which keeps that sharp. */
function readingBetween(
  before: Snapshot,
  after: Snapshot,
  time: number,
  width: number,
  height?: number,
): number {
  const share = after.time > before.time ? (time - before.time) / (after.time - before.time) : 1;
  const top = before.interfaceHeight + share * (after.interfaceHeight - before.interfaceHeight);
  if (height === undefined || !before.cells || !after.cells) return top;
  const { edges } = after.cells;
  const endsAtInterface = edges[edges.length - 1] <= after.interfaceHeight * (1 + 1e-9);
  const stretch = (state: Snapshot): number =>
    endsAtInterface ? (height * state.interfaceHeight) / top : height;
  const [early, late] = [
    concentrationAt(before.cells, stretch(before)),
    concentrationAt(after.cells, stretch(after)),
  ];
  const covered = endsAtInterface && time > 0 ? Math.min(1, Math.max(0, 0.5 + (top - height) / width)) : 1;
  return covered * (early + share * (late - early));
}

/** Readings fall between the steps, so the steps depend neither on how many there are nor on a lag. */
export function simulateReadings(
  column: Column,
  run: BatchScheme,
  plan: SchemePlan,
  { time, heights, width }: Sampling,
  mostSteps = Infinity,
): { values: number[]; steps: number[] } {
  const [values, steps]: number[][] = [[], []];
  let before: Snapshot | undefined;
  Workspace.lend((space) => {
    for (const state of run(column, { ...plan, space })) {
      const after = {
        time: state.time,
        interfaceHeight: state.interfaceHeight,
        cells: heights && state.profile(),
      };
      for (let row = values.length; time[row] <= state.time; row++)
        values.push(readingBetween(before ?? after, after, time[row], width * column.height, heights?.[row]));
      if (steps.push(state.time) > mostSteps)
        throw new SiltflowError("too-large", "With these laws a test takes too many steps.", { key: "data" });
      before = after;
    }
  });
  return { values, steps };
}

/**
 * The concentrations on which the interface has depended by the end of a run. News reaches it from just below, or
 * once it rests on a compressible bed, from all the way down.
 */
export function rangeBehindInterface(
  { initial, material }: Column,
  states: Iterable<Pick<ColumnState, "interfaceHeight" | "bedHeight" | "profile">>,
): number[] {
  let [low, high] = [initial, initial];
  for (const { interfaceHeight, bedHeight, profile } of states) {
    const cells = profile();
    const { edges, concentration } = cells;
    // On fixed cells the interface is spread over a few of them.
    const margin = edges[edges.length - 1] > interfaceHeight * (1 + 1e-9) ? 4 * (edges[1] - edges[0]) : 0;
    const under = concentrationAt(cells, Math.max(0, 0.99 * interfaceHeight - margin));
    const restsOnBed = material.stressCurve && bedHeight >= 0.97 * interfaceHeight - margin;
    [low, high] = [Math.min(low, under), Math.max(high, restsOnBed ? concentration[0] : under)];
  }
  return [low, high];
}
