// Regions: sets of cells that fluid can move between. One that nothing anchors floats, and its pressure
// is known only up to a constant.
import { F64s, I32s } from "../core/arrays";
import { Stencil } from "./stencil";


@inline
function rootOf(parent: I32s, cell: i32): i32 {
  while (parent[cell] != cell) {
    parent[cell] = parent[parent[cell]];
    cell = parent[cell];
  }
  return cell;
}

/** The lower-numbered root wins, so every parent comes before its children. */
@inline
function join(parent: I32s, a: i32, b: i32): void {
  const first = rootOf(parent, a);
  const second = rootOf(parent, b);
  parent[max(first, second)] = min(first, second);
}

function numberRoots(size: i32, region: I32s): i32 {
  let regions = 0;
  for (let cell = 0; cell < size; cell++)
    region[cell] = region[cell] == cell ? regions++ : region[region[cell]];
  return regions;
}

function clearPins(regions: i32, anchor: F64s, volume: F64s, pin: I32s): void {
  for (let own = 0; own < regions; own++) {
    pin[own] = -1;
    if (anchor[own] > 0) volume[own] = 0;
  }
}

/** Numbers the regions from 0, in the order of their first cells, and returns how many there are. */
export function labelRegions(stencil: Stencil, region: I32s): i32 {
  const plane = stencil.nx * stencil.ny;
  const size = stencil.size;
  for (let cell = 0; cell < size; cell++) {
    region[cell] = cell;
    if (stencil.west[cell] > 0) region[cell] = region[cell - 1];
    if (stencil.south[cell] > 0) join(region, cell, cell - stencil.nx);
    if (stencil.belowFrom(cell)[0] > 0) join(region, cell, cell - plane);
  }
  return numberRoots(size, region);
}

/**
 * Finds the regions that have volume and no anchor, and anchors each at its best-connected cell, which makes
 * the matrix regular and leaves a balanced problem's fluxes as they are. `pin` receives that cell, or -1 for
 * the other regions, whose `volume` is set to 0. Returns the number of cells in floating regions.
 */
export function pinFloatingRegions(
  stencil: Stencil,
  region: I32s,
  regions: i32,
  anchor: F64s,
  volume: F64s,
  pin: I32s,
): i32 {
  const inverseDiagonal = stencil.inverseDiagonal;
  clearPins(regions, anchor, volume, pin);
  let floating = 0;
  for (let cell = 0, size = stencil.size; cell < size; cell++) {
    const own = region[cell];
    if (volume[own] == 0) continue;
    floating++;
    if (pin[own] < 0 || inverseDiagonal[cell] < inverseDiagonal[pin[own]]) pin[own] = cell;
  }
  for (let own = 0; own < regions; own++) {
    const cell = pin[own];
    if (cell < 0 || inverseDiagonal[cell] == 0) continue;
    stencil.anchor[cell] = 1 / inverseDiagonal[cell];
    inverseDiagonal[cell] /= 2;
  }
  return floating;
}

/**
 * A floating region has no steady state unless its supply adds up to 0. Returns the first whose net supply is
 * more than `slack` of its gross, or else -1, having scaled away what rounding left. `net` and `gross` must be zeros.
 */
export function balanceFloatingRegions(
  size: i32,
  region: I32s,
  pin: I32s,
  slack: f64,
  supply: F64s,
  net: F64s,
  gross: F64s,
): i32 {
  for (let cell = 0; cell < size; cell++) {
    net[region[cell]] += supply[cell];
    gross[region[cell]] += abs(supply[cell]);
  }
  for (let cell = 0; cell < size; cell++) {
    const own = region[cell];
    if (pin[own] < 0 || gross[own] == 0) continue;
    if (abs(net[own]) > slack * gross[own]) return own;
    supply[cell] -= abs(supply[cell]) * (net[own] / gross[own]);
  }
  return -1;
}

/** The same as `labelRegions`, for unknowns that are joined by being corners of a simplex whose weight is not 0. */
export function labelJoined(
  size: i32,
  count: i32,
  corners: i32,
  unknown: I32s,
  weight: F64s,
  region: I32s,
): i32 {
  for (let own = 0; own < size; own++) region[own] = own;
  for (let cell = 0; cell < count; cell++)
    for (let k = 1; k < corners && weight[cell] != 0; k++)
      join(region, unknown[cell * corners], unknown[cell * corners + k]);
  return numberRoots(size, region);
}

/** Sets `pin` and `volume` as `pinFloatingRegions` does, but picks each floating region's first unknown. */
export function pinFirstMembers(
  size: i32,
  region: I32s,
  regions: i32,
  anchor: F64s,
  volume: F64s,
  pin: I32s,
): void {
  clearPins(regions, anchor, volume, pin);
  for (let own = size - 1; own >= 0; own--) if (volume[region[own]] != 0) pin[region[own]] = own;
}

/** The simplices, of those whose weight is not 0, that are in a region with a pin. */
export function countPinned(
  count: i32,
  corners: i32,
  unknown: I32s,
  weight: F64s,
  region: I32s,
  pin: I32s,
): i32 {
  let pinned = 0;
  for (let cell = 0; cell < count; cell++)
    if (weight[cell] != 0 && pin[region[unknown[cell * corners]]] >= 0) pinned++;
  return pinned;
}
