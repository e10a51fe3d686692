import { F64s } from "../../../core/arrays";
import { LawCurve } from "../../../solids/curves";
import { LawRow } from "../../../solids/row";

/**
 * The graph β of concentration and head, which is the stress over Δρ g, in m. The head is 0 below the gel point,
 * rises along a straight piece to the yield point, and follows the stress law from there.
 */
@unmanaged
export class YieldGraph {
  curve: LawCurve;
  /** The gel point, then the yield point's concentration and head. Unless the graph is tilted the first two are equal. */
  corners: F64s;


  @inline
  get gelPoint(): f64 {
    return this.corners[0];
  }


  @inline
  get yieldPoint(): f64 {
    return this.corners[1];
  }


  @inline
  get yieldHead(): f64 {
    return this.corners[2];
  }

  /** ε: the rise in concentration for each metre of head on the straight piece. */
  @inline
  get tilt(): f64 {
    return this.yieldHead > 0 ? (this.yieldPoint - this.gelPoint) / this.yieldHead : 0;
  }

  /** The stress law's interval. Its first goes on below the gel point, where an iterate may stray. */
  @inline
  lawAt(fraction: f64): LawRow {
    return this.curve.rowAt(max(fraction, this.gelPoint * (1 + 1e-12)));
  }
}
