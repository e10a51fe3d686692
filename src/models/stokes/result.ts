import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Mesh } from "../../mesh/mesh.js";

/** Values at the cells' centres. With their gradients they give the whole solution, which is linear in each cell. */
export interface StokesFields {
  /** In Pa. */
  pressure: Float64Array;
  /** In Pa/m. Except with `dfve-p1-p1`, it is only the rise that the fluid's mean weight gives. */
  pressureGradient: ByAxis<Float64Array>;
  /** In m/s. In rock it is the Darcy velocity. */
  velocity: ByAxis<Float64Array>;
  /** In 1/s: `velocityGradient.x.y` is the slope of the x velocity along y. */
  velocityGradient: ByAxis<ByAxis<Float64Array>>;
  /** The rate out of each facet's first cell in m³/s. Those of a cell add up to 0. */
  facetFlux: Float64Array;
  /** The fluid's, in Pa s. */
  viscosity: Float64Array;
  /** In m², and 0 in open fluid. A full tensor also has `xy`, `xz` and `yz`. */
  permeability?: Record<string, Float64Array>;
}

/** The records have a value for each of the mesh's named boundaries. */
export interface StokesSummary {
  /** In m³/s, outward positive. */
  outflow: Record<string, number>;
  /** What enters in m³/s, not counting what leaves through the same boundary. Inside the mesh, what crosses it. */
  entering: Record<string, number>;
  /** That of the fluid on the boundary, along each axis, in N. */
  force: Record<string, number[]>;
  /** With rock: the drag on all of it, in N. */
  rockForce?: number[];
  /** The mean normal stress, in Pa: the pressure at an inlet or an outlet. */
  boundaryPressure: Record<string, number>;
  /** In Pa. The mean is by volume, and is 0 in a closed domain. */
  pressure: { min: number; max: number; mean: number };
  /** In m/s. */
  speed: { max: number; mean: number };
  /** With a density: the largest of ρ |u| D / μ, where D is the hydraulic diameter, or in rock √k if that is less. */
  reynolds?: number;
}

export interface StokesDiagnostics {
  cells: number;
  unknowns: number;
  solver: "direct" | "iterative";
  /** Of an iterative solve. */
  iterations: number;
  /** Relative. */
  residual: number;
  /** The largest net flow out of a cell, over the largest flow through a facet. */
  massBalance: number;
}

export interface StokesResult extends Result<StokesSummary, StokesDiagnostics> {
  model: "stokes";
  /** A point that several cells touch has the mean of their values. In m, Pa and m/s. */
  probes: { at: number[]; pressure: number; velocity: number[] }[];
  /** The mesh that the fields are on. */
  grid: Mesh;
  fields: StokesFields;
}
