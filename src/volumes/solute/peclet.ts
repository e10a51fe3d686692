import type { SoluteRates } from "./rates.js";

/** A face with less than this share of the largest flux does not count. */
const NO_FLUX = 1e-9;

/**
 * Velocity times cell size over dispersion, at the faces between cells: the largest, and the harmonic mean weighed by the
 * square of the flux. Both are 0 at rest, and infinite where fluid flows and nothing disperses.
 */
export function cellPecletOf({ padding: { space, size }, passages }: SoluteRates): {
  max: number;
  typical: number;
} {
  const largest = Math.max(...passages.map(({ flux }) => space.kernels.maxAbs(size, flux)));
  const [max, carried, dispersed] = space.scratch((scope) => {
    const sums = scope.f64(3);
    for (const { record } of passages) scope.kernels.sumPassagePeclet(record, largest, NO_FLUX, sums);
    return sums.read();
  });
  return { max, typical: carried > 0 ? carried / dispersed : 0 };
}
