// The layered settler of Takács, Patry and Nolasco (1991), as in Benchmark Simulation Model no. 1.
import { F64s } from "../../../core/arrays";
import { evaluateBatchFlux } from "./batch-flux";
import { SettlerCells } from "./cells";

/**
 * A forward Euler step from `from` to `to`. The flows and the solids `fed` are in m³/s. Above the feed, a layer
 * hinders the one over it only if it is thicker than `threshold`. `batch` and `slope` are room to work in.
 */
export function advanceTenLayers(
  cells: SettlerCells,
  from: F64s,
  to: F64s,
  batch: F64s,
  slope: F64s,
  threshold: f64,
  duration: f64,
  underflow: f64,
  overflow: f64,
  fed: f64,
): void {
  evaluateBatchFlux(cells, from, batch, slope);
  for (let face = 0; face <= cells.count; face++) {
    const isOverFeed = face > cells.feedCell;
    const isFree = isOverFeed && from[face - 1] <= threshold;
    const settled = isFree ? batch[face] : min(batch[face], batch[face - 1]);
    const carried = isOverFeed ? -overflow * from[face - 1] : underflow * from[face];
    cells.flux[face] = carried + cells.settling[face] * settled;
  }
  for (let cell = 0; cell < cells.count; cell++) {
    const gain = cells.flux[cell + 1] - cells.flux[cell] + (cell == cells.feedCell ? fed : 0);
    to[cell] = from[cell] + (duration * gain) / cells.volume[cell];
  }
}

/**
 * Ends Heun's step from the first and second of its Euler steps, of which the second is the iterate. Returns the largest
 * gap to the first, over the layer's concentration plus `floor`. That is infinite if a layer is overfull.
 */
export function averageTenLayers(cells: SettlerCells, first: F64s, floor: f64): f64 {
  let error = 0.0;
  for (let cell = 0; cell < cells.count; cell++) {
    const mean = (cells.before[cell] + cells.solids[cell]) / 2;
    if (!(mean >= 0 && mean <= cells.bounds[1])) return Infinity;
    cells.solids[cell] = mean;
    error = max(error, abs(mean - first[cell]) / (mean + floor));
  }
  return error;
}
