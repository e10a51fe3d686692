// With a viscosity that grows as exp(γ (p - reference)), Darcy's law is linear in the potential
// ψ = (1 - exp(-γ (p - reference))) / γ, which cannot reach 1 / γ.
import { F64s } from "../../core/arrays";

export function toPotential(count: i32, gamma: f64, reference: f64, values: F64s): void {
  for (let at = 0; at < count; at++) values[at] = -Math.expm1(-gamma * (values[at] - reference)) / gamma;
}

/** Holds the viscosity's growth to `most`, and returns how many values that applied to. */
export function fromPotential(count: i32, gamma: f64, reference: f64, most: f64, values: F64s): i32 {
  let held = 0;
  for (let at = 0; at < count; at++) {
    const fall = min(gamma * values[at], 1 - 1 / most);
    if (fall < gamma * values[at]) held++;
    values[at] = reference - Math.log1p(-fall) / gamma;
  }
  return held;
}
