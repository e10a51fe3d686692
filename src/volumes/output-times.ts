// How many steps a run may take, and the times at which it keeps its fields.
import { SiltflowError } from "../core/errors.js";
import { evenlySpaced } from "../core/interpolate.js";
import { limitMemory, limitSteps } from "../core/limits.js";
import { formatCount, formatNumber } from "../core/text.js";

/** The most steps of a run. */
export const MOST_STEPS = 5e6;
const USUAL_SNAPSHOTS = 10;
/** Cells times snapshots: fewer snapshots are chosen for a large grid, and a user's list has a limit. */
const USUAL_SNAPSHOT_CELLS = 3e6;
const MOST_SNAPSHOT_CELLS = 1e8;
/** For each cell: about five fields. */
const BYTES_IN_SNAPSHOT = 40;

export function requireFewSteps(steps: number, key: string): void {
  limitSteps(steps, { key });
  if (steps <= MOST_STEPS) return;
  throw new SiltflowError(
    "too-large",
    `This would take ${formatCount(Math.ceil(steps), "step")}, and the limit is ${formatCount(MOST_STEPS, "step")}.`,
    { key },
  );
}

/** How many equal shares of the run to keep the fields after, if the user names no times. */
export const usualSnapshots = (cells: number): number =>
  Math.max(1, Math.min(USUAL_SNAPSHOTS, Math.floor(USUAL_SNAPSHOT_CELLS / cells)));

/** Refuses a time outside the run. One that differs from the end by rounding becomes the end. */
export function checkedOutputTimes(times: readonly number[], end: number): number[] {
  const outside = times.findIndex((time) => time < 0 || time > end * (1 + 1e-12));
  if (outside < 0) return times.map((time) => (time > end * (1 - 1e-12) ? end : time));
  throw new SiltflowError(
    "bad-value",
    `${formatNumber(times[outside])} s is outside the run, which ends at ${formatNumber(end)} s.`,
    {
      key: `output.times.${outside}`,
    },
  );
}

export function requireRoomForSnapshots(times: readonly number[] | undefined, cells: number): void {
  limitMemory(BYTES_IN_SNAPSHOT * cells * (times?.length ?? usualSnapshots(cells)), { key: "output.times" });
  if (!times || times.length * cells <= MOST_SNAPSHOT_CELLS) return;
  throw new SiltflowError(
    "too-large",
    `The fields of ${formatCount(cells, "cell")} at ${formatCount(times.length, "time")} do not fit in memory.`,
    {
      key: "output.times",
    },
  );
}

/** The user's output times, or equal shares of the run. With equal steps, those fall on the steps. */
export function snapshotTimes(
  { time, output }: { time: { end: number; steps?: number; step?: number }; output: { times?: number[] } },
  cells: number,
): number[] {
  const { end, steps } = time;
  requireRoomForSnapshots(output.times, cells);
  if (output.times) return [...checkedOutputTimes(output.times, end), end];
  const step = steps ? end / steps : time.step;
  const times = evenlySpaced(0, end, usualSnapshots(cells) + 1).slice(0, -1);
  return [...(step ? times.map((each) => step * Math.floor(each / step + 1e-9)) : times), end];
}

/** Decides which steps' fields are kept: those at the user's times, or else the first after each equal share of the run. */
export function snapshotRule(
  end: number,
  times: number[] | undefined,
  cells: number,
): (time: number) => boolean {
  requireRoomForSnapshots(times, cells);
  if (times) return (time) => time === end || times.includes(time);
  const shares = usualSnapshots(cells);
  let kept = -1;
  return (time) => {
    const share = Math.floor((shares * time) / end + 1e-9);
    if (share <= kept && time !== end) return false;
    kept = share;
    return true;
  };
}

/** The length of equal steps, if the keys of `time` ask for them. */
export function equalStep({
  end,
  steps,
  step,
  maxStep,
}: {
  end: number;
  steps?: number;
  step?: number;
  maxStep?: number;
}): number | undefined {
  if ([steps, step, maxStep].filter(Boolean).length > 1)
    throw new SiltflowError("bad-value", "Give only one of steps, step and maxStep.", { key: "time" });
  return steps ? end / steps : step;
}
