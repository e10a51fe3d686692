// The named schemes take some of the flow's coefficients on the faces, where the shared flow takes them in the cells.
import type { F64s } from "../../../bindings/workspace.js";
import type { FieldFormula } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient, components } from "../../mesh/coefficient.js";
import { solveNonlinear } from "../../solvers/nonlinear.js";
import type { FaceFlow } from "../../volumes/face-flow.js";
import type { FlowHealth } from "../../volumes/flow/forchheimer.js";
import type { Faces, Geometry } from "../../volumes/geometry.js";
import { Lattice } from "../../volumes/lattice.js";
import type { PressureEquation } from "../../volumes/pressure-equation.js";
import type { Rock } from "../../volumes/rock.js";
import { Law } from "./mixture.js";
import type { MiscibleSettings } from "./options.js";

/** Means of a cell field between the two centres of each face, over the active cells. */
class FaceMeans {
  /** By axis, in m. */
  readonly spans: F64s[];

  constructor(
    private readonly geometry: Geometry,
    active: F64s,
  ) {
    this.spans = geometry.faces.map((faces) => {
      const span = geometry.space.f64(faces.count);
      faces.integrateOnto(active, span);
      return span;
    });
  }

  take(faces: Faces, cells: F64s, out: F64s): F64s {
    faces.integrateOnto(cells, out);
    this.geometry.space.kernels.divide(out.length, out, this.spans[faces.axis], out);
    return out;
  }
}

/** For `upwind`: each face has the viscosity of the mean concentration there. */
export class FaceViscosity {
  readonly #means: FaceMeans;
  readonly #axes: { concentration: F64s; viscosity: Law }[];

  constructor(
    geometry: Geometry,
    rock: Rock,
    law: number | FieldFormula,
    private readonly concentration: F64s,
  ) {
    const { space, faces } = geometry;
    this.#means = new FaceMeans(geometry, rock.active);
    this.#axes = faces.map((own) => {
      const mean = this.#means.take(own, concentration, space.f64(own.count));
      return { concentration: mean, viscosity: new Law(space, law, mean, "fluids.viscosity") };
    });
  }

  /** The transmissibilities must be those of unit viscosity. */
  apply({ axes, geometry }: FaceFlow): void {
    for (const { faces, transmissibility } of axes) {
      const { concentration, viscosity } = this.#axes[faces.axis];
      this.#means.take(faces, this.concentration, concentration);
      geometry.space.kernels.divide(faces.count, transmissibility, viscosity.at(), transmissibility);
    }
  }
}

/** A whole step would swing between too fast and too slow where inertia rules. */
const RELAXATION = 0.7;
const LIMITS = {
  name: "Picard's iteration for inertia",
  tolerance: 1e-9,
  maxIterations: 200,
  hint: "Check the size and unit of rock.forchheimer, or leave the scheme out.",
};

/**
 * For `characteristic`: Forchheimer's drag with a speed on each face, from its own velocity and the mean of the four
 * nearest along each other axis. The speed is frozen for a solve, and relaxed between solves.
 */
export class FaceInertia {
  readonly #flow: FaceFlow;
  readonly #means: FaceMeans;
  readonly #forchheimer: Coefficient;
  readonly #forces: (Coefficient | undefined)[];
  /** By axis: the faces' areas, the flux that the speed is taken from, and Darcy's own coefficients. */
  readonly #axes: { area: F64s; flux: F64s; darcy: F64s; drive: F64s; drag: F64s }[];
  #isAtRest = true;

  constructor(
    private readonly equation: PressureEquation,
    private readonly rock: Rock,
    { rock: { forchheimer = 0 }, bodyForce }: MiscibleSettings,
  ) {
    const { geometry, axes } = (this.#flow = equation.flow);
    const { space, grid } = geometry;
    this.#means = new FaceMeans(geometry, rock.active);
    const meaning = { key: "rock.forchheimer", kind: kinds.perLength, range: "nonNegative" } as const;
    this.#forchheimer = new Coefficient(rock.cells, forchheimer, meaning);
    this.#forces = components(grid, bodyForce, "bodyForce").map((field, axis) => {
      const sites = field instanceof Float64Array ? rock.cells : Lattice.faces(space, grid, axis);
      const key = `bodyForce.${grid.axisNames[axis]}`;
      return field ? new Coefficient(sites, field, { key, kind: kinds.forcePerVolume }) : undefined;
    });
    this.#axes = axes.map((own) => {
      const [flux, darcy, drive, drag] = [0, 1, 2, 3].map(() => space.f64(own.faces.count));
      own.drive ??= space.f64(own.faces.count);
      return { area: own.faces.areas(space), flux, darcy, drive, drag };
    });
  }

  solve(time: number, density: F64s, onProgress: () => void): FlowHealth {
    const { combine, copy } = this.#flow.geometry.space.kernels;
    const { axes } = this.#flow;
    let [health, iterations] = [{ residual: 0, massBalance: 0, iterations: 0 }, 0];
    this.#start(time, density);
    this.#setTransmissibility();
    const system = {
      findStep: (): void => {
        this.equation.prepare();
        health = this.equation.solve(onProgress);
        iterations += health.iterations;
      },
      advance: (): number => {
        const share = this.#isAtRest ? 1 : RELAXATION;
        this.#axes.forEach(({ flux }, axis) =>
          combine(flux.length, 1 - share, flux, share, axes[axis].flux, flux),
        );
        this.#isAtRest = false;
        return this.#setTransmissibility();
      },
    };
    const { iterations: nonlinearIterations } = solveNonlinear(system, LIMITS, onProgress);
    this.#axes.forEach(({ darcy, drive }, axis) => {
      copy(darcy.length, darcy, axes[axis].transmissibility);
      copy(drive.length, drive, axes[axis].drive as F64s);
    });
    return { ...health, iterations, nonlinearIterations };
  }

  /** Keeps Darcy's coefficients, adds the body force, and finds each face's drag for a unit of speed over Darcy's. */
  #start(time: number, density: F64s): void {
    const { space } = this.#flow.geometry;
    const { combine, copy, divide, multiply } = space.kernels;
    this.#flow.axes.forEach(({ faces, transmissibility, drive: total }, axis) => {
      const { area, darcy, drive, drag } = this.#axes[axis];
      const [n, force] = [faces.count, this.#forces[axis]?.at(time)];
      copy(n, transmissibility, darcy);
      copy(n, total as F64s, drive);
      if (force?.length === n) multiply(n, force, this.#means.spans[axis], drag);
      else if (force) faces.integrateOnto(force, drag);
      if (force) combine(n, 1, drive, 1, drag, total as F64s);
      space.scratch((scope) => {
        const [inertia, net] = [scope.f64(density.length), scope.f64(density.length).fill(1)];
        multiply(net.length, this.#forchheimer.at(time), density, inertia);
        // Only the net share of the rock conducts, so the fluid is faster there.
        for (let power = 0; power < 2; power++) this.rock.applyNetToGross(axis, net);
        divide(net.length, inertia, net, inertia);
        faces.integrateOnto(inertia, drag);
      });
      divide(n, drag, area, drag);
      multiply(n, drag, darcy, drag);
    });
  }

  /** Returns its largest relative change. */
  #setTransmissibility(): number {
    const { space, grid } = this.#flow.geometry;
    const { addProducts, combine, divide, maxAbs, multiply, scaleAndShift, squareRoots } = space.kernels;
    return space.scratch((scope) => {
      const halves = scope.f64(Math.max(...grid.shape)).fill(0.5);
      const velocities = this.#axes.map(({ area, flux }, axis) => {
        const [normal, centred] = [scope.f64(flux.length), scope.f64(grid.cellCount)];
        divide(flux.length, flux, area, normal);
        scope.kernels.weighFacesOntoCells(
          this.#flow.axes[axis].faces.record,
          normal,
          halves,
          halves,
          centred,
        );
        return { normal, centred };
      });
      const changes = this.#flow.axes.map(({ faces, transmissibility }, axis) => {
        const [n, { darcy, drag }] = [faces.count, this.#axes[axis]];
        const [speed, work] = [scope.f64(n), scope.f64(n)];
        velocities.forEach(({ normal, centred }, along) => {
          const part = along === axis ? normal : this.#means.take(faces, centred, work);
          addProducts(n, 1, part, part, speed);
        });
        squareRoots(n, speed);
        multiply(n, speed, drag, work);
        scaleAndShift(n, 1, work, 1, work);
        const before = speed.write(transmissibility.view());
        divide(n, darcy, work, transmissibility);
        combine(n, 1, before, -1, transmissibility, before);
        divide(n, before, transmissibility, before);
        return maxAbs(n, before);
      });
      return Math.max(...changes);
    });
  }
}
