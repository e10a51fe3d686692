// Tells the pools of oil from the trails that lead to them.
import type { Basin } from "./basin.js";
import type { Accumulation } from "./result.js";

/** A crest with a lower oil saturation than this holds no pool. */
const LEAST_SATURATION = 0.01;
/** The oil's potential is level in a pool, to this share of the pool's buoyancy. Beyond a spill point it falls. */
const LEVEL = 0.05;

/**
 * A pool starts at a crest, where a drop of oil would have nowhere to go, and holds the connected cells in which oil would have
 * a lower potential than it has there. Largest first.
 */
export function accumulationsOf({ network, arrays }: Basin): Accumulation[] {
  const [held, excess, potential] = [arrays.held.read(), arrays.excess.read(), arrays.potential.read()];
  const { toNeighbour, toLink, head, transmissibility, isSealed, depth, poreVolume, grid } = network;
  const ofDrop = (cell: number): number => network.level[cell] + potential[cell];
  // A seal that leaks slowly does not undo a trap.
  const isOpen = (cell: number, direction: number): boolean =>
    transmissibility[cell + toLink[direction]] > 0 &&
    !(direction >= 4 && isSealed[Math.max(cell, cell + toNeighbour[direction])]);
  const isCrest = (cell: number): boolean =>
    toNeighbour.every((offset, direction) => {
      const rise =
        (direction & 1 ? 1 : -1) * head[cell + toLink[direction]] +
        potential[cell + offset] -
        potential[cell];
      return !isOpen(cell, direction) || rise >= 0;
    });
  const crests = network.cells.filter((cell) => held[cell] >= LEAST_SATURATION && isCrest(cell));

  const isTaken = new Uint8Array(network.size);
  const pools: Accumulation[] = [];
  for (const crest of crests.sort((a, b) => excess[b] - excess[a] || a - b)) {
    if (isTaken[crest]) continue;
    isTaken[crest] = 1;
    const [level, slack] = [ofDrop(crest) + excess[crest], LEVEL * excess[crest]];
    const cells = network.flood(crest, (other, cell, direction) => {
      if (network.role[other] <= 0 || isTaken[other] || !isOpen(cell, direction)) return false;
      if (!(excess[other] > 0 && ofDrop(other) < level && ofDrop(other) + excess[other] >= level - slack))
        return false;
      isTaken[other] = 1;
      return true;
    });
    // A pool may have entered the seal above it, which is not its crest.
    const bed = network.bedOf[network.layerOf(crest)];
    const top = cells
      .filter((cell) => network.bedOf[network.layerOf(cell)] === bed)
      .reduce((best, cell) => (depth[cell] < depth[best] ? cell : best));
    const foot = cells.reduce((best, cell) => (depth[cell] > depth[best] ? cell : best));
    const contactDepth = depth[foot] + excess[foot] / network.buoyancy;
    const places = new Set(cells.map((cell) => network.placeOf(cell)));
    pools.push({
      bed: bed.name,
      at: grid.centreOf(network.placeOf(top)),
      volume: cells.reduce((sum, cell) => sum + held[cell] * poreVolume[cell], 0),
      columnHeight: contactDepth - depth[top],
      crestDepth: depth[top],
      contactDepth,
      area: [...places].reduce((sum, place) => sum + network.areaOf(place), 0),
    });
  }
  return pools.sort((a, b) => b.volume - a.volume);
}
