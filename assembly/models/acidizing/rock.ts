// The pore scale. `solid` is 1 - porosity, which keeps its digits as the rock runs out. Sizes are even.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, div, divOrZero, mul, sub } from "../../core/lanes";

/** Porosity over solid, for a porosity of at most `cap`. The pores' radius is in proportion to it. */
@inline
function voidRatio(solid: v128, cap: f64): v128 {
  const capped = f64x2.pmax(solid, both(1 - cap));
  return div(sub(both(1), capped), capped);
}

/** out = φ³ / (1 - φ)², after Carman and Kozeny. */
export function coreKozeny(size: i32, cap: f64, solid: F64s, out: F64s): void {
  for (let i = 0; i < size; i += 2) {
    const ratio = voidRatio(solid.pair(i), cap);
    out.setPair(i, div(mul(ratio, mul(ratio, ratio)), add(both(1), ratio)));
  }
}

/** out = exp(activation (1 / reference - 1 / T)), with the activation energy over the gas constant, in K. */
export function coreArrhenius(
  size: i32,
  activation: f64,
  reference: f64,
  temperature: F64s,
  out: F64s,
): void {
  for (let i = 0; i < size; i++)
    out[i] = temperature[i] > 0 ? Math.exp(activation * (1 / reference - 1 / temperature[i])) : 0;
}

/**
 * out = the coefficient of mass transfer, (still + stirred √(2 r v)) / 2 r, for the speed v in pores of radius r. That is
 * `radius` where the solid is `reference`. `speed` is Darcy's.
 */
export function coreMassTransfer(
  size: i32,
  cap: f64,
  still: f64,
  stirred: f64,
  radius: f64,
  reference: F64s,
  solid: F64s,
  speed: F64s,
  out: F64s,
): void {
  for (let i = 0; i < size; i += 2) {
    const widening = divOrZero(voidRatio(solid.pair(i), cap), voidRatio(reference.pair(i), cap));
    const diameter = mul(both(2 * radius), widening);
    const inPores = divOrZero(speed.pair(i), sub(both(1), solid.pair(i)));
    const transfer = addProduct(both(still), both(stirred), f64x2.sqrt(mul(diameter, inPores)));
    out.setPair(i, divOrZero(transfer, diameter));
  }
}

/** out = area times the two rates in series. */
export function coreReactivity(size: i32, area: F64s, surface: F64s, transfer: F64s, out: F64s): void {
  for (let i = 0; i < size; i += 2) {
    const share = divOrZero(transfer.pair(i), add(surface.pair(i), transfer.pair(i)));
    out.setPair(i, mul(mul(area.pair(i), surface.pair(i)), share));
  }
}

/**
 * At a constant concentration the solid falls by exp(-β), with β = dose × reactivity × concentration. Here exp β has four
 * terms, which is as monotone and concave. `lost` is the solid that goes, and `slope` its derivative by the concentration.
 * Below 0 the law goes on as a line, for Newton's method.
 */
export function coreDissolve(
  size: i32,
  dose: f64,
  reactivity: F64s,
  solid: F64s,
  concentration: F64s,
  lost: F64s,
  slope: F64s,
): void {
  const one = both(1);
  for (let i = 0; i < size; i += 2) {
    const rate = mul(both(dose), reactivity.pair(i));
    const signed = mul(rate, concentration.pair(i));
    const beta = f64x2.pmax(signed, both(0));
    const growth = mul(signed, addProduct(one, beta, addProduct(both(0.5), beta, both(1.0 / 6))));
    const derivative = addProduct(one, beta, addProduct(one, beta, both(0.5)));
    const kept = div(one, add(one, f64x2.pmax(growth, both(0))));
    const left = mul(solid.pair(i), kept);
    lost.setPair(i, mul(left, growth));
    slope.setPair(i, mul(mul(left, kept), mul(rate, derivative)));
  }
}

/** out += cos 2π(phase + the point's product with a wave vector in turns), within 4e-6. */
export function coreAddWave(
  size: i32,
  phase: f64,
  turnsX: f64,
  turnsY: f64,
  turnsZ: f64,
  x: F64s,
  y: F64s,
  z: F64s,
  out: F64s,
): void {
  for (let i = 0; i < size; i += 2) {
    let turns = addProduct(both(phase), both(turnsX), x.pair(i));
    turns = addProduct(addProduct(turns, both(turnsY), y.pair(i)), both(turnsZ), z.pair(i));
    // The cosine is the sine of this angle, which is at most a right one.
    const angle = mul(both(2 * Math.PI), sub(both(0.25), f64x2.abs(sub(turns, f64x2.nearest(turns)))));
    const square = mul(angle, angle);
    let series = addProduct(both(-1.0 / 5040), square, both(1.0 / 362880));
    series = addProduct(both(-1.0 / 6), square, addProduct(both(1.0 / 120), square, series));
    out.setPair(i, addProduct(out.pair(i), angle, addProduct(both(1), square, series)));
  }
}
