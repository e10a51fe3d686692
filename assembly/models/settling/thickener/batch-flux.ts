import { F64s } from "../../../core/arrays";
import { SettlerCells } from "./cells";

/** Fills in the batch flux f = φ v(φ − the part that does not settle) and its slope, for each cell. */
export function evaluateBatchFlux(cells: SettlerCells, solids: F64s, flux: F64s, slope: F64s): void {
  const velocity = cells.velocity;
  const shift = cells.bounds[0];
  const limit = cells.bounds[1];
  const firstNode = velocity.rows[4];
  for (let cell = 0; cell < cells.count; cell++) {
    const fraction = solids[cell];
    // The shift fades out just under the packing limit, so that the flux ends there.
    const isFading = limit - fraction < shift;
    const settleable = isFading ? 2 * fraction - limit : fraction - shift;
    const row = velocity.rowAt(settleable);
    let speed = row.at(settleable);
    let speedSlope = isFading ? 2 * row.slope : row.slope;
    if (shift > 0 && settleable < firstNode) {
      speedSlope = settleable > 0 ? speed / firstNode : 0;
      speed = speedSlope * settleable;
    }
    flux[cell] = fraction * speed;
    slope[cell] = speed + fraction * speedSlope;
  }
}
