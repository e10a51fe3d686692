// How well a flow keeps mass, measured from its velocity alone. The unknowns are laid out as in flow.ts.
import { F64s } from "../../core/arrays";
import { dot } from "../../core/vector";
import { HybridCells } from "./cells";
import { Condensed } from "./condense";
import { setMixture } from "./dense";

/** The integral of a pressure's mode times div u, less that of the sources, which are laid out as the flow is. */
@inline
function excessOf(cells: HybridCells, cell: i32, mode: i32, flow: F64s, gains: F64s): f64 {
  const n = cells.modes;
  const first = cell * (2 * n + cells.lowerModes);
  cells.deriveInto(cell, mode, cells.volume[cell], 0, n, cells.spare);
  cells.deriveInto(cell, mode, 0, cells.volume[cell], n, cells.spare.from(n));
  return dot(2 * n, cells.spare, flow.from(first)) - gains[first + 2 * n + mode];
}

/** The most that any cell gains or loses, in m³/s: its volume times the root mean square of div u less the sources. */
export function largestCellDivergence(cells: HybridCells, flow: F64s, gains: F64s): f64 {
  let largest: f64 = 0;
  for (let cell = 0; cell < cells.count; cell++) {
    let squares: f64 = 0;
    for (let mode = 0; mode < cells.lowerModes; mode++) {
      const excess = excessOf(cells, cell, mode, flow, gains);
      squares += excess * excess;
    }
    largest = max(largest, squares);
  }
  return sqrt(largest);
}

/**
 * Sets the residuals of the cells' pressures, and takes the flows through their sides off the loads of the edges'
 * pressures. Returns the largest of those flows.
 */
export function hybridMassResiduals(
  system: Condensed,
  cells: HybridCells,
  flow: F64s,
  gains: F64s,
  cellLoad: F64s,
  traceLoad: F64s,
): f64 {
  const n = cells.modes;
  const edgeModes = cells.edgeModes;
  const outward = cells.left;
  let largest: f64 = 0;
  for (let cell = 0; cell < cells.count; cell++) {
    const velocity = flow.from(cell * system.interior);
    for (let mode = 0; mode < cells.lowerModes; mode++)
      cellLoad[cell * system.interior + 2 * n + mode] = excessOf(cells, cell, mode, flow, gains);
    for (let side = 0; side < 3; side++) {
      const x = -2 * cells.volume[cell] * cells.slope(cell, side, 0);
      const y = -2 * cells.volume[cell] * cells.slope(cell, side, 1);
      setMixture(n, x, velocity, y, velocity.from(n), outward);
      const first = system.slotStart[cell] + ((side + 1) * system.tracesOf(cell)) / 3 - edgeModes;
      for (let j = 0; j < edgeModes; j++) {
        let moment: f64 = 0;
        for (let i = 0; i < n; i++) moment += outward[i] * cells.sideMoments[(side * n + i) * edgeModes + j];
        traceLoad[system.slot[first + j]] -= system.sign[first + j] * moment;
        largest = max(largest, abs(moment));
      }
    }
  }
  return largest;
}
