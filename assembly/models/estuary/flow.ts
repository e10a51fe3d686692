// The conservative scheme's state, and the part of a Runge-Kutta stage that lies within each cell.
import { F64s, I32s } from "../../core/arrays";
import { greater, lesser } from "../../core/extremes";
import { add, both, mul, sub } from "../../core/lanes";
import { ModalCells } from "./cells";
import {
  addPair,
  departure,
  DEPTH,
  DISCHARGE,
  high,
  inner,
  LEVEL,
  low,
  manningPower,
  pairAt,
  pairOf,
  spread,
  spreadAboveMean,
  times,
  WIDTH,
} from "./rows";


@unmanaged
export class ShallowFlow {
  cells: ModalCells;
  /** WIDTH values for each mode of each cell: now, at the start of the step, and their rates of change. */
  state: F64s;
  start: F64s;
  rate: F64s;
  /** Laid out like the state, with the velocity in place of the discharge. */
  velocity: F64s;
  /** The modes of the bed at time 0. */
  bed: F64s;
  /** 1 for a cell at the shore, which is treated as a finite volume with a level bed. */
  isFlat: I32s;
  /** For each cell: the largest jump in the level round it over the depth, and its sides' lengths times their wave speeds. */
  jump: F64s;
  signal: F64s;
  /** The cells round each node, and the nodes of each cell. */
  fanStart: I32s;
  fan: I32s;
  corners: I32s;
  /** Values at the points that no polynomial sees: zeros for the 3 points of degree 1. */
  unseen: F64s;
  /** Room for two rows of modes. */
  rows: F64s;
}

/** The share of the way to the capacity that a stage may go, so that a thin film does not overshoot it. */
const MOST_EXCHANGE = 0.25;
/** Friction whose rate is above this over the step is stiff. */
const MOST_FRICTION = 0.25;

/**
 * Adds the integrals over the cells to the rates that the edges left, and takes an Euler step. The state becomes that
 * `share` of the way from the step's start to the result. `exchange` is α ω, and `bedPerMass` the bed's rise for 1 kg/m².
 */
export function advanceShallowCells(
  flow: ShallowFlow,
  manning: F64s,
  capacity: F64s,
  gravity: f64,
  dryDepth: f64,
  viscosity: f64,
  diffusion: f64,
  exchange: f64,
  bedPerMass: f64,
  step: f64,
  share: f64,
): void {
  const cells = flow.cells;
  const modes = cells.modes;
  const points = cells.points;
  const mixes = viscosity + diffusion > 0;
  const mostExchange = MOST_EXCHANGE / step;
  for (let cell = 0; cell < cells.count; cell++) {
    const state = flow.state.from(cell * modes * WIDTH);
    const rate = flow.rate.from(cell * modes * WIDTH);
    const towardsFirst = cells.gradient.pair(4 * cell);
    const towardsSecond = cells.gradient.pair(4 * cell + 2);
    let stiffest = 0.0;
    for (let point = state[DEPTH] < dryDepth ? points : 0; point < points; point++) {
      const row = cells.basis.from(point * modes);
      const first = cells.first.from(point * modes);
      const second = cells.second.from(point * modes);
      const weight = cells.weight[point];
      const held = pairAt(row, state, modes);
      const discharge = pairAt(row, state.from(DISCHARGE), modes);
      const depth = low(held);
      const perDepth = 1 / depth;
      const velocity = times(perDepth, discharge);
      const concentration = greater(0, high(held) * perDepth);

      // Fluxes along the gradients of the two barycentric coordinates.
      const carried = pairOf(1, concentration);
      const alongFirst = inner(discharge, towardsFirst);
      const alongSecond = inner(discharge, towardsSecond);
      let heldFirst = times(alongFirst, carried);
      let heldSecond = times(alongSecond, carried);
      let momentumFirst = times(alongFirst, velocity);
      let momentumSecond = times(alongSecond, velocity);
      if (mixes) {
        // H ∇S = ∇(H S) - S ∇H
        const byFirst = departure(first, state, modes);
        const bySecond = departure(second, state, modes);
        const motion = flow.velocity.from(cell * modes * WIDTH + DISCHARGE);
        const shearFirst = times(depth, departure(first, motion, modes));
        const shearSecond = times(depth, departure(second, motion, modes));
        const slope = add(
          times(high(byFirst) - concentration * low(byFirst), towardsFirst),
          times(high(bySecond) - concentration * low(bySecond), towardsSecond),
        );
        const across = viscosity * inner(towardsFirst, towardsSecond);
        momentumFirst = sub(
          momentumFirst,
          add(times(viscosity * inner(towardsFirst, towardsFirst), shearFirst), times(across, shearSecond)),
        );
        momentumSecond = sub(
          momentumSecond,
          add(times(across, shearFirst), times(viscosity * inner(towardsSecond, towardsSecond), shearSecond)),
        );
        heldFirst = sub(heldFirst, pairOf(0, diffusion * inner(slope, towardsFirst)));
        heldSecond = sub(heldSecond, pairOf(0, diffusion * inner(slope, towardsSecond)));
      }
      spreadAboveMean(first, times(weight, heldFirst), rate, modes);
      spreadAboveMean(second, times(weight, heldSecond), rate, modes);
      spreadAboveMean(first, times(weight, momentumFirst), rate.from(DISCHARGE), modes);
      spreadAboveMean(second, times(weight, momentumSecond), rate.from(DISCHARGE), modes);

      // Pressure and the bed's slope act together as g H ∇η, which a level surface makes 0 over any bed.
      const tilt = add(
        times(low(departure(first, state.from(LEVEL), modes)), towardsFirst),
        times(low(departure(second, state.from(LEVEL), modes)), towardsSecond),
      );
      const roughness = manning[cell * points + point];
      const friction =
        roughness > 0
          ? gravity * roughness * roughness * sqrt(inner(velocity, velocity)) * manningPower(depth)
          : 0.0;
      stiffest = greater(stiffest, friction);
      spread(
        row,
        times(-weight, add(times(gravity * depth, tilt), times(friction, discharge))),
        rate.from(DISCHARGE),
        modes,
      );

      if (exchange > 0) {
        const deposited =
          weight * lesser(exchange, mostExchange * depth) * (concentration - capacity[cell * points + point]);
        spread(row, pairOf(0, -deposited), rate, modes);
        spread(row, both(bedPerMass * deposited), rate.from(LEVEL), modes);
      }
    }
    if (stiffest * step > MOST_FRICTION)
      slowAcceleration(state, rate, modes, MOST_FRICTION / (stiffest * step));
    const start = flow.start.from(cell * modes * WIDTH);
    const moving = flow.isFlat[cell] ? WIDTH : modes * WIDTH;
    for (let at = 0; at < modes * WIDTH; at += WIDTH) {
      addPair(rate, at + LEVEL, pairOf(rate[at + DEPTH], 0));
      const own = at < moving ? step : 0.0;
      relax(state, start, rate, at + DEPTH, own, share);
      relax(state, start, rate, at + DISCHARGE, own, share);
      relax(state, start, rate, at + LEVEL, own, share);
    }
  }
}

/**
 * Keeps stiff friction stable by slowing all that changes the velocity, which leaves its balance with the slope exact.
 * The momentum that comes and goes with the water is not slowed.
 */
function slowAcceleration(state: F64s, rate: F64s, modes: i32, share: f64): void {
  const velocity = times(1 / state[DEPTH], state.pair(DISCHARGE));
  for (let at = 0; at < modes * WIDTH; at += WIDTH)
    rate.setPair(
      at + DISCHARGE,
      add(times(share, rate.pair(at + DISCHARGE)), times((1 - share) * rate[at + DEPTH], velocity)),
    );
}

/** Leaves the rate at 0 for the next stage. */
@inline
function relax(state: F64s, start: F64s, rate: F64s, at: i32, step: f64, share: f64): void {
  const from = start.pair(at);
  state.setPair(at, add(from, times(share, add(sub(state.pair(at), from), times(step, rate.pair(at))))));
  rate.setPair(at, both(0));
}

/**
 * Finds the polynomial velocity whose product with the depth projects onto the discharge. With it on the edges, the work
 * of the pressure there cancels over any bed; the plain quotient would feed energy to ripples where the depth is uneven.
 */
export function findShallowVelocity(flow: ShallowFlow, dryDepth: f64): void {
  const cells = flow.cells;
  const modes = cells.modes;
  for (let cell = 0; cell < cells.count; cell++) {
    const state = flow.state.from(cell * modes * WIDTH);
    const velocity = flow.velocity.from(cell * modes * WIDTH + DISCHARGE);
    for (let mode = 0; mode < modes; mode++) velocity.setPair(mode * WIDTH, both(0));
    if (state[DEPTH] < dryDepth) continue;
    // H u differs from the discharge by a multiple of the unseen values, and u itself has none of them.
    let multiple = both(0);
    if (modes == 6) {
      let size = 0.0;
      for (let point = 0; point < cells.points; point++) {
        const row = cells.basis.from(point * modes);
        const share = (cells.weight[point] * flow.unseen[point]) / low(pairAt(row, state, modes));
        multiple = sub(multiple, times(share, pairAt(row, state.from(DISCHARGE), modes)));
        size += share * flow.unseen[point];
      }
      multiple = times(1 / size, multiple);
    }
    for (let point = 0; point < cells.points; point++) {
      const row = cells.basis.from(point * modes);
      const discharge = add(pairAt(row, state.from(DISCHARGE), modes), times(flow.unseen[point], multiple));
      spread(row, times(cells.weight[point] / low(pairAt(row, state, modes)), discharge), velocity, modes);
    }
  }
}

/** The depth, velocity and concentration at the points. The last two are 0 in dry cells. */
export function sampleShallowFlow(
  flow: ShallowFlow,
  dryDepth: f64,
  depth: F64s,
  velocityX: F64s,
  velocityY: F64s,
  concentration: F64s,
): void {
  const cells = flow.cells;
  const modes = cells.modes;
  for (let cell = 0, at = 0; cell < cells.count; cell++) {
    const state = flow.state.from(cell * modes * WIDTH);
    for (let point = 0; point < cells.points; point++, at++) {
      const row = cells.basis.from(point * modes);
      const held = pairAt(row, state, modes);
      const perDepth = state[DEPTH] < dryDepth ? 0.0 : 1 / low(held);
      const velocity = mul(both(perDepth), pairAt(row, state.from(DISCHARGE), modes));
      depth[at] = low(held);
      velocityX[at] = low(velocity);
      velocityY[at] = high(velocity);
      concentration[at] = greater(0, high(held) * perDepth);
    }
  }
}
