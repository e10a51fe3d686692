// Solids-flux theory: what a tank can take in the steady state, by the batch flux alone.
import { evenlySpaced, intervalOf } from "../../../core/interpolate.js";
import { indexOfLargest } from "../../../core/statistics.js";
import type { Load } from "./loading.js";
import type { StatePoint } from "./result.js";
import { steadyBedHeight } from "./steady-bed.js";
import type { Tank } from "./tank.js";

/** A search samples its range at this many points, and then again about the best of them. */
const [POINTS, ROUNDS] = [257, 4];
/** Loads are ranked on every so-manieth node of the velocity's table. */
const RANKING_STRIDE = 8;

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Coe and Clevenger's area, in m², at which a layer of that concentration and speed passes a load's solids. */
function areaToPass({ flow, concentration, underflow }: Load, fraction: number, speed: number): number {
  const released = (flow * concentration) / fraction - underflow;
  return released > 1e-12 * flow ? released / speed : 0;
}

/** The load that needs most area. Of equals, it is the first. */
export function peakLoad({ loading, material, flux }: Tank): { time: number; load: Load } {
  const { nodes, values } = material.velocityCurve;
  const areas = loading.samples.map(({ load }) => {
    const { flow, concentration, underflow } = load;
    if (flow * concentration === 0) return 0;
    const shift = material.unsettleable * concentration;
    const thickest = (flow * concentration) / underflow;
    if (thickest > material.limit) return Number.MAX_VALUE * (1 - material.limit / thickest);
    let area = areaToPass(load, concentration, flux.speed(concentration, shift));
    for (
      let node = intervalOf(nodes, concentration) + 1;
      nodes[node] + shift < thickest;
      node += RANKING_STRIDE
    )
      area = Math.max(area, areaToPass(load, nodes[node] + shift, values[node]));
    return area;
  });
  const most = areas[indexOfLargest(areas)];
  return loading.samples[areas.findIndex((area) => area >= most * (1 - 1e-9))];
}

/** Where a score of the concentration and its speed is greatest, by the law itself, and that score. */
function greatest(
  { material }: Tank,
  shift: number,
  [low, high]: number[],
  score: (fraction: number, speed: number) => number,
): [number, number] {
  for (let round = 1; ; round++) {
    const points = evenlySpaced(Math.log(low), Math.log(high), POINTS).map(Math.exp);
    const speeds = material.velocity(points.map((fraction) => fraction - shift));
    const scores = points.map((fraction, at) => score(fraction, speeds[at]));
    const best = indexOfLargest(scores);
    if (round === ROUNDS) return [points[best], scores[best]];
    [low, high] = [points[Math.max(0, best - 1)], points[Math.min(POINTS - 1, best + 1)]];
  }
}

/** The lowest trough of the total flux q φ + f(φ) beyond the feed's concentration, or else the last before it. */
function limitingTrough(tank: Tank, shift: number, rate: number, feed: number): [number, number] | undefined {
  const { nodes, values } = tank.material.velocityCurve;
  const total = nodes.map((node, at) => (node + shift) * (rate + values[at]));
  const last = nodes.length - 1;
  const troughs = [...total.keys()].filter(
    (at) => at > 0 && total[at] < total[at - 1] && (at === last || total[at] <= total[at + 1]),
  );
  const ahead = troughs.filter((at) => nodes[at] + shift >= feed);
  const node = ahead.length > 0 ? ahead[indexOfLargest(ahead.map((at) => -total[at]))] : troughs.at(-1);
  if (node === undefined || rate === 0) return undefined;
  if (node === last) return [tank.material.limit, rate * tank.material.limit];
  const range = [nodes[node - 1] + shift, nodes[node + 1] + shift];
  const [place, depth] = greatest(tank, shift, range, (fraction, speed) => -fraction * (rate + speed));
  return [place, -depth];
}

export function statePointOf(tank: Tank, { time, load }: { time: number; load: Load }): StatePoint {
  const { material } = tank;
  const { flow, concentration, underflow } = load;
  const area = tank.areaAt(tank.feed.level);
  const [solids, shift, rate] = [
    flow * concentration,
    material.unsettleable * concentration,
    underflow / area,
  ];
  const thickest = solids && solids / underflow;
  const [feedVelocity] = material.velocity([concentration - shift]);
  const clarificationArea = solids && areaToPass(load, concentration, feedVelocity);
  const passing = (fraction: number, speed: number): number => areaToPass(load, fraction, speed);
  const areaNeeded =
    thickest > material.limit
      ? Infinity
      : solids && Math.max(clarificationArea, greatest(tank, shift, [concentration, thickest], passing)[1]);
  const trough = limitingTrough(tank, shift, rate, concentration);
  const thickens = areaNeeded <= area;
  return {
    time,
    ...load,
    area,
    overflowRate: (flow - underflow) / area,
    underflowRate: rate,
    feedVelocity,
    appliedFlux: solids / area,
    requiredUnderflowConcentration: finite(thickest),
    limitingFlux: trough?.[1] ?? null,
    limitingConcentration: trough?.[0] ?? null,
    largestUnderflowConcentration: trough ? trough[1] / rate : null,
    clarifies: clarificationArea <= area,
    thickens,
    clarificationArea: finite(clarificationArea),
    areaNeeded: finite(areaNeeded),
    steadyBedHeight: material.gelPoint === undefined ? 0 : thickens ? steadyBedHeight(tank, load) : null,
  };
}
