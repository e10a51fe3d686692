import type { F64s } from "../../../bindings/workspace.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import type { NonlinearLimits } from "../../solvers/nonlinear.js";
import { FaceFlow } from "../face-flow.js";
import type { Geometry } from "../geometry.js";
import { locatorOf } from "../locate.js";
import { PressureEquation, type SolverOptions } from "../pressure-equation.js";
import type { Rock } from "../rock.js";
import { Boundary } from "./boundary.js";
import { type FlowHealth, Forchheimer } from "./forchheimer.js";
import { Medium, type Mixture } from "./medium.js";
import { Octants } from "./octants.js";
import type { FlowSettings } from "./options.js";
import { Sources } from "./sources.js";

const USUAL_LIMITS: NonlinearLimits = {
  name: "Newton's method for inertia",
  tolerance: 1e-8,
  maxIterations: 100,
  hint: "Check the size and unit of rock.forchheimer.",
};

/** The flow of one fluid on a tensor grid, by block-centred differences. It starts at time 0, with a uniform pressure. */
export class SinglePhaseFlow {
  /** The fluxes and the sides' conditions. */
  readonly faces: FaceFlow;
  readonly medium: Medium;
  readonly boundary: Boundary;
  readonly sources: Sources;
  readonly equation: PressureEquation;
  /** The rate into each cell that the next solve takes, in m³/s. */
  readonly source: F64s;
  readonly #forchheimer: Forchheimer | undefined;
  #isPrepared = false;

  /** A `mixture` is read anew at every `moveTo`. `limits` are those of the iteration for inertia. */
  constructor(
    geometry: Geometry,
    rock: Rock,
    settings: FlowSettings & { solver: SolverOptions },
    { mixture, limits = USUAL_LIMITS }: { mixture?: Mixture; limits?: NonlinearLimits } = {},
  ) {
    const { space, grid } = geometry;
    this.faces = new FaceFlow(geometry);
    this.medium = new Medium(this.faces, rock, settings, mixture);
    this.boundary = new Boundary(this.faces, settings.boundary);
    this.sources = new Sources(rock, settings.sources, locatorOf(grid, rock));
    this.equation = new PressureEquation(this.faces, rock.volume, settings.solver);
    this.source = this.equation.source = space.f64(grid.cellCount);
    const { inertia } = this.medium;
    if (inertia)
      this.#forchheimer = new Forchheimer(this.equation, new Octants(geometry, rock, inertia), limits);
    this.moveTo(0);
    this.equation.pressure.fill(this.boundary.meanPressure());
  }

  /** All that the user gave of the medium and the boundary. */
  get coefficients(): Coefficient[] {
    const { atCells } = this.medium;
    return [...atCells.coefficients, ...new Set(atCells.permeability), ...this.boundary.coefficients];
  }

  /** Brings the medium and the boundary to a time. Returns whether the matrix changed. */
  moveTo(time: number): boolean {
    const changed = this.medium.moveTo(time);
    this.boundary.moveTo(time);
    return changed;
  }

  /** Call it before solving, when the matrix or the storage rates have changed. */
  prepare(): void {
    if (!this.#forchheimer) this.equation.prepare();
    this.#isPrepared = true;
  }

  /** `onProgress` hears a fraction from 0 to 1 after every iteration. */
  solve(onProgress: (fraction: number) => void): FlowHealth {
    return (this.#forchheimer ?? this.equation).solve(onProgress);
  }

  /** All of those steps, for a flow with no storage under the conditions and sources of that time. */
  solveAt(time: number, onProgress: (fraction: number) => void): FlowHealth {
    if (this.moveTo(time) || !this.#isPrepared) this.prepare();
    this.sources.sample(time, this.source);
    return this.solve(onProgress);
  }
}
