// The conservative scheme's state, and the part of a Runge-Kutta stage that lies within each cell.
import { F64s, I32s } from "../../core/arrays";
import { add, both, mul, sub } from "../../core/lanes";
import { ModalCells } from "./cells";
import {
  addPair,
  departure,
  DEPTH,
  DISCHARGE,
  greater,
  high,
  inner,
  lesser,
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
        // H ∇(q / H) = ∇q - (q / H) ∇H, and likewise for the load.
        const byFirst = departure(first, state, modes);
        const bySecond = departure(second, state, modes);
        const shearFirst = sub(departure(first, state.from(DISCHARGE), modes), times(low(byFirst), velocity));
        const shearSecond = sub(
          departure(second, state.from(DISCHARGE), modes),
          times(low(bySecond), velocity),
        );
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
    // Slowing all of the momentum's change keeps stiff friction stable, and leaves its balance with the slope exact.
    const momentumStep = stiffest * step > MOST_FRICTION ? MOST_FRICTION / stiffest : step;
    const start = flow.start.from(cell * modes * WIDTH);
    const moving = flow.isFlat[cell] ? WIDTH : modes * WIDTH;
    for (let at = 0; at < modes * WIDTH; at += WIDTH) {
      addPair(rate, at + LEVEL, pairOf(rate[at + DEPTH], 0));
      relax(state, start, rate, at + DEPTH, at < moving ? step : 0, share);
      relax(state, start, rate, at + DISCHARGE, at < moving ? momentumStep : 0, share);
      relax(state, start, rate, at + LEVEL, at < moving ? step : 0, share);
    }
  }
}

/** Leaves the rate at 0 for the next stage. */
@inline
function relax(state: F64s, start: F64s, rate: F64s, at: i32, step: f64, share: f64): void {
  const from = start.pair(at);
  state.setPair(at, add(from, times(share, add(sub(state.pair(at), from), times(step, rate.pair(at))))));
  rate.setPair(at, both(0));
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
