// Sedimentation equilibrium in closed form, for species that are ideal but for rapid self-association.
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { type Cell, type Experiment, hasConstants, type IdealSolute } from "./experiment.js";

/** amount × exp(rate (r² − reference²) / 2) */
export interface Exponential {
  amount: number;
  rate: number;
  reference: number;
}

export function hasClosedForm({ species, reactions }: Experiment): boolean {
  return reactions.length === 0 && species.every(hasConstants);
}

/**
 * The terms of one species' profile, if its mean concentration between two radii is `mean`. An oligomer's
 * exponent is its size times the monomer's, as mass action demands.
 */
export function equilibriumOf(
  { s, D, oligomers }: IdealSolute,
  speed: number,
  { meniscus, bottom }: Cell,
  mean: number,
): Exponential[] {
  const rate = (s * speed ** 2) / D;
  const reference = s < 0 ? meniscus : bottom;
  const forms = [{ size: 1, constant: 1 }, ...oligomers].map(({ size, constant }) => {
    const span = (size * Math.abs(rate) * (bottom ** 2 - meniscus ** 2)) / 2;
    return { size, constant, share: span === 0 ? 1 : -Math.expm1(-span) / span };
  });
  // Newton's method falls monotonically on a convex sum, from the least value at which one term makes the mean.
  let monomer = Math.min(
    ...forms.map(({ size, constant, share }) => (mean / (constant * share)) ** (1 / size)),
  );
  for (let change = monomer; change > 1e-15 * monomer; monomer -= change) {
    const terms = forms.map(({ size, constant, share }) => constant * share * monomer ** size);
    const excess = terms.reduce((sum, term) => sum + term, -mean);
    change = (excess * monomer) / terms.reduce((sum, term, j) => sum + forms[j].size * term, 0);
  }
  return forms.map(({ size, constant }) => ({
    amount: constant * monomer ** size,
    rate: size * rate,
    reference,
  }));
}

/** Adds the terms, or their slopes, to a run of `out`, at the same run of `radii`. */
export function addTerms(
  space: Workspace,
  terms: readonly Exponential[],
  radii: F64s,
  out: F64s,
  from = 0,
  points = radii.length,
  slope = false,
): void {
  for (const { amount, rate, reference } of terms)
    space.kernels.addExponential(points, radii, from, amount, rate, reference, slope, out);
}
