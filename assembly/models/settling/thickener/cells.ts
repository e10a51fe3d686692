// A vessel cut into equal cells, counted from the floor. Face j is under cell j, and fluxes count downward, in m³/s
// of solids. Every array has room for one more pair, so that a loop over pairs needs no tail.
import { F64s } from "../../../core/arrays";
import { LawCurve } from "../../../solids/curves";


@unmanaged
export class SettlerCells {
  count: i32;
  /** The cell that the feed enters. The liquid flows down through the faces under it, and up through the others. */
  feedCell: i32;
  volume: F64s;
  /** For each face, its area times the pull over gravity's. It is 0 at the floor and the weir, as the next two are. */
  settling: F64s;
  /** Its area over the cells' height. */
  conductance: F64s;
  /** That times the coefficient of dispersion. */
  mixing: F64s;
  /** Volume fractions: the iterate, and those at the start of the step. */
  solids: F64s;
  before: F64s;
  /** For each face. */
  flux: F64s;
  velocity: LawCurve;
  /** The part of the solids that does not settle, then the packing limit. */
  bounds: F64s;
}

/**
 * Bürger and Diehl's mixing about the inlet: a smooth bump of height `peak`, in m²/s, that ends at `reach` from `level`.
 * Those two are in cells' heights.
 */
export function mixSettlerInlet(cells: SettlerCells, peak: f64, level: f64, reach: f64): void {
  for (let face = 1; face < cells.count; face++) {
    const away = abs(face - level) / reach;
    cells.mixing[face] =
      away < 1 ? cells.conductance[face] * peak * Math.exp((-away * away) / (1 - away)) : 0;
  }
}

/** The volume of solids that has changed its cell since the start of the step. */
export function settlerChange(cells: SettlerCells): f64 {
  let moved = 0.0;
  for (let cell = 0; cell < cells.count; cell++)
    moved += cells.volume[cell] * abs(cells.solids[cell] - cells.before[cell]);
  return moved;
}
