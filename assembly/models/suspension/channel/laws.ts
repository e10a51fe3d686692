import { F64s, I32s } from "../../../core/arrays";
import { LawCurve } from "../../../solids/curves";

/** The batch flux f = φ v(φ) and the primitive D of the diffusion coefficient, as the explicit schemes read them. */
@unmanaged
export class ChannelLaws {
  /** v, in m/s. */
  velocity: LawCurve;
  /** D, in m²/s, less the part that is linear in φ. */
  primitive: LawCurve;
  isDiffusive: i32;
  /** That part's coefficient in m²/s, and the greatest |f′| in m/s. */
  constants: F64s;
  /** The peaks and troughs of f: for each, its concentration and its flux. */
  turnCount: i32;
  turns: F64s;
  /** At each node of the velocity's table: φ, f, and the slope of f up to the next. */
  nodes: F64s;
  fluxes: F64s;
  slopes: F64s;
  /** The nodes between which f is concave or convex, from the first to the last. */
  bendCount: i32;
  bends: I32s;
}
