// Minimises x·Gx/2 − b·x within bounds, for a G that may be singular, by Lawson and Hanson's active sets.
// The Cholesky factor holds the free unknowns only, and one that depends on those is never let in.
import { F64s, I32s } from "../core/arrays";
import { dot } from "../core/vector";

/** A column counts as dependent if less than this share of its square is new. */
const LEAST_NEW: f64 = 1e-13;
/** A slope below this share of the terms that make it is rounding. */
const LEAST_SLOPE: f64 = 1e-13;

enum State {
  Held,
  Free,
  /** Held, and not to be tried again until x has moved. */
  Refused,
}


@unmanaged
export class BoundedQuadratic {
  size: i32;
  matrix: F64s;
  load: F64s;
  lower: F64s;
  upper: F64s;
  /** The start, within the bounds, and then the solution. */
  x: F64s;
  factor: F64s;
  step: F64s;
  /** The free unknowns, in the order of the factor's rows. */
  free: I32s;
  state: I32s;
}

/** Makes `unknown` row `count` of the factor, unless it depends on those before. */
function append(problem: BoundedQuadratic, count: i32, unknown: i32): bool {
  const size = problem.size;
  const entries = problem.matrix.from(unknown * size);
  const row = problem.factor.from(count * size);
  for (let j = 0; j < count; j++) {
    const earlier = problem.factor.from(j * size);
    row[j] = (entries[problem.free[j]] - dot(j, row, earlier)) / earlier[j];
  }
  const fresh = entries[unknown] - dot(count, row, row);
  const isNew = fresh > LEAST_NEW * entries[unknown];
  problem.state[unknown] = isNew ? State.Free : State.Refused;
  row[count] = sqrt(fresh);
  problem.free[count] = unknown;
  return isNew;
}


@inline
function descent(problem: BoundedQuadratic, unknown: i32): f64 {
  return problem.load[unknown] - dot(problem.size, problem.matrix.from(unknown * problem.size), problem.x);
}

/** The step of the free unknowns to their unbounded minimum. */
function findStep(problem: BoundedQuadratic, count: i32): void {
  const step = problem.step;
  for (let j = 0; j < count; j++) {
    const row = problem.factor.from(j * problem.size);
    step[j] = (descent(problem, problem.free[j]) - dot(j, row, step)) / row[j];
  }
  for (let j = count - 1; j >= 0; j--) {
    const row = problem.factor.from(j * problem.size);
    step[j] /= row[j];
    for (let i = 0; i < j; i++) step[i] -= row[i] * step[j];
  }
}

/** Goes along the step as far as the bounds allow. Returns the row that met its bound, or -1. */
function takeStep(problem: BoundedQuadratic, count: i32): i32 {
  const x = problem.x;
  let share: f64 = 1;
  let blocked = -1;
  for (let j = 0; j < count; j++) {
    const unknown = problem.free[j];
    const room = (problem.step[j] > 0 ? problem.upper[unknown] : problem.lower[unknown]) - x[unknown];
    if (abs(room) >= share * abs(problem.step[j])) continue;
    share = room / problem.step[j];
    blocked = j;
  }
  for (let j = 0; j < count; j++) {
    const unknown = problem.free[j];
    const moved = j == blocked ? problem.step[j] * Infinity : x[unknown] + share * problem.step[j];
    x[unknown] = max(problem.lower[unknown], min(problem.upper[unknown], moved));
  }
  return blocked;
}

/** The held unknown whose release promises most, or -1. */
function bestHeld(problem: BoundedQuadratic): i32 {
  let best = -1;
  let steepest: f64 = 0;
  for (let unknown = 0; unknown < problem.size; unknown++) {
    if (problem.state[unknown] != State.Held) continue;
    const slope = descent(problem, unknown);
    const bound = slope > 0 ? problem.upper[unknown] : problem.lower[unknown];
    if (problem.x[unknown] == bound || abs(slope) <= LEAST_SLOPE * abs(problem.load[unknown])) continue;
    const promise = (slope * slope) / problem.matrix[unknown * (problem.size + 1)];
    if (promise <= steepest) continue;
    steepest = promise;
    best = unknown;
  }
  return best;
}

/** Frees the unknowns that start strictly within their bounds. Returns how many are free. */
export function boundedStart(problem: BoundedQuadratic): i32 {
  let count = 0;
  for (let unknown = 0; unknown < problem.size; unknown++) {
    problem.state[unknown] = State.Held;
    const x = problem.x[unknown];
    if (x > problem.lower[unknown] && x < problem.upper[unknown] && append(problem, count, unknown)) count++;
  }
  return count;
}

/** Finds the minimum over the free unknowns, then frees one more. Returns how many are free, or -1 at the solution. */
export function boundedPass(problem: BoundedQuadratic, count: i32): i32 {
  const newest = count > 0 ? problem.free[count - 1] : -1;
  const before = count > 0 ? problem.x[newest] : 0;
  for (let blocked = 0; blocked >= 0;) {
    findStep(problem, count);
    blocked = takeStep(problem, count);
    if (blocked < 0) continue;
    problem.state[problem.free[blocked]] = State.Held;
    const end = count;
    count = blocked;
    for (let j = blocked + 1; j < end; j++) if (append(problem, count, problem.free[j])) count++;
  }
  if (newest >= 0 && problem.x[newest] != before) {
    for (let unknown = 0; unknown < problem.size; unknown++) {
      if (problem.state[unknown] == State.Refused) problem.state[unknown] = State.Held;
    }
  } else if (newest >= 0 && problem.state[newest] == State.Held) {
    // Rounding made its slope look useful.
    problem.state[newest] = State.Refused;
  }
  for (let unknown = bestHeld(problem); unknown >= 0; unknown = bestHeld(problem)) {
    if (append(problem, count, unknown)) return count + 1;
  }
  return -1;
}
