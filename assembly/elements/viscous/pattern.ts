// Which unknowns of a viscous flow are coupled.
import { I32s } from "../../core/arrays";
import { FlowSpace } from "./space";

/** Fills `owners` with two cells for each unknown: the first and the last that have it. */
export function findFlowOwners(space: FlowSpace, owners: I32s): void {
  for (let cell = 0; cell < space.count; cell++)
    for (let own = 0; own < space.functions; own++) owners[2 * space.unknownsOf(cell)[own] + 1] = cell;
  for (let cell = space.count - 1; cell >= 0; cell--)
    for (let own = 0; own < space.functions; own++) owners[2 * space.unknownsOf(cell)[own]] = cell;
}

/**
 * Adds the columns from `first` to `last` to the rows that they appear in, the held velocities' too, and moves `next`
 * on. `seen` starts as -1. Unless it `fills`, that only counts them.
 */
export function linkFlowUnknowns(
  space: FlowSpace,
  first: i32,
  last: i32,
  owners: I32s,
  seen: I32s,
  next: I32s,
  column: I32s,
  fills: bool,
): void {
  const corners = space.corners;
  // With no jump in the normal velocity, no pressure acts across a facet.
  const reach = space.isConforming ? space.velocities : space.functions;
  for (let unknown = first; unknown < last; unknown++) {
    const sides = space.isConforming && unknown >= space.freeVelocities ? 0 : corners;
    for (let which = 0; which < 2; which++) {
      const cell = owners[2 * unknown + which];
      if (which == 1 && cell == owners[2 * unknown]) break;
      for (let far = -1; far < sides; far++) {
        const across = far < 0 ? cell * corners : space.across[cell * corners + far];
        if (across < 0) continue;
        const rows = space.unknownsOf(across / corners);
        for (let own = 0, count = far < 0 ? space.functions : reach; own < count; own++) {
          const row = rows[own];
          if (seen[row] == unknown) continue;
          seen[row] = unknown;
          if (fills) column[next[row]] = unknown;
          next[row] += 1;
        }
      }
    }
  }
}

/** Turns counts into the positions that their runs start at, with the total after them. Returns it, or -1 if it overflows. */
export function startsOfRuns(count: i32, lengths: I32s, start: I32s): i32 {
  for (let run = 0; run < count; run++) if ((start[run + 1] = start[run] + lengths[run]) < 0) return -1;
  return start[count];
}
