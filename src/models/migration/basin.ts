// A basin in Wasm memory: its state, its sources, and its account of the oil.
import { type F64s, type KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { requireMemory } from "../../core/memory.js";
import { missingKey } from "../../core/schema.js";
import { units } from "../../core/units.js";
import { gridOf } from "../../mesh/domain.js";
import { sampleBeds } from "./beds.js";
import { Plan } from "./maps.js";
import { BasinNetwork } from "./network.js";
import { OPENINGS, type Settings } from "./options.js";
import { closedCompartments, type Flow, FLOWS, placeSources, requireRoom, type Source } from "./sources.js";

/** With oil in every cell, and GMRES at its longest. */
const BYTES_PER_CELL = 1800;

const STATE = [
  "potential",
  "excess",
  "held",
  "saturation",
  "saturationSlope",
  "waterMobility",
  "waterSlope",
  "oilMobility",
  "oilSlope",
  "oilSource",
  "waterSource",
  "withdrawal",
] as const;

/** Solves a step from the basin's potentials, which it leaves at the answer with their conductances, or throws `not-converged`. */
export interface Scheme {
  solve(duration: number): void;
  /** In all, with those of steps that failed. */
  readonly work: { iterations: number; linearIterations: number };
  /** Whether a step starts better from an extrapolation than from the state before it. */
  readonly takesGuess: boolean;
}

export class Basin {
  readonly space = new Workspace();
  readonly warnings: string[] = [];
  readonly network: BasinNetwork;
  readonly sources: Source[];
  readonly waterViscosity: number;
  readonly closed: number[][];
  readonly record: KernelRecord<"Basin">;
  readonly arrays: Record<
    (typeof STATE)[number] | "waterConductance" | "oilConductance" | "poreVolume",
    F64s
  >;
  /** 1 over the pore volume, and 0 where there is no rock. */
  readonly perPoreVolume: F64s;
  /** The oil that each cell gains in the step last solved, in m³. */
  readonly gains: F64s;
  /** The volumes since time 0, in m³. What has `left` is water and oil in turn for each opening, and then for withdrawals. */
  readonly totals = { oil: 0, water: 0, withdrawal: 0, left: new Float64Array(2 * OPENINGS.length + 2) };
  readonly #leaving: F64s;
  readonly #feeds: ((rate: number, into: F64s) => void)[];
  #entering: Record<Flow, number> = { oil: 0, water: 0, withdrawal: 0 };

  constructor(readonly settings: Settings) {
    const { space } = this;
    const { fluid, beds, boundary, time } = settings;
    const grid = gridOf(settings.domain);
    if (grid.dimension !== 2 || grid.radial || grid.depth || grid.thickness !== 1)
      throw new SiltflowError("bad-value", "This must be a plan in x and y alone.", {
        key: "domain",
        hint: "Depths come from the beds, and a bed's layers resolve it in 3D.",
      });
    if (beds.length === 0) throw missingKey("beds");
    if (!fluid) throw missingKey("fluid");
    if (fluid.oil.density >= fluid.water.density)
      throw new SiltflowError("bad-value", "The oil must be lighter than the water.", {
        key: "fluid.oil.density",
      });
    this.waterViscosity = fluid.water.viscosity;
    const layers = beds.reduce((sum, bed) => sum + bed.layers, 0);
    requireMemory((grid.shape[0] + 2) * (grid.shape[1] + 2) * layers, BYTES_PER_CELL, "domain.cells");

    const plan = new Plan(grid, this.warnings);
    const buoyancy = (fluid.water.density - fluid.oil.density) * (fluid.gravity ?? units.gravity);
    const network = (this.network = new BasinNetwork(plan, sampleBeds(plan, beds), boundary, buoyancy));
    this.sources = placeSources(plan, network, settings.sources);
    this.closed = closedCompartments(network);
    requireRoom(network, this.closed, this.sources, time.end);

    const { size, transmissibility } = network;
    this.arrays = {
      ...(Object.fromEntries(STATE.map((name) => [name, space.f64(size)])) as Record<
        (typeof STATE)[number],
        F64s
      >),
      waterConductance: space.f64(transmissibility.length),
      oilConductance: space.f64(transmissibility.length),
      poreVolume: space.f64From(network.poreVolume),
    };
    this.record = space.record("Basin", {
      ...this.arrays,
      size,
      directions: network.toLink.length,
      toNeighbour: space.i32From(network.toNeighbour),
      toLink: space.i32From(network.toLink),
      role: space.i32From(network.role),
      transmissibility: space.f64From(transmissibility),
      head: space.f64From(network.head),
      entryPressure: space.f64From(network.spread((bed, place) => bed.entryPressure[place])),
      poreSizeIndex: space.f64From(network.spread((bed, place) => bed.poreSizeIndex[place])),
      movable: space.f64From(network.spread((bed, place) => 1 - bed.residualWater[place])),
      fluidity: space.f64From([1 / fluid.water.viscosity, 1 / fluid.oil.viscosity]),
    });
    this.perPoreVolume = space.f64From(network.poreVolume.map((volume) => volume && 1 / volume));
    [this.gains, this.#leaving] = [space.f64(size), space.f64(this.totals.left.length)];
    this.#feeds = this.sources.map((source) => this.#feedOf(source));
    this.#start();
  }

  /** In m³. */
  get oilInPlace(): number {
    return this.space.kernels.dot(this.network.size, this.arrays.held, this.arrays.poreVolume);
  }

  /** Sets the sources to their means over a step. */
  feed(from: number, to: number): void {
    const { oilSource, waterSource, withdrawal } = this.arrays;
    const targets = { oil: oilSource.fill(0), water: waterSource.fill(0), withdrawal: withdrawal.fill(0) };
    this.#entering = { oil: 0, water: 0, withdrawal: 0 };
    for (const [index, { rates }] of this.sources.entries()) {
      for (const flow of FLOWS) {
        const rate = rates[flow].volume(from, to) / (to - from);
        if (rate > 0) this.#feeds[index](rate, targets[flow]);
        this.#entering[flow] += rate;
      }
    }
  }

  /** Finds `gains` for a step that has been solved. */
  measure(duration: number): void {
    this.space.kernels.basinGains(this.record, duration, OPENINGS.length, this.gains, this.#leaving.fill(0));
  }

  /**
   * Takes the step that has been measured. The oil is moved by the fluxes, so that it is conserved to rounding, and what the
   * solve left unbalanced is made good in the next step.
   */
  accept(duration: number): void {
    const { held } = this.arrays;
    this.space.kernels.addProducts(held.length, 1, this.gains, this.perPoreVolume, held);
    for (const flow of FLOWS) this.totals[flow] += this.#entering[flow] * duration;
    this.#leaving.view().forEach((rate, at) => (this.totals.left[at] += rate * duration));
  }

  #feedOf(source: Source): (rate: number, into: F64s) => void {
    const { space } = this;
    const [cells, shares, taken] = [
      space.i32From(source.cells),
      space.f64From(source.shares),
      space.f64(source.cells.length),
    ];
    return (rate, into) => {
      space.kernels.gather(cells.length, cells, into, taken);
      space.kernels.combine(cells.length, 1, taken, rate, shares, taken);
      space.kernels.scatter(cells.length, cells, taken, into);
    };
  }

  #start(): void {
    const { network, arrays } = this;
    arrays.potential.write(network.outside);
    arrays.held.write(network.spread((bed, place) => bed.initialOil[place]));
    arrays.excess.write(
      network.spread(({ initialOil, residualWater, poreSizeIndex, entryPressure }, place) => {
        const wet = 1 - initialOil[place] / (1 - residualWater[place]);
        return entryPressure[place] * (wet ** (-1 / poreSizeIndex[place]) - 1);
      }),
    );
    this.space.kernels.basinRefresh(this.record);
  }
}
