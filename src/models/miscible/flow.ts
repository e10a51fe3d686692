// The flow of the mixture, on the grid that the user gave.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { missingKey, requireKnownKeys } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { Coefficient } from "../../mesh/coefficient.js";
import { specificWeight } from "../../volumes/flow/fluid.js";
import type { FlowHealth } from "../../volumes/flow/forchheimer.js";
import { SinglePhaseFlow } from "../../volumes/flow/single-phase.js";
import type { Geometry } from "../../volumes/geometry.js";
import type { Rock } from "../../volumes/rock.js";
import { FaceInertia, FaceViscosity } from "./face-laws.js";
import { Law, mixingLaw } from "./mixture.js";
import type { MiscibleSettings } from "./options.js";
import { Wells } from "./wells.js";

/** The sides but those that only hold a concentration. */
export function openSides(boundary: MiscibleSettings["boundary"]): MiscibleSettings["boundary"] {
  return Object.fromEntries(
    Object.entries(boundary).filter(
      ([, side]) => side && !(side.fixed && (side.pressure ?? side.flux ?? side.inflow) === undefined),
    ),
  );
}

export class MixtureFlow {
  readonly phase: SinglePhaseFlow;
  readonly wells: Wells;
  /** Whether the concentration acts on the flow. */
  readonly isCoupled: boolean;
  /** For each entry of `sources` that adds or takes fluid, the rate into each cell in m³/s. */
  readonly sources: { index: number; rates: F64s; field: Coefficient }[];
  /** Iterations add up over the solves, and the rest are the worst. */
  readonly health: FlowHealth = { iterations: 0, residual: 0, massBalance: 0 };
  readonly #viscosity: Law;
  readonly #density: Law | undefined;
  readonly #gravity: number[];
  readonly #faceViscosity: FaceViscosity | undefined;
  readonly #faceInertia: FaceInertia | undefined;
  readonly #isSteady: boolean;
  #isPrepared = false;

  /** `concentration` is read anew at every solve. */
  constructor(
    private readonly geometry: Geometry,
    private readonly rock: Rock,
    settings: MiscibleSettings,
    concentration: F64s,
  ) {
    const { space, grid } = geometry;
    requireKnownKeys(
      settings.boundary,
      grid.sides.map(({ name }) => name),
      "boundary",
    );
    const [viscosity, density] = [
      mixingLaw(settings.fluids, "viscosity"),
      mixingLaw(settings.fluids, "density"),
    ];
    if (viscosity === undefined) throw missingKey("fluids.resident.viscosity");
    const shared = {
      ...settings,
      fluid: { viscosity: 1, density: 1 },
      boundary: openSides(settings.boundary),
      sources: [],
    };
    this.#gravity = specificWeight(grid, shared) ?? grid.shape.map(() => 0);
    this.#viscosity = new Law(space, viscosity, concentration, "fluids.viscosity");
    if (settings.rock.forchheimer || this.#gravity.some(Boolean)) {
      if (density === undefined)
        throw missingKey(
          "fluids.resident.density",
          `${settings.rock.forchheimer ? "Inertia" : "Gravity"} needs it.`,
        );
      this.#density = new Law(space, density, concentration, "fluids.density");
    }
    this.isCoupled = this.#viscosity.varies || this.#density?.varies === true;

    if (settings.scheme === "upwind" && this.#viscosity.varies)
      this.#faceViscosity = new FaceViscosity(geometry, rock, viscosity, concentration);
    const hasFaceInertia = settings.scheme === "characteristic" && Boolean(settings.rock.forchheimer);
    const mixture = {
      viscosity: this.#faceViscosity ? space.f64(grid.cellCount).fill(1) : this.#viscosity.at(),
      density: this.#density?.at(),
    };
    const fluid = { viscosity: mixture.viscosity.view()[0], density: mixture.density?.view()[0] };
    this.phase = new SinglePhaseFlow(
      geometry,
      rock,
      { ...shared, fluid, ...(hasFaceInertia && { rock: {}, bodyForce: undefined }) },
      this.isCoupled ? { mixture } : {},
    );
    if (hasFaceInertia) this.#faceInertia = new FaceInertia(this.phase.equation, rock, settings);
    this.wells = new Wells(rock, settings.wells, this.#gravity);
    this.phase.equation.storage = this.wells.storage;
    this.sources = settings.sources.flatMap(({ distributed }, index) => {
      if (distributed === undefined) return [];
      const meaning = { key: `sources.${index}.distributed`, kind: kinds.perTime };
      return {
        index,
        rates: space.f64(grid.cellCount),
        field: new Coefficient(rock.cells, distributed, meaning),
      };
    });
    const given = [...this.phase.coefficients, ...this.schedules, ...this.sources.map(({ field }) => field)];
    this.#isSteady = !this.isCoupled && !hasFaceInertia && !given.some(({ varies }) => varies);
    const { pressure } = settings.initial;
    if (pressure !== undefined) this.phase.equation.pressure.fill(pressure);
  }

  /** The values whose jumps in time a step should end on. */
  get schedules(): Coefficient[] {
    return [...this.wells.list.map(({ target }) => target), ...this.phase.boundary.coefficients];
  }

  solve(time: number, onProgress: () => void): void {
    if (this.#isPrepared && this.#isSteady) return;
    const { phase, wells, health } = this;
    const { combine, multiply } = this.geometry.space.kernels;
    const [viscosity, density] = [this.#viscosity.at(), this.#density?.at()];
    const hasChanged = phase.medium.moveTo(time);
    this.#faceViscosity?.apply(phase.faces);
    phase.boundary.moveTo(time);
    phase.source.fill(0);
    for (const { rates, field } of this.sources) {
      multiply(rates.length, field.at(time), this.rock.volume, rates);
      combine(rates.length, 1, phase.source, 1, rates, phase.source);
    }
    wells.load(time, viscosity, density, phase.source);
    if (hasChanged || !this.#isPrepared) phase.prepare();
    this.#isPrepared = true;

    const { iterations, nonlinearIterations, residual, massBalance } = explaining(
      time,
      wells.list.length > 0 ? "wells" : "boundary",
      () =>
        this.#faceInertia && density
          ? this.#faceInertia.solve(time, density, onProgress)
          : phase.solve(onProgress),
    );
    wells.settle(time, phase.equation.pressure);
    health.iterations += iterations;
    if (nonlinearIterations)
      health.nonlinearIterations = (health.nonlinearIterations ?? 0) + nonlinearIterations;
    health.residual = Math.max(health.residual, residual);
    health.massBalance = Math.max(health.massBalance, massBalance);
  }

  /**
   * The fastest rate in 1/s at which buoyancy could level a disturbance of the layering, or let it grow. A flow that is
   * held for longer than the inverse would overshoot, and set even fluids at rest rocking.
   */
  buoyancyRate(poreVolume: F64s): number {
    if (!this.#density?.varies) return 0;
    const density = this.#density.at();
    const { space, grid } = this.geometry;
    return this.phase.faces.axes.reduce((total, { faces, transmissibility }, axis) => {
      if (this.#gravity[axis] === 0) return total;
      return space.scratch((scope) => {
        const edges = grid.edges[axis];
        const falls = scope.f64From(
          edges.slice(1).map((edge, i) => (this.#gravity[axis] * (edge - edges[i])) / 2),
        );
        const [steps, rate] = [scope.f64(faces.count), scope.f64(density.length)];
        scope.kernels.addInteriorFlux(faces.record, transmissibility, density, steps);
        scope.kernels.weighFacesOntoCells(faces.record, steps, falls, falls, rate);
        scope.kernels.divide(rate.length, rate, poreVolume, rate);
        return total + scope.kernels.maxAbs(rate.length, rate);
      });
    }, 0);
  }
}

/** Puts a solve's errors in this model's terms. Rates that do not balance are blamed on the key `rates`. */
function explaining<Result>(time: number, rates: string, solve: () => Result): Result {
  try {
    return solve();
  } catch (cause) {
    if (!(cause instanceof SiltflowError) || cause.code === "aborted") throw cause;
    const { code, reason, key, hint } = cause;
    const advice =
      "The fluids are incompressible: make the rates add up to 0, or put a well or a side on pressure.";
    throw new SiltflowError(code, `${reason.replace(/\.$/, "")}, at t = ${formatNumber(time)} s.`, {
      ...(code === "unbalanced" ? { key: rates, hint: advice } : { key, hint }),
      cause,
    });
  }
}
