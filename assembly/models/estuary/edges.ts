// What crosses the edges between cells in the conservative scheme.
import { greater, lesser } from "../../core/extremes";
import { add, sub } from "../../core/lanes";
import { ShallowFlow } from "./flow";
import { penaltyOf, slopesAlong, waveFluxes } from "./traces";
import {
  departure,
  DEPTH,
  DISCHARGE,
  high,
  inner,
  LEVEL,
  low,
  pairAt,
  pairOf,
  spread,
  spreadAboveMean,
  times,
  WIDTH,
} from "./rows";

/** The share of a blocked flow's momentum that a sill takes. More would slow a wave that runs up a beach. */
const SILL_DRAG = 0.25;

/**
 * What a cell feels beyond the flux of momentum over the sill. It holds its own pressure; water that stands above the
 * sill is pulled down the step; and water that runs into the sill is checked, or a trapped puddle would keep its speed.
 */
@inline
function sillPush(gravity: f64, depth: f64, perDepth: f64, above: f64, head: f64, speed: f64): f64 {
  const blocked = (depth - above) * greater(0, speed);
  return SILL_DRAG * blocked * blocked * perDepth - gravity * (0.5 * above * above + depth * (head - above));
}

/** Adds the edges' fluxes to the rates, and sets each cell's jump and signal. No concentration is above `ceiling`. */
export function crossShallowEdges(
  flow: ShallowFlow,
  gravity: f64,
  dryDepth: f64,
  viscosity: f64,
  diffusion: f64,
  ceiling: f64,
): void {
  const cells = flow.cells;
  const modes = cells.modes;
  const count = cells.edgePoints;
  const mixing = greater(viscosity, diffusion);
  const slopes = flow.rows;
  const farSlopes = flow.rows.from(modes);
  memory.fill(changetype<usize>(flow.jump), 0, cells.count << 3);
  memory.fill(changetype<usize>(flow.signal), 0, cells.count << 3);
  for (let side = 0; side < 3 * cells.count; side++) {
    const farSide = cells.facing[side];
    if (farSide < side) continue;
    const cell = side / 3;
    const farCell = farSide / 3;
    const state = flow.state.from(cell * modes * WIDTH);
    const farState = flow.state.from(farCell * modes * WIDTH);
    if (state[DEPTH] < dryDepth && farState[DEPTH] < dryDepth) continue;
    const rate = flow.rate.from(cell * modes * WIDTH);
    const farRate = flow.rate.from(farCell * modes * WIDTH);
    const motion = flow.velocity.from(cell * modes * WIDTH + DISCHARGE);
    const farMotion = flow.velocity.from(farCell * modes * WIDTH + DISCHARGE);
    const normal = cells.normal.pair(2 * side);
    const length = cells.length[side];
    const reach = length / cells.area[cell];
    const farReach = length / cells.area[farCell];
    const penalty = penaltyOf(modes, greater(reach, farReach));
    let deepest = 0.0;
    let fastest = 0.0;
    let jump = 0.0;
    for (let point = 0; point < count; point++) {
      const at = (cells.points + (side - 3 * cell) * count + point) * modes;
      const farAt = (cells.points + (farSide - 3 * farCell + 1) * count - 1 - point) * modes;
      const row = cells.basis.from(at);
      const farRow = cells.basis.from(farAt);
      const held = pairAt(row, state, modes);
      const farHeld = pairAt(farRow, farState, modes);
      const depth = low(held);
      const farDepth = low(farHeld);
      const perDepth = depth > 0 ? 1 / depth : 0.0;
      const perFarDepth = farDepth > 0 ? 1 / farDepth : 0.0;
      const velocity = pairAt(row, motion, modes);
      const farVelocity = pairAt(farRow, farMotion, modes);
      const concentration = greater(0, high(held) * perDepth);
      const farConcentration = greater(0, high(farHeld) * perFarDepth);
      const speed = inner(velocity, normal);
      const farSpeed = inner(farVelocity, normal);

      // Chen and Noelle's hydrostatic reconstruction: the depths above a sill, which is never above the lower surface.
      const level = low(pairAt(row, state.from(LEVEL), modes));
      const farLevel = low(pairAt(farRow, farState.from(LEVEL), modes));
      const sill = lesser(greater(level - depth, farLevel - farDepth), lesser(level, farLevel));
      const above = lesser(level - sill, depth);
      const farAbove = lesser(farLevel - sill, farDepth);
      const fluxes = waveFluxes(gravity, above, speed, farAbove, farSpeed);
      const water = low(fluxes);
      const push = high(fluxes) + sillPush(gravity, depth, perDepth, above, level - sill, speed);
      const farPush =
        high(fluxes) + sillPush(gravity, farDepth, perFarDepth, farAbove, farLevel - sill, -farSpeed);
      let sediment = water * (water > 0 ? concentration : farConcentration);
      let shear = times(
        water,
        water > 0 ? sub(velocity, times(speed, normal)) : sub(farVelocity, times(farSpeed, normal)),
      );

      const weight = cells.edgeWeight[point] * reach;
      const farWeight = cells.edgeWeight[point] * farReach;
      const shared = lesser(above, farAbove);
      if (mixing > 0 && shared > 0) {
        // The symmetric interior penalty method, through the depth that both sides have.
        slopesAlong(cells, cell, at, normal, slopes);
        slopesAlong(cells, farCell, farAt, normal, farSlopes);
        const rise = times(perDepth, departure(slopes, state, modes));
        const farRise = times(perFarDepth, departure(farSlopes, farState, modes));
        const strain = add(departure(slopes, motion, modes), departure(farSlopes, farMotion, modes));
        const slope =
          high(rise) - concentration * low(rise) + high(farRise) - farConcentration * low(farRise);
        const slip = times(viscosity * shared, sub(velocity, farVelocity));
        const gap = concentration - farConcentration;
        shear = add(shear, sub(times(penalty, slip), times(0.5 * viscosity * shared, strain)));
        // Diffusion may take only what one side has and the other has room for, which keeps the means in bounds.
        const mostOut = 2 * penalty * lesser(concentration, greater(0, ceiling - farConcentration));
        const mostIn = 2 * penalty * lesser(farConcentration, greater(0, ceiling - concentration));
        sediment += diffusion * shared * lesser(mostOut, greater(-mostIn, penalty * gap - 0.5 * slope));
        spreadAboveMean(slopes, pairOf(0, 0.5 * weight * diffusion * shared * gap), rate, modes);
        spreadAboveMean(farSlopes, pairOf(0, 0.5 * farWeight * diffusion * shared * gap), farRate, modes);
        spreadAboveMean(slopes, times(0.5 * weight, slip), rate.from(DISCHARGE), modes);
        spreadAboveMean(farSlopes, times(0.5 * farWeight, slip), farRate.from(DISCHARGE), modes);
      }
      spread(row, times(-weight, pairOf(water, sediment)), rate, modes);
      spread(farRow, times(farWeight, pairOf(water, sediment)), farRate, modes);
      spread(row, times(-weight, add(shear, times(push, normal))), rate.from(DISCHARGE), modes);
      spread(farRow, times(farWeight, add(shear, times(farPush, normal))), farRate.from(DISCHARGE), modes);

      deepest = greater(deepest, greater(depth, farDepth));
      fastest = greater(fastest, greater(abs(speed), abs(farSpeed)));
      jump = greater(jump, abs(above - farAbove));
    }
    const signal = length * (fastest + sqrt(gravity * deepest) + 2 * mixing * penalty);
    flow.signal[cell] += signal;
    flow.signal[farCell] += signal;
    flow.jump[cell] = greater(flow.jump[cell], jump / deepest);
    flow.jump[farCell] = greater(flow.jump[farCell], jump / deepest);
  }
}
