import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { byAxis } from "../../mesh/grid.js";
import type { TimeStep } from "../../solvers/step-controller.js";
import { timelineOf } from "../../volumes/changes.js";
import { ExtrapolatedFlow } from "./carrier.js";
import { MixtureFlow } from "./flow.js";
import { Inlets } from "./inlets.js";
import type { MiscibleSettings } from "./options.js";
import { Pace } from "./pace.js";
import { Reservoir } from "./reservoir.js";
import type { MiscibleFields, MixtureFields } from "./result.js";
import type { Scheme } from "./schemes/scheme.js";
import { checkSubstances, cutsOwnSteps, initialOf, schemeOf, supplyOf } from "./substances.js";
import { checkWindows } from "./window.js";

/** The injected fluid or a component, with all that carries it. */
export interface Carried {
  inlets: Inlets;
  scheme: Scheme;
  /** Its mean in each cell of the flow. */
  means: F64s;
  /** The amount held at time 0. */
  initial: number;
}

/** The step over the time in which buoyancy acts. Extrapolation is stable up to 1, and longer steps of the user's get a warning. */
const [BUOYANT_STEP, ROCKING_STEP] = [0.8, 2];

/** The state of a run, and its steps: transport in the extrapolated flow, and then the flow again. */
export class Displacement {
  readonly reservoir: Reservoir;
  readonly flow: MixtureFlow;
  readonly carrier: ExtrapolatedFlow;
  readonly pace: Pace;
  readonly solvent: Carried;
  readonly components: Carried[];
  /** Of fluid since time 0, in m³. */
  readonly volumes = { injected: 0, produced: 0 };
  readonly warnings: string[] = [];
  time = 0;
  #solvedAt = NaN;
  /** The solvent's means at the start of the last step, and the fastest that one of them then changed, in 1/s. */
  readonly #before: F64s;
  #fastestChange = 0;

  /** `report` is called often, so that a run can be cancelled. */
  constructor(
    readonly settings: MiscibleSettings,
    private readonly report: () => void,
  ) {
    checkSubstances(settings);
    checkWindows(settings);
    const reservoir = (this.reservoir = new Reservoir(settings));
    const { space, refinement, rock } = reservoir;
    const means = refinement.meanUp(initialOf(reservoir, settings).at(0), space.f64(rock.cells.count));
    this.#before = space.f64(means.length);
    this.flow = new MixtureFlow(refinement.coarse, rock, settings, means);
    const hasConcentration = (source: number): boolean =>
      settings.sources[source].concentration !== undefined;
    this.carrier = new ExtrapolatedFlow(this.flow, refinement, hasConcentration);

    this.solvent = this.#carry(means);
    this.components = settings.components.map((_, index) =>
      this.#carry(space.f64(means.length), { index, solvent: this.solvent.scheme.concentration }),
    );
    const schedules = [...this.flow.schedules, ...this.all.flatMap(({ inlets }) => inlets.schedules)];
    const { wells, boundary, sources, components, time } = settings;
    // The share that a component can enter is a formula of c, and not of the time.
    const written = [wells, boundary, sources, components.map(({ accessible: _, ...rest }) => rest)];
    const { jumps } = timelineOf(space, schedules, written, time.end);
    this.pace = new Pace(settings, reservoir.cells.count, jumps);
  }

  get all(): Carried[] {
    return [this.solvent, ...this.components];
  }

  /** Brings the flow up to the present, unless it is there. */
  solveFlow(): void {
    if (this.#solvedAt === this.time) return;
    const afterJump = this.pace.afterJump(this.time);
    const isFresh = afterJump !== undefined;
    this.flow.solve(afterJump ?? this.time, this.report);
    this.carrier.record((this.#solvedAt = this.time), isFresh);
    // With no step to go by, the front is taken to be in the fastest cell.
    if (isFresh) this.#fastestChange = this.carrier.turnover(this.reservoir.poreVolume.coarse);
  }

  /** Carries everything over the next step of the flow. */
  advance(): void {
    const { combine, copy, maxAbs } = this.reservoir.space.kernels;
    const [{ means }, before] = [this.solvent, this.#before];
    const { substeps = 1 } = this.settings.time;
    this.solveFlow();
    const step = this.#nextStep();
    copy(means.length, means, before);
    const length = step.length / substeps;
    for (let part = 1; part <= substeps; part++) {
      const to = part === substeps ? step.to : step.from + part * length;
      this.#transport({ from: this.time, to, length });
    }
    combine(means.length, 1, means, -1, before, before);
    this.#fastestChange = maxAbs(before.length, before) / step.length;
  }

  mixtureFields(): MixtureFields {
    const { refinement, cells, space } = this.reservoir;
    const { grid, faces } = refinement.fine;
    this.solveFlow();
    return {
      concentration: this.solvent.scheme.concentration.read(),
      components: this.byComponent(({ scheme }) => scheme.concentration.read()),
      pressure: space.scratch((scope) => {
        const pressure = refinement.copyDown(this.flow.phase.equation.pressure, scope.f64(cells.count));
        scope.kernels.keepWhere(cells.count, this.reservoir.poreVolume.fine, pressure);
        return pressure.read();
      }),
      velocity: byAxis(grid, (axis) => faces[axis].velocities(this.carrier.flux[axis])),
    };
  }

  fields(): MiscibleFields {
    const { refinement, cells, space, rock, poreVolume } = this.reservoir;
    const mixture = this.mixtureFields();
    const dispersive = this.solvent.scheme.dispersiveFlux?.();
    const { permeability } = this.flow.phase.medium.atCells;
    const read = new Map(
      [...new Set(permeability)].map((own) => [
        own,
        space.scratch((scope) => refinement.copyDown(own.at(this.time), scope.f64(cells.count)).read()),
      ]),
    );
    return {
      ...mixture,
      flux: byAxis(cells.grid, (axis) => this.carrier.flux[axis].read()),
      ...(dispersive && { dispersiveFlux: byAxis(cells.grid, (axis) => dispersive[axis]) }),
      permeability: byAxis(rock.cells.grid, (axis) => read.get(permeability[axis]) as Float64Array),
      active: Uint8Array.from(poreVolume.fine.view(), (volume) => Number(volume > 0)),
    };
  }

  byComponent<Value>(valueOf: (component: Carried, index: number) => Value): Record<string, Value> {
    return Object.fromEntries(
      this.components.map((own, index) => [this.settings.components[index].name, valueOf(own, index)]),
    );
  }

  #carry(means: F64s, component?: { index: number; solvent: F64s }): Carried {
    const { reservoir, settings } = this;
    const supply = supplyOf(settings, component?.index);
    const inlets = new Inlets(reservoir, this.flow.wells, this.carrier, means, settings, supply);
    const scheme = schemeOf(reservoir, settings, inlets, component);
    reservoir.refinement.meanUp(scheme.concentration, means);
    return { inlets, scheme, means, initial: scheme.held() };
  }

  #nextStep(): TimeStep {
    const { flow, pace, settings } = this;
    const buoyancy = flow.buoyancyRate(this.reservoir.poreVolume.coarse);
    const allowed = Math.min(settings.time.maxChange / this.#fastestChange, BUOYANT_STEP / buoyancy);
    const step = pace.next(flow.isCoupled ? allowed : Infinity);
    if (step.length * buoyancy > ROCKING_STEP && this.warnings.length === 0) {
      this.warnings.push(
        `Steps of ${formatNumber(step.length, 3)} s may be too long for buoyancy, which acts within ${formatNumber(1 / buoyancy, 3)} s. Leave out time.steps and time.step to have them chosen.`,
      );
    }
    return step;
  }

  #transport(step: TimeStep): void {
    const { carrier, volumes } = this;
    // The papers' steps take the flow at their end. For several steps in one flow, that of their middle is right.
    carrier.moveTo(cutsOwnSteps(this.settings) ? step.from + step.length / 2 : step.to);
    volumes.injected += step.length * carrier.total.injected;
    volumes.produced += step.length * carrier.total.produced;
    for (const { scheme, means } of this.all) {
      scheme.advance(step, carrier, this.report);
      this.reservoir.refinement.meanUp(scheme.concentration, means);
      if (!Number.isFinite(this.reservoir.space.kernels.sum(means.length, means))) {
        throw new SiltflowError(
          "not-converged",
          `The transport diverged before t = ${formatNumber(step.to)} s.`,
          {
            hint: "Take shorter steps, or leave the scheme out.",
          },
        );
      }
    }
    this.time = step.to;
  }
}
