// The flow, the solids and the user's data on one mesh: all that its two schemes share.
import type { F64List, F64s, I32s, KernelRecord } from "../../../../bindings/workspace.js";
import { kinds } from "../../../core/quantities.js";
import type { RunControl } from "../../../core/progress.js";
import type { Components } from "../../../elements/fields.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import { MeshSites } from "../../../elements/sites.js";
import type { Medium } from "../../../elements/viscous/medium.js";
import type { ViscousSide } from "../../../elements/viscous/options.js";
import { ViscousFlow } from "../../../elements/viscous/viscous-flow.js";
import { Coefficient, components } from "../../../mesh/coefficient.js";
import { fractionField } from "../../../solids/concentration-field.js";
import { loadCurve } from "../../../solids/curves.js";
import type { Material } from "../../../solids/material.js";
import { Mixture } from "../mixture.js";
import type { SuspensionSettings } from "../options.js";
import { Tilt } from "../tilt.js";
import { exitsOf, GivenSolids, Openings } from "./openings.js";
import type { StepSolver } from "./step-solver.js";
import { Volumes } from "./volumes.js";

/** The relative residual of an iterative solve for the flow. What that leaves unbalanced is then removed exactly. */
const FLOW_TOLERANCE = 1e-6;

/** An inflow is a plug: under one pressure, the weight of the solids would drive flow both ways through an opening. */
function viscousSidesOf(boundary: SuspensionSettings["boundary"]): Record<string, ViscousSide | undefined> {
  return Object.fromEntries(
    Object.entries(boundary).map(([name, side]) => [
      name,
      side && { ...side, inflow: undefined, plugFlow: side.inflow },
    ]),
  );
}

export interface MeshScheme {
  readonly solver: StepSolver;
  /** Solves for the flow at time 0. */
  start(): void;
  /** Hears that the last step, or the start, stands. */
  keep?(): void;
  /**
   * Leaves the flow and the solids of the step's end, or throws `not-converged`. `foreseen` has the cells' means as
   * they are expected then, and `amount` gives a usual volume of solids, with the data as they last were.
   */
  step(from: number, to: number, foreseen: F64s, amount: () => number): void;
}

export class Coupling {
  readonly flow: ViscousFlow;
  readonly openings: Openings;
  readonly mixture: Mixture;
  readonly volumes: Volumes;
  readonly tilt: Tilt;
  readonly laws: Record<"viscosity" | "buoyancy", KernelRecord<"LawCurve">>;
  /** By cell, and at each corner: as at the start of the step. */
  readonly mean: F64s;
  readonly lastVelocity: Components[];
  /** The flow's, at each corner, axis by axis. */
  readonly velocity: F64List;
  /** What each cone gains, in m³/s. */
  readonly source: F64s | undefined;
  flowSolves = 0;
  readonly #lastValue: F64s;
  readonly #sites: MeshSites;
  readonly #sourceRate: Coefficient | undefined;
  readonly #bodyForce: (Coefficient | undefined)[];
  readonly #force: Components | undefined;
  readonly #sideFlows: F64List;
  readonly #exits: I32s;

  constructor(
    geometry: MeshGeometry,
    settings: SuspensionSettings,
    material: Material,
    readonly control: RunControl,
  ) {
    const { space, dimension, cells } = geometry;
    const { boundary, method, liquid, initial = 0, source, bodyForce } = settings;
    const isCentred = method.scheme === "dfve-centred";
    const printed = {
      scheme: "dfve-p1-p0",
      penalty: method.penalty,
      penaltyViscosity: liquid.viscosity,
    } as const;
    const flow = (this.flow = new ViscousFlow(
      geometry,
      viscousSidesOf(boundary),
      isCentred ? printed : { tolerance: FLOW_TOLERANCE },
    ));
    const openings = (this.openings = new Openings(geometry, flow.layout, settings, material));
    const sites = (this.#sites = MeshSites.cells(geometry));
    const start = new GivenSolids(sites, fractionField(initial, material.densities), "initial", material);
    openings.sample([{ at: Array<number>(dimension).fill(1 / dimension), weight: 1 }], 0);
    start.sample(cells.centre);
    const mixture = (this.mixture = new Mixture(material, settings, openings.greatest || start.greatest));
    const volumes = (this.volumes = new Volumes(flow, mixture.speed, openings.passes(), !isCentred));
    volumes.begin((at) => start.sample(at));
    this.mean = volumes.means(volumes.before, geometry.scalar());
    this.lastVelocity = cells.centre.map(() => geometry.vector());
    this.#lastValue = space.f64(volumes.size);
    this.velocity = space.list(flow.velocity.flatMap(({ parts }) => parts));
    this.tilt = new Tilt(space, settings.tilt, dimension);
    this.laws = {
      viscosity: loadCurve(space, mixture.viscosity),
      buoyancy: loadCurve(space, mixture.buoyancy),
    };

    this.#sourceRate =
      source === undefined
        ? undefined
        : new Coefficient(sites, source, { key: "source", kind: kinds.perTime });
    this.source = this.#sourceRate && space.f64(volumes.size);
    this.#bodyForce = components(sites, bodyForce, "bodyForce").map((field, axis) =>
      field === undefined
        ? undefined
        : new Coefficient(sites, field, {
            key: `bodyForce.${sites.axisNames[axis]}`,
            kind: kinds.forcePerVolume,
          }),
    );
    this.#force = bodyForce && geometry.vector();
    this.#sideFlows = space.list(flow.sideFlow);
    this.#exits = space.i32From(exitsOf(flow.layout, cells.corners));
    this.moveTo(0);
  }

  /** All of the user's that may change with time. */
  get coefficients(): Coefficient[] {
    const inside = [this.tilt.angle, this.#sourceRate, ...this.#bodyForce].filter((own) => own !== undefined);
    return [...inside, ...this.flow.coefficients, ...this.openings.coefficients];
  }

  /** Keeps the solids and the velocity, for a step that fails to go back to. */
  save(): void {
    const { geometry, size, value } = this.volumes;
    geometry.space.kernels.copy(size, value, this.#lastValue);
    this.flow.velocity.forEach((own, corner) => geometry.copy(own, this.lastVelocity[corner]));
  }

  restore(): void {
    const { geometry, size, value } = this.volumes;
    geometry.space.kernels.copy(size, this.#lastValue, value);
    this.flow.velocity.forEach((own, corner) => geometry.copy(this.lastVelocity[corner], own));
  }

  /** Gives the volumes the gravity, the sides' concentrations and the source of that time. */
  moveTo(time: number): void {
    const { volumes, source } = this;
    const rate = this.#sourceRate;
    volumes.down.write(this.tilt.down(time));
    volumes.given.write(this.openings.sample(volumes.rule, time));
    if (rate && source) volumes.gather((at) => (this.#sites.moveTo(at), rate.at(time)), source);
  }

  /** Solves for the flow in that medium, with the user's body force added, and gives it to the volumes. */
  solveFlow(time: number, medium: Medium): void {
    const { flow, volumes } = this;
    const { space, count, zeros } = flow.geometry;
    const total = this.#force;
    const force: Medium["force"] = (at) => {
      const own = medium.force?.(at);
      this.#sites.moveTo(at);
      total?.parts.forEach((part, axis) =>
        space.kernels.combine(
          count,
          1,
          own?.[axis] ?? zeros,
          1,
          this.#bodyForce[axis]?.at(time) ?? zeros,
          part,
        ),
      );
      return total?.parts ?? [];
    };
    flow.solve({ ...medium, time, ...(total && { force, forceDegree: 5 }) }, this.control);
    this.flowSolves++;
    space.kernels.takeBalancedFlows(
      flow.record,
      this.#sideFlows,
      this.#exits.length,
      this.#exits,
      volumes.flow,
    );
  }
}
