import type { Result } from "../../core/result.js";

export interface Concentrations {
  /** In m. */
  radius: number[];
  /** The sum over species, in the unit of the loadings. */
  concentration: number[];
  /** Each species' own, if there are several. */
  species?: number[][];
}

export interface LammProfile extends Concentrations {
  /** In s. */
  time: number;
}

export interface LammEquilibrium extends Concentrations {
  /** In rad/s. */
  speed: number;
}

export interface LammSpecies {
  name: string;
  /** The mean over the cell at the start. */
  loading: number;
  /** In s, m²/s and kg/mol. These and the rest are left out if s or D is a formula. */
  s?: number;
  D?: number;
  molarMass?: number;
  /** sω²/D at the top speed, in 1/m²: how far sedimentation outweighs diffusion. */
  reducedMass?: number;
  /** The time in s to cross the column at the top speed. Left out if it does not move. */
  transitTime?: number;
}

export interface LammSeries {
  /** In rad/s. */
  speed: number[];
  /** ∫ω²dt, in 1/s. */
  omega2t: number[];
  /** ∫ c r dr on the solver's mesh, in m² times the unit of the loadings. */
  mass: number[];
}

export interface LammDiagnostics {
  scheme: string;
  /** The most of any species' mesh, and of its steps. */
  elements: number;
  steps: number;
  /** The largest change of the mass, relative to it. */
  massBalance: number;
  /** The least concentration at a node. The default scheme reports one below 0 as 0 in its profiles. */
  minimum: number;
}

export interface LammResult extends Result<
  { meniscus: number; bottom: number; species: LammSpecies[] },
  LammDiagnostics,
  LammSeries
> {
  model: "lamm";
  /** In the order of `output.times`. */
  profiles: LammProfile[];
  /** For each speed that the rotor holds, if asked for. */
  equilibrium?: LammEquilibrium[];
}
