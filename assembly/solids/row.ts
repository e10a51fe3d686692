/** One interval of a `LawCurve`. */
@unmanaged
export class LawRow {
  start: f64;
  value: f64;
  slope: f64;


  @inline
  at(x: f64): f64 {
    return this.value + (x - this.start) * this.slope;
  }
}
