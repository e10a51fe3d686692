// What crosses the outer sides in the conservative scheme. What is not given there comes from the wave that leaves.
import { greater, lesser } from "../../core/extremes";
import { add, both, sub } from "../../core/lanes";
import { EstuaryRim } from "./cells";
import { ShallowFlow } from "./flow";
import {
  addPair,
  CHANGE,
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
import { penaltyOf, slopesAlong, waveFluxes } from "./traces";

/**
 * Shares a discharge into the domain among some outer sides, or if all are dry among the lowest. The speeds are in the
 * proportions of Manning's law over the bed at time 0: if they followed the bed, a shoal would slow the water and grow.
 */
export function shareRimDischarge(
  flow: ShallowFlow,
  rim: EstuaryRim,
  from: i32,
  to: i32,
  dryDepth: f64,
  discharge: f64,
): void {
  const cells = flow.cells;
  const stride = cells.modes * WIDTH;
  let lowest = Infinity;
  for (let at = from; at < to; at++) lowest = min(lowest, flow.state[(rim.side[at] / 3) * stride + LEVEL]);
  let total = 0.0;
  for (let at = from; at < to; at++) {
    const state = flow.state.from((rim.side[at] / 3) * stride);
    const depth = state[DEPTH] >= dryDepth ? state[DEPTH] : state[LEVEL] < lowest + dryDepth ? dryDepth : 0.0;
    const overFirstBed = max(dryDepth, depth + state[CHANGE]);
    rim.unitDischarge[at] = depth * Math.cbrt(overFirstBed * overFirstBed);
    total += rim.unitDischarge[at] * cells.length[rim.side[at]];
  }
  for (let at = from; at < to; at++) rim.unitDischarge[at] *= -discharge / total;
}

/** The same as `crossShallowEdges`, after it. Returns a side that is asked for more water than can reach it, or -1. */
export function crossShallowRim(flow: ShallowFlow, rim: EstuaryRim, gravity: f64, viscosity: f64): i32 {
  const cells = flow.cells;
  const modes = cells.modes;
  const count = cells.edgePoints;
  let starved = -1;
  for (let outer = 0; outer < rim.count; outer++) {
    const side = rim.side[outer];
    const cell = side / 3;
    const state = flow.state.from(cell * modes * WIDTH);
    const rate = flow.rate.from(cell * modes * WIDTH);
    const motion = flow.velocity.from(cell * modes * WIDTH + DISCHARGE);
    const normal = cells.normal.pair(2 * side);
    const length = cells.length[side];
    const reach = length / cells.area[cell];
    const hasVelocity = rim.hasVelocity[outer] != 0;
    const hasLevel = rim.hasLevel[outer] != 0;
    const penalty = hasVelocity && !hasLevel ? 2 * penaltyOf(modes, reach) : 0.0;
    let fastest = 0.0;
    rim.outflow.setPair(2 * outer, both(0));
    for (let point = 0; point < count; point++) {
      const at = (cells.points + (side - 3 * cell) * count + point) * modes;
      const given = outer * count + point;
      const row = cells.basis.from(at);
      const held = pairAt(row, state, modes);
      const depth = low(held);
      const perDepth = depth > 0 ? 1 / depth : 0.0;
      const velocity = pairAt(row, motion, modes);
      const speed = inner(velocity, normal);
      const celerity = sqrt(gravity * depth);
      const farVelocity = pairOf(rim.velocityX[given], rim.velocityY[given]);
      let farSpeed = inner(farVelocity, normal);
      const farShear = sub(farVelocity, times(farSpeed, normal));
      let farDepth: f64, fluxes: v128;
      if (hasLevel) {
        farDepth = greater(0, depth + (rim.level[given] - low(pairAt(row, state.from(LEVEL), modes))));
        const farCelerity = sqrt(gravity * farDepth);
        // Riemann's invariant u + 2 c comes from inside, but a level alone lets in no more than critical flow.
        if (!hasVelocity) farSpeed = greater(-farCelerity, speed + 2 * (celerity - farCelerity));
        fluxes = waveFluxes(gravity, depth, speed, farDepth, farSpeed);
      } else {
        let water: f64;
        if (hasVelocity) {
          const farCelerity = greater(0, celerity + 0.5 * (speed - farSpeed));
          farDepth = (farCelerity * farCelerity) / gravity;
          water = farSpeed * (farSpeed > 0 ? lesser(farDepth, 2 * depth) : farDepth);
        } else {
          // A wall is a discharge of 0.
          water = rim.unitDischarge[outer];
          const critical = water == 0 ? 0.0 : Math.cbrt((water * water) / gravity);
          const spreading = sqrt(gravity * greater(depth, critical));
          farDepth = spreading > 0 ? greater(critical, depth + (depth * speed - water) / spreading) : 0.0;
          farSpeed = water == 0 ? 0.0 : water / farDepth;
          if (water > 0 && critical > state[DEPTH]) starved = outer;
        }
        fluxes = pairOf(water, water * farSpeed + 0.5 * gravity * farDepth * farDepth);
      }
      const water = low(fluxes);
      const leaving = pairOf(
        water,
        water * (water > 0 ? greater(0, high(held) * perDepth) : rim.concentration[given]),
      );
      const shear = times(water, water > 0 ? sub(velocity, times(speed, normal)) : farShear);
      let momentum = add(shear, times(high(fluxes) - 0.5 * gravity * depth * depth, normal));
      const weight = cells.edgeWeight[point] * reach;
      if (viscosity * penalty > 0) {
        slopesAlong(cells, cell, at, normal, flow.rows);
        const strain = departure(flow.rows, motion, modes);
        const slip = times(viscosity * depth, sub(velocity, farVelocity));
        momentum = add(momentum, sub(times(penalty, slip), times(viscosity * depth, strain)));
        spreadAboveMean(flow.rows, times(weight, slip), rate.from(DISCHARGE), modes);
      }
      spread(row, times(-weight, leaving), rate, modes);
      spread(row, times(-weight, momentum), rate.from(DISCHARGE), modes);
      addPair(rim.outflow, 2 * outer, times(cells.edgeWeight[point] * length, leaving));
      fastest = greater(fastest, greater(abs(speed) + celerity, abs(farSpeed) + sqrt(gravity * farDepth)));
    }
    flow.signal[cell] += length * (fastest + 2 * viscosity * penalty);
  }
  return starved;
}
