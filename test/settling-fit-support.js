import { randomNumbers } from "./support.js";

/**
 * Kynch's interface with no compression. The solids pass any surface of constant concentration φ that rises from the
 * floor, and the interface is the highest of the lines φ0 H / φ − v(φ) t, for φ from φ0 to the packing limit.
 */
export function kynchHeight(velocity, limit, initial, height, time) {
  let highest = 0;
  for (let step = 0; step <= 4000; step++) {
    const fraction = initial * (limit / initial) ** (step / 4000);
    highest = Math.max(highest, (initial * height) / fraction - velocity(fraction) * time);
  }
  return highest;
}

export function normalNumbers(seed) {
  const uniform = randomNumbers(seed * 7919 + 104729);
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
