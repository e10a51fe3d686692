// Ideal species that are known by their s and their shape, as the members of a distribution are.
import { type Cell, type Experiment, hydrodynamicsOf, requireCell } from "../../centrifuge/experiment.js";
import { startOf } from "../../core/fit.js";
import type { Setup } from "./analysis.js";
import { condense } from "./condense.js";
import type { Observations } from "./observations.js";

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

/** A wall layer that shows at some distance from its wall is at least this share of that distance thick. */
const THINNEST_LAYER = 0.1;

/** The data in as few rows as tell apart the particles within a range of s, up to a frictional ratio. */
export function condenseFor(
  setup: Setup,
  data: Observations,
  range: readonly number[],
  frictionalRatio: number,
): Observations {
  if (setup.measured === "gradient") return data;
  const [meniscus, bottom] = [setup.cell.meniscus, setup.cell.bottom].map(startOf);
  const firstTime = data.scans.find(({ time }) => time > 0)?.time ?? 0;
  const topSpeed = Math.max(...setup.rotor.speedsUntil(data.scans[data.scans.length - 1].time));
  const earliest = setup.rotor.omega2t(0, firstTime) / topSpeed ** 2;
  const hydrodynamics = hydrodynamicsOf(setup);
  const fastest = [Math.min(0, range[0]), Math.max(0, range[1])].filter(Boolean);
  const widthOf = (s: number, radius: number): number => {
    const [from, to] = s < 0 ? [bottom, meniscus] : [meniscus, bottom];
    const age = Math.max(earliest, Math.log(radius / from) / (s * topSpeed ** 2));
    return Math.min(
      Math.sqrt(2 * hydrodynamics.diffusionFromS(s, frictionalRatio) * age),
      THINNEST_LAYER * Math.abs(to - radius),
    );
  };
  return condense(data, (radius) =>
    fastest.reduce((least, s) => Math.min(least, widthOf(s, radius)), Infinity),
  );
}
