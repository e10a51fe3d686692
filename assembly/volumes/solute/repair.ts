// Bringing each cell's mass within its bounds while keeping the total, after Shashkov and Wendroff, "The repair paradigm
// and application to conservation laws" (2004).
import { F64List, F64s, I32s } from "../../core/arrays";
import { add, both, divOrZero, mul, sub } from "../../core/lanes";

/** A cell with less than this share of its range is emptied: a tail that decays to denormals would slow every loop. */
const TRACE = 1e-100;

/** The least and most mass that each cell may hold, and who its neighbours are. */
@unmanaged
export class MassBounds {
  size: i32;
  least: F64s;
  most: F64s;
  dimension: i32;
  /** For each axis, those of `Passages`. */
  strides: I32s;
  before: F64List;

  /** The neighbour behind one of a cell's faces, if that is open, or else the cell itself. */
  @inline
  neighbour(cell: i32, face: i32): i32 {
    const stride = this.strides[face >> 1];
    if (face & 1) return this.before[face >> 1][cell + stride] > 0 ? cell + stride : cell;
    return this.before[face >> 1][cell] > 0 ? cell - stride : cell;
  }
}

/** Passes a cell's excess over `bound` to its neighbours, in proportion to their room, and returns what does not fit. */
function passToNeighbours(bounds: MassBounds, mass: F64s, cell: i32, bound: F64s): f64 {
  const excess = mass[cell] - bound[cell];
  const sign = copysign<f64>(1, excess);
  mass[cell] = bound[cell];
  let room: f64 = 0;
  for (let face = 0; face < 2 * bounds.dimension; face++) {
    const other = bounds.neighbour(cell, face);
    room += max(0, sign * (bound[other] - mass[other]));
  }
  if (room == 0) return excess;
  const share = min(1, abs(excess) / room);
  for (let face = 0; face < 2 * bounds.dimension; face++) {
    const other = bounds.neighbour(cell, face);
    mass[other] += sign * share * max(0, sign * (bound[other] - mass[other]));
  }
  return excess - sign * share * room;
}

/** Returns the net mass that found no room next door. Ghosts must hold 0, as their bounds do. */
export function repairLocally(bounds: MassBounds, mass: F64s): f64 {
  const least = bounds.least;
  const most = bounds.most;
  let homeless: f64 = 0;
  for (let cell = 0; cell < bounds.size; cell++) {
    if (abs(mass[cell]) < TRACE * (most[cell] - least[cell])) mass[cell] = 0;
    if (mass[cell] > most[cell]) homeless += passToNeighbours(bounds, mass, cell, most);
    else if (mass[cell] < least[cell]) homeless += passToNeighbours(bounds, mass, cell, least);
  }
  return homeless;
}

/** out = a weight for each cell that is 0 at both bounds, and no more than its distance from either. */
export function repairWeights(bounds: MassBounds, mass: F64s, out: F64s): void {
  for (let i = 0; i < bounds.size; i += 2) {
    const above = sub(mass.pair(i), bounds.least.pair(i));
    const below = sub(bounds.most.pair(i), mass.pair(i));
    out.setPair(i, f64x2.pmax(both(0), mul(above, divOrZero(below, add(above, below)))));
  }
}

/** out = the larger of x and y, entry by entry. */
export function largerOf(n: i32, x: F64s, y: F64s, out: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, f64x2.pmax(x.pair(i), y.pair(i)));
  if (n & 1) out[n - 1] = max(x[n - 1], y[n - 1]);
}
