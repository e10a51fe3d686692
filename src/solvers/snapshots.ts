import { SiltflowError } from "../core/errors.js";
import { formatCount } from "../core/text.js";

const USUAL_SNAPSHOTS = 10;
/** Cells times snapshots: fewer snapshots are chosen for a large grid, and a user's list has a limit. */
const USUAL_SNAPSHOT_CELLS = 3e6;
const MOST_SNAPSHOT_CELLS = 1e8;

/** Decides which steps' fields are kept: those at the user's times, or else the first after each equal share of the run. */
export function snapshotRule(
  end: number,
  times: number[] | undefined,
  cells: number,
): (time: number) => boolean {
  if (times && times.length * cells > MOST_SNAPSHOT_CELLS) {
    throw new SiltflowError(
      "too-large",
      `The fields of ${formatCount(cells, "cell")} at ${formatCount(times.length, "time")} do not fit in memory.`,
      { key: "output.times" },
    );
  }
  if (times) return (time) => time === end || times.includes(time);
  const shares = Math.max(1, Math.min(USUAL_SNAPSHOTS, Math.floor(USUAL_SNAPSHOT_CELLS / cells)));
  let kept = -1;
  return (time) => {
    const share = Math.floor((shares * time) / end + 1e-9);
    if (share <= kept && time !== end) return false;
    kept = share;
    return true;
  };
}
