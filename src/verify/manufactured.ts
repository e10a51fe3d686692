// Problems of Darcy and Forchheimer flow that are made from their answers.
import type { FieldFunction } from "../core/measures.js";
import type { DarcyOptions } from "../models/darcy/options.js";

type Scalar = (...point: number[]) => number;
type Vector = (...point: number[]) => number[];

export interface ExactFlow {
  velocity: Vector;
  pressure: Scalar;
  gradient: Vector;
  /** Of the velocity: 0 unless given. */
  divergence?: Scalar;
}

const AXES = ["x", "y", "z"];

/** A field that takes just the coordinates, so that it is known not to change with time. */
export function steady(dimension: number, valueAt: Scalar): FieldFunction {
  return dimension === 2 ? (x, y) => valueAt(x, y) : (x, y, z) => valueAt(x, y, z);
}

export function vectorField(dimension: number, vectorAt: Vector): Record<string, FieldFunction> {
  return Object.fromEntries(
    AXES.slice(0, dimension).map((name, axis) => [
      name,
      steady(dimension, (...point) => vectorAt(...point)[axis]),
    ]),
  );
}

/** The exact outward flux on every side of a box. */
export function exactFluxes(dimension: number, velocity: Vector): Record<string, { flux: FieldFunction }> {
  return Object.fromEntries(
    AXES.slice(0, dimension).flatMap((name, axis) =>
      [-1, 1].map((outward) => [
        name + (outward < 0 ? "min" : "max"),
        { flux: steady(dimension, (...point) => outward * velocity(...point)[axis]) },
      ]),
    ),
  );
}

/** All but the domain of (viscous + inertial |u|) u + grad p = f in 2D, with the flux prescribed all round. */
export function forchheimerProblem(
  exact: ExactFlow,
  viscous: number,
  inertial: number,
): Omit<DarcyOptions, "domain"> {
  const force = (x: number, y: number): number[] => {
    const [velocity, gradient] = [exact.velocity(x, y), exact.gradient(x, y)];
    const resistance = viscous + inertial * Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2);
    return [resistance * velocity[0] + gradient[0], resistance * velocity[1] + gradient[1]];
  };
  return {
    fluid: { viscosity: viscous, density: 1 },
    rock: { permeability: 1, forchheimer: inertial },
    bodyForce: vectorField(2, force),
    boundary: exactFluxes(2, exact.velocity),
    sources: exact.divergence ? [{ distributed: steady(2, exact.divergence) }] : [],
  };
}
