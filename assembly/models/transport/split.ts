import { F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";

/**
 * flux += the integral of min(0, dF/dc) over one panel of the way from a face's first node to its second. F is the
 * parabola through its values at the panel's start, middle and end, and `rise` has the sign of the way in c.
 */
export function addFallingFlux(n: i32, rise: F64s, start: F64s, middle: F64s, end: F64s, flux: F64s): void {
  const zero = both(0);
  for (let i = 0; i < n; i += 2) {
    // Along the panel, F changes by s (slope + s bend) for s from 0 to 1.
    const whole = sub(end.pair(i), start.pair(i));
    const slope = sub(mul(both(4), sub(middle.pair(i), start.pair(i))), whole);
    const bend = sub(whole, slope);
    const turn = f64x2.pmin(both(1), f64x2.pmax(zero, divOrZero(mul(both(-0.5), slope), bend)));
    const first = mul(turn, addProduct(slope, turn, bend));
    const second = sub(whole, first);
    const falls = add(f64x2.pmin(zero, first), f64x2.pmin(zero, second));
    const rises = add(f64x2.pmax(zero, first), f64x2.pmax(zero, second));
    flux.setPair(i, add(flux.pair(i), v128.bitselect(falls, rises, f64x2.gt(rise.pair(i), zero))));
  }
}
