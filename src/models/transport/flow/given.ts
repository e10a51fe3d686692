import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { kinds } from "../../../core/quantities.js";
import { formatNumber } from "../../../core/text.js";
import { Coefficient, components } from "../../../mesh/coefficient.js";
import { FaceFlow } from "../../../volumes/face-flow.js";
import type { Geometry } from "../../../volumes/geometry.js";
import { Lattice } from "../../../volumes/lattice.js";
import { PressureEquation } from "../../../volumes/pressure-equation.js";
import type { Rock } from "../../../volumes/rock.js";
import type { CarrierSettings } from "../options.js";

/** Below this share of the largest flux, a flux or an imbalance is rounding. */
const ROUNDING = 1e-13;
/** Sampling a smooth flow at the faces leaves an imbalance of less than this share of the terms that should cancel. */
const SAMPLING_ERROR = 0.1;
/** A smaller correction, relative to the largest flux, is not worth a warning. */
const SLIGHT = 1e-3;

/** Sets to 0 the entries whose magnitude is at most `noise`. */
export function dropNoise({ space }: Geometry, values: F64s, noise: number): void {
  space.scratch((scope) => {
    const { largerOf, keepWhere, raiseTo, scale, scaleAndShift } = scope.kernels;
    const [n, excess] = [values.length, scope.f64(values.length)];
    scale(n, -1, values, excess);
    largerOf(n, values, excess, excess);
    scaleAndShift(n, 1, excess, -noise, excess);
    raiseTo(n, 0, excess);
    keepWhere(n, excess, values);
  });
}

export const largestOf = ({ space }: Geometry, arrays: readonly F64s[]): number =>
  Math.max(...arrays.map((values) => space.kernels.maxAbs(values.length, values)));

/** The face fluxes of a velocity that the user gave, brought into balance with the sources. */
export class GivenFlow {
  readonly faces: FaceFlow;
  readonly velocity: Coefficient[];
  /** The areas of the faces that fluid can pass. */
  readonly #areas: F64s[];
  #equation: PressureEquation | undefined;
  #largestCorrection = 0;

  constructor(
    private readonly geometry: Geometry,
    private readonly rock: Rock,
    private readonly settings: CarrierSettings,
  ) {
    const { space, grid } = geometry;
    this.faces = new FaceFlow(geometry);
    this.#areas = this.faces.axes.map(({ faces, transmissibility }) => {
      const areas = faces.areas(space);
      rock.transmissibility(faces, rock.active, transmissibility);
      space.kernels.keepWhere(faces.count, transmissibility, areas);
      return areas;
    });
    this.velocity = components(grid, settings.velocity, "velocity").map((field, axis) => {
      const sites = Lattice.faces(space, grid, axis);
      sites.mask = this.#areas[axis];
      return new Coefficient(sites, field ?? 0, {
        key: `velocity.${grid.axisNames[axis]}`,
        kind: kinds.velocity,
      });
    });
  }

  /** `source` is the rate into each cell. */
  moveTo(time: number, source: F64s, onProgress: (fraction: number) => void): void {
    const { geometry } = this;
    const fluxes = this.faces.axes.map(({ flux }) => flux);
    fluxes.forEach((flux, axis) =>
      geometry.space.kernels.multiply(flux.length, this.velocity[axis].at(time), this.#areas[axis], flux),
    );
    const largest = largestOf(geometry, [...fluxes, source]);
    for (const flux of fluxes) dropNoise(geometry, flux, ROUNDING * largest);
    if (this.settings.divergence === "sources" || this.#isBalanced(source, largest, time)) return;
    this.#project(source, onProgress);
    geometry.space.scratch((scope) =>
      this.faces.axes.forEach(({ flux }, axis) => {
        const change = scope.f64From(flux.read());
        scope.kernels.addProducts(flux.length, -1, this.velocity[axis].at(time), this.#areas[axis], change);
        this.#largestCorrection = Math.max(this.#largestCorrection, largestOf(geometry, [change]) / largest);
      }),
    );
  }

  warnings(): string[] {
    if (this.#largestCorrection <= SLIGHT) return [];
    return [
      `The velocity does not balance in every cell, so the nearest flow that does was used. It differs by up to ${formatNumber(100 * this.#largestCorrection, 2)} % of the largest flux.`,
    ];
  }

  /** Refuses an imbalance that is too large to come from sampling, unless the user has asked to remove it. */
  #isBalanced(source: F64s, largest: number, time: number): boolean {
    return this.geometry.space.scratch((scope) => {
      const { combine, copy, firstOutside, maxAbs, subtractOutflow, sumAbs } = scope.kernels;
      const n = source.length;
      const [imbalance, part] = [scope.f64(n), scope.f64(n)];
      copy(n, source, imbalance);
      let terms = sumAbs(n, source);
      for (const { faces, flux } of this.faces.axes) {
        subtractOutflow(faces.record, flux, part.fill(0));
        terms += sumAbs(n, part);
        combine(n, 1, imbalance, 1, part, imbalance);
      }
      const worst = maxAbs(n, imbalance);
      if (worst <= 10 * ROUNDING * largest) return true;
      const isSlight = sumAbs(n, imbalance) <= SAMPLING_ERROR * terms || worst <= SLIGHT ** 2 * largest;
      if (isSlight || this.settings.divergence === "remove") return false;
      const cell = firstOutside(n, imbalance, -0.999 * worst, 0.999 * worst);
      const verb = imbalance.view()[cell] > 0 ? "vanishes" : "appears";
      const when = time > 0 ? `, at t = ${formatNumber(time)} s` : "";
      throw new SiltflowError(
        "unbalanced",
        `This flow does not conserve the fluid: ${formatNumber(worst, 3)} m3/s ${verb} ${this.rock.cells.describe(cell)}${when}.`,
        {
          key: "velocity",
          hint: 'Correct it or its sources, or say "divergence: remove" for the nearest flow that does, or "divergence: sources" to let fluid enter and leave there.',
        },
      );
    });
  }

  /** Adds the potential flow that restores the balance. Sides that no fluid crosses stay closed. */
  #project(source: F64s, onProgress: (fraction: number) => void): void {
    const { space } = this.geometry;
    for (const axis of this.faces.axes) {
      axis.drive ??= space.f64(axis.faces.count);
      space.kernels.divide(axis.faces.count, axis.flux, axis.transmissibility, axis.drive);
    }
    let isStale = !this.#equation;
    for (const condition of this.faces.conditions) {
      const kind = this.faces.grossBoundaryFlow([condition.side]) > 0 ? "pressure" : "outflow";
      isStale ||= kind !== condition.kind;
      condition.kind = kind;
    }
    this.#equation ??= new PressureEquation(this.faces, this.rock.volume, this.settings.solver);
    this.#equation.source = source;
    if (isStale) this.#equation.prepare();
    this.#equation.solve(onProgress);
  }
}
