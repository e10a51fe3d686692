// How fluids and pores respond to pressure.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, div, mul, sub } from "../../core/lanes";

/** exp(x) to second order, as the keywords PVTW, PVCDO and ROCK define it. */
@inline
function expansion(x: v128): v128 {
  return addProduct(both(1), x, addProduct(both(1), x, both(0.5)));
}

/** out = base expansion(compressibility (pressure - reference)). */
export function expandPores(
  n: i32,
  compressibility: f64,
  reference: f64,
  base: F64s,
  pressure: F64s,
  out: F64s,
): void {
  for (let i = 0; i < n; i += 2)
    out.setPair(
      i,
      mul(base.pair(i), expansion(mul(both(compressibility), sub(pressure.pair(i), both(reference))))),
    );
}

/** What a liquid's law gives for each cell. Its arrays need room for an even number of them. */
@unmanaged
export class Liquid {
  /** b */
  shrinkage: F64s;
  fluidity: F64s;
  /** b′ / b, in 1/Pa. */
  compressibility: F64s;
}

/** A liquid of constant compressibility and viscosibility (μ′ / μ), with b and the fluidity given at `reference`. */
export function compressLiquid(
  n: i32,
  reference: f64,
  shrinkage: f64,
  fluidity: f64,
  compressibility: f64,
  viscosibility: f64,
  pressure: F64s,
  out: Liquid,
): void {
  for (let i = 0; i < n; i += 2) {
    const rise = sub(pressure.pair(i), both(reference));
    const strain = mul(both(compressibility), rise);
    const growth = expansion(strain);
    const inverse = div(both(1), growth);
    out.shrinkage.setPair(i, mul(both(shrinkage), growth));
    const thinning = expansion(mul(both(compressibility - viscosibility), rise));
    out.fluidity.setPair(i, mul(both(fluidity), mul(thinning, inverse)));
    out.compressibility.setPair(i, mul(both(compressibility), mul(add(both(1), strain), inverse)));
  }
}

/** A liquid with b and b / μ linear between `rows` pressures, and beyond them. */
export function interpolateLiquid(
  n: i32,
  rows: i32,
  pressures: F64s,
  shrinkages: F64s,
  conductances: F64s,
  pressure: F64s,
  out: Liquid,
): void {
  for (let i = 0, row = 0; i < n; i++) {
    // Neighbouring cells are mostly in the same interval.
    while (row > 0 && pressure[i] < pressures[row]) row--;
    while (row < rows - 2 && pressure[i] > pressures[row + 1]) row++;
    const perPressure = 1 / (pressures[row + 1] - pressures[row]);
    const share = (pressure[i] - pressures[row]) * perPressure;
    const gain = shrinkages[row + 1] - shrinkages[row];
    const shrinkage = shrinkages[row] + share * gain;
    out.shrinkage[i] = shrinkage;
    out.fluidity[i] = (conductances[row] + share * (conductances[row + 1] - conductances[row])) / shrinkage;
    out.compressibility[i] = (gain * perPressure) / shrinkage;
  }
}
