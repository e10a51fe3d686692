// Quicker than the built-in min and max of two doubles, which branch. Where either is a NaN, these give the first.
import { both } from "./lanes";


@inline
export function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(both(a), both(b)), 0);
}


@inline
export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(both(a), both(b)), 0);
}
