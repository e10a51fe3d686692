// Where a profile passes a concentration, in cells' heights from the floor. Both move continuously with the profile.
import { F64s } from "../../../core/arrays";

/** A front is spread over no more than this many cells to either side. */
const HALF_WIDTH = 3.0;

/** The highest place at which the line through the cells' centres reaches `level`. Over the top the liquid is clear. */
export function highestCrossing(count: i32, solids: F64s, level: f64): f64 {
  let cell = count - 1;
  while (cell >= 0 && solids[cell] < level) cell--;
  if (cell < 0) return 0;
  return min(f64(count), cell + 0.5 + (solids[cell] - level) / (solids[cell] - solids[cell + 1]));
}

function valueAt(count: i32, solids: F64s, place: f64): f64 {
  const fromFirst = max(0, place - 0.5);
  const cell = i32(fromFirst);
  return cell >= count ? 0 : solids[cell] + (fromFirst - cell) * (solids[cell + 1] - solids[cell]);
}

/**
 * The place of the sharp jump that holds the same solids as the cells about `crossing`. A crossing alone wavers as a
 * front passes from cell to cell, which would spoil a fit's derivatives.
 */
export function sharpenedCrossing(count: i32, solids: F64s, crossing: f64): f64 {
  const low = max(0, crossing - HALF_WIDTH);
  const high = crossing + HALF_WIDTH;
  const under = valueAt(count, solids, low);
  const over = valueAt(count, solids, high);
  if (crossing == 0 || under <= over) return crossing;
  let excess = -over * (high - low);
  for (let cell = i32(low); cell < count && f64(cell) < high; cell++)
    excess += solids[cell] * (min(high, cell + 1.0) - max(low, f64(cell)));
  return max(low, min(min(high, f64(count)), low + excess / (under - over)));
}
