// Ideal species that are known by their s and their shape, as the members of a distribution are.
import { type Cell, type Experiment, hydrodynamicsOf, requireCell } from "../../centrifuge/experiment.js";
import type { Setup } from "./analysis.js";
import type { Front } from "./resolution.js";

export interface Particle {
  s: number;
  frictionalRatio: number;
}

/** A distribution averages over its members' errors, so they may be this many times the solver's tolerance. */
const LOOSENING = 5;
/** D is infinite at s = 0. Below this s it is held, at about that of a salt. */
const LEAST_S = 1e-15;

export function experimentWith(setup: Setup, cell: Cell, particles: readonly Particle[]): Experiment {
  requireCell(cell);
  const hydrodynamics = hydrodynamicsOf(setup);
  const species = particles.map(({ s, frictionalRatio }) => {
    const D = hydrodynamics.diffusionFromS(Math.max(Math.abs(s), LEAST_S), frictionalRatio);
    return { name: "", s, D, ks: 0, kD: 0, oligomers: [], loading: 1 };
  });
  const solver = { ...setup.solver, tolerance: Math.min(1e-2, LOOSENING * setup.solver.tolerance) };
  return { cell, rotor: setup.rotor, species, reactions: [], parameters: {}, solver, watched: setup.window };
}

/** The sharpest boundaries that a range of s can have, up to a frictional ratio. */
export function frontsOf(setup: Setup, [low, high]: readonly number[], frictionalRatio: number): Front[] {
  const fastest = [Math.min(0, low), Math.max(0, high)].filter(Boolean);
  return fastest.map((s) => ({ s, D: hydrodynamicsOf(setup).diffusionFromS(s, frictionalRatio) }));
}
