// One step of the mass-pressure formulation: φ + A p = f, with each cell's (φ, p) on the yield graph.
// Cells count from the floor. Face i is the floor of cell i, and fluxes count downward.
import { F64s, I32s } from "../../../core/arrays";
import { add, mul, sub } from "../../../core/lanes";
import { LawCurve } from "../../../solids/curves";
import { YieldGraph } from "./graph";


@unmanaged
export class PressureCells {
  cells: i32;
  graph: YieldGraph;
  velocity: LawCurve;
  /** The concentrations at which the flux φ v has a peak or a trough, and their number. */
  turns: F64s;
  turnCount: i32;
  /** The state, which conserves the solids. */
  fraction: F64s;
  /** The iterate, which is on the graph. */
  onGraph: F64s;
  head: F64s;
  /** For each face: the concentration that gravity carries through it in the step, and minus its entry of A. */
  carried: F64s;
  coupling: F64s;
  /** One entry: the most iterations that a cell has needed since the step was assembled. */
  hardest: I32s;
}

const MOST_CELL_ITERATIONS = 100;

/**
 * Gravity's flux is Godunov's, from the old state. The pressure's takes the velocity that this implies for the upper
 * cell, so that the two cancel exactly in a bed at rest. `unsettled` is the concentration that does not settle.
 */
export function assemblePressureStep(grid: PressureCells, step: f64, width: f64, unsettled: f64): void {
  const fraction = grid.fraction;
  let lowerFlux = fraction[0] * speedAt(grid.velocity, fraction[0] - unsettled);
  for (let face = 1; face < grid.cells; face++) {
    const lower = fraction[face - 1];
    const upper = fraction[face];
    const upperSpeed = speedAt(grid.velocity, upper - unsettled);
    const upperFlux = upper * upperSpeed;
    let flux = upper <= lower ? min(upperFlux, lowerFlux) : max(upperFlux, lowerFlux);
    for (let turn = 0; turn < grid.turnCount; turn++) {
      const at = grid.turns[turn];
      if (at <= min(lower, upper) || at >= max(lower, upper)) continue;
      const turnFlux = at * speedAt(grid.velocity, at - unsettled);
      flux = upper <= lower ? min(flux, turnFlux) : max(flux, turnFlux);
    }
    grid.carried[face] = (flux * step) / width;
    grid.coupling[face] = ((flux == upperFlux ? upperSpeed : flux / upper) * step) / (width * width);
    lowerFlux = upperFlux;
  }
  grid.hardest[0] = 0;
}


@inline
function speedAt(velocity: LawCurve, fraction: f64): f64 {
  return velocity.rowAt(fraction).at(fraction);
}

/** The head at which φ + diagonal × head = load on the stress law, by Newton's method within a bracket. */
@inline
function yieldedHead(grid: PressureCells, start: f64, diagonal: f64, load: f64): f64 {
  let low = grid.graph.yieldPoint;
  let high = load;
  let fraction = max(low, min(high, start));
  let head: f64 = 0;
  let iterations = 1;
  for (; iterations < MOST_CELL_ITERATIONS; iterations++) {
    const law = grid.graph.lawAt(fraction);
    head = law.at(load) / (1 + diagonal * law.slope);
    const next = load - diagonal * head;
    // The law is a broken line, so a step that stays within its interval is exact.
    if (grid.graph.lawAt(next) == law || high - low <= 1e-14 * high) break;
    if (next > fraction) low = fraction;
    else high = fraction;
    fraction = next > low && next < high ? next : (low + high) / 2;
  }
  grid.hardest[0] = max(grid.hardest[0], iterations);
  return head;
}

/** One sweep of nonlinear Gauss-Seidel, from the floor up. Returns the largest residual that it leaves. */
export function sweepPressureCells(grid: PressureCells): f64 {
  const head = grid.head;
  const graph = grid.graph;
  const tilt = graph.tilt;
  let residual: f64 = 0;
  for (let cell = 0; cell < grid.cells; cell++) {
    const below = grid.coupling[cell];
    const above = grid.coupling[cell + 1];
    const diagonal = below + above;
    const fallen = grid.fraction[cell] + grid.carried[cell + 1] - grid.carried[cell];
    const load = fallen + above * head[cell + 1] + below * head[cell - 1];
    let own: f64 = 0;
    if (load > graph.yieldPoint + diagonal * graph.yieldHead)
      own = yieldedHead(grid, grid.onGraph[cell], diagonal, load);
    else if (load > graph.gelPoint) own = (load - graph.gelPoint) / (diagonal + tilt);
    // The cell below was in balance until this one moved.
    residual = max(residual, below * abs(own - head[cell]));
    head[cell] = own;
    grid.onGraph[cell] = load - diagonal * own;
  }
  return residual;
}

/** Newton's system for the change in head, with each cell kept on the piece of the graph that a sweep put it on. */
export function linearisePressureCells(
  grid: PressureCells,
  lower: F64s,
  diagonal: F64s,
  upper: F64s,
  residual: F64s,
): void {
  const head = grid.head;
  const graph = grid.graph;
  for (let cell = 0; cell < grid.cells; cell++) {
    const below = grid.coupling[cell];
    const above = grid.coupling[cell + 1];
    if (head[cell] == 0 || below + above == 0) {
      lower[cell] = upper[cell] = residual[cell] = 0;
      diagonal[cell] = 1;
      continue;
    }
    const storage =
      head[cell] > graph.yieldHead ? 1 / max(1e-100, graph.lawAt(grid.onGraph[cell]).slope) : graph.tilt;
    lower[cell] = -below;
    upper[cell] = -above;
    // A's rows sum to 0, so it is singular while every cell is rigid.
    diagonal[cell] = storage + (below + above) * (1 + 1e-13);
    const gained = grid.carried[cell + 1] + above * (head[cell + 1] - head[cell]);
    const lost = grid.carried[cell] + below * (head[cell] - head[cell - 1]);
    residual[cell] = grid.fraction[cell] + gained - lost - grid.onGraph[cell];
  }
}

/** Ends the step in flux form, which conserves the solids however early the iteration was stopped. */
export function movePressureCells(grid: PressureCells): void {
  // Past the last cell the couplings and fluxes are 0, so an odd count needs no tail.
  for (let cell = 0; cell < grid.cells; cell += 2) {
    const change = sub(passedThrough(grid, cell + 1), passedThrough(grid, cell));
    const moved = add(grid.fraction.pair(cell), change);
    // Clear liquid empties geometrically, and subnormal numbers are slow.
    grid.fraction.setPair(cell, v128.and(moved, f64x2.gt(f64x2.abs(moved), f64x2.splat(1e-100))));
  }
}


@inline
function passedThrough(grid: PressureCells, face: i32): v128 {
  const rise = sub(grid.head.pair(face), grid.head.pair(face - 1));
  return add(grid.carried.pair(face), mul(grid.coupling.pair(face), rise));
}

/**
 * The top of the solids, in cells: Σ min(φ / full, 1). `thinnest` is the least that the concentration under the
 * interface can be. Next to the interface, a full cell is one like that below it, up to the gel point.
 */
export function filledPressureCells(grid: PressureCells, thinnest: f64): f64 {
  const fraction = grid.fraction;
  let top = grid.cells - 1;
  while (top > 0 && fraction[top] < thinnest / 2) top--;
  const full = max(thinnest, min(grid.graph.gelPoint, fraction[top - 1]));
  let filled: f64 = 0;
  for (let cell = 0; cell < grid.cells; cell++)
    filled += min(1, fraction[cell] / (cell < top ? thinnest : full));
  return filled;
}

/** Where the head falls to the yield point's, in cells, on the broken line through the cells' centres. */
export function yieldedPressureCells(grid: PressureCells): f64 {
  const head = grid.head;
  const least = grid.graph.yieldHead;
  let cell = 0;
  while (cell < grid.cells && head[cell] > least) cell++;
  if (cell == 0 || cell == grid.cells) return cell;
  return f64(cell) - 0.5 + (head[cell - 1] - least) / (head[cell - 1] - head[cell]);
}
