import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { requireMemory } from "../../../core/memory.js";
import { missingKey, requireKnownKeys } from "../../../core/schema.js";
import { formatCount } from "../../../core/text.js";
import type { Coefficient } from "../../../mesh/coefficient.js";
import { gridOf } from "../../../mesh/domain.js";
import { Grid } from "../../../mesh/grid.js";
import type { FlowSettings } from "../../../volumes/flow/options.js";
import { SinglePhaseFlow } from "../../../volumes/flow/single-phase.js";
import { Sources } from "../../../volumes/flow/sources.js";
import { Geometry } from "../../../volumes/geometry.js";
import { locatorOf } from "../../../volumes/locate.js";
import { Rock } from "../../../volumes/rock.js";
import { needsGrid } from "../../../mesh/grid-only.js";
import { Watched } from "../../../volumes/changes.js";
import { type CarrierSettings, keysOf, refuseGiven, type SolvedFlow } from "../options.js";
import { dropNoise, GivenFlow, largestOf } from "./given.js";

/** An imbalance below this share of the largest flux is what a pressure solve leaves, not a source. */
const SOLVER_NOISE = 1e-9;

/** Upper estimates of the Wasm memory that a cell's flow takes, as for `darcy`. */
const flowBytesPerCell = ({ flow, rock }: CarrierSettings, dimension: number): number =>
  flow ? 100 : 250 + (rock.forchheimer ? 290 : 120) * dimension;

export function domainGrid({ domain }: Pick<CarrierSettings, "domain">): Grid {
  if (!domain) throw missingKey("domain");
  return gridOf(domain);
}

function solvedGrid({ grid, series }: SolvedFlow): Grid {
  // A result that has been copied to a worker has lost its classes.
  if (!("edges" in grid) || !Array.isArray(grid.edges)) throw needsGrid("flow");
  if (series.time.length > 0) {
    throw new SiltflowError(
      "unsupported",
      "This flow is transient, and its result keeps only the last fluxes.",
      {
        key: "flow",
        hint: "Give a steady one, or the keys of darcy, whose boundaries and rates may vary in time.",
      },
    );
  }
  return new Grid(grid.edges, grid.radial, grid.depth, grid.thickness);
}

/** Refuses the keys that would be ignored, since the flow comes from another. */
function refuseUnused(settings: CarrierSettings): void {
  const { flow, velocity, fluid, rock, boundary, sources } = settings;
  if (flow) {
    const rates = sources.map((source, index) => keysOf(`sources.${index}`, source, "rate", "distributed"));
    refuseGiven(
      Object.assign(keysOf("", settings, "domain", "velocity"), keysOf("rock", rock, "active"), ...rates),
      "The result under flow already gives this.",
    );
  }
  const sides = Object.entries(boundary).map(([name, side]) =>
    keysOf(`boundary.${name}`, side, "pressure", "flux", "inflow"),
  );
  const driving = Object.assign(
    keysOf("", settings, "fluid", "gravity", "bodyForce"),
    keysOf("rock", rock, "forchheimer"),
    ...sides,
  );
  if (flow || velocity)
    refuseGiven(driving, `This is for a computed flow, and ${flow ? "flow" : "velocity"} gives one.`);
  const isDriven = Object.values(driving).some((value) => value !== undefined) || sources.some(movesFluid);
  if (!flow && !velocity && !fluid && isDriven)
    throw missingKey("fluid.viscosity", "A computed flow needs it. Or give velocity.");
}

const movesFluid = ({ rate, distributed }: CarrierSettings["sources"][number]): boolean =>
  rate !== undefined || distributed !== undefined;

/** The sides and sources that move fluid. Sources keep their places. */
function drivesOf({ boundary, sources }: CarrierSettings): Pick<FlowSettings, "boundary" | "sources"> {
  const open = Object.entries(boundary).filter(
    ([, side]) => (side?.pressure ?? side?.flux ?? side?.inflow) !== undefined,
  );
  return {
    boundary: Object.fromEntries(open),
    sources: sources.map((source) => (movesFluid(source) ? source : undefined)),
  };
}

/** A computed flow can go round the cells that have no pores, which decks often leave active. */
function withoutSolidCells(geometry: Geometry, rock: Rock, options: CarrierSettings["rock"]): Rock {
  const active = geometry.space.scratch((scope) => rock.poreVolume(scope)?.read());
  const porous = active?.reduce((count, volume) => count + Number(volume > 0), 0);
  return porous && porous < rock.activeCells ? new Rock(geometry, { ...options, active }) : rock;
}

/** The flow that carries a solute or a particle: given, computed, or read from a result. It starts at time 0. */
export class Carrier {
  readonly geometry: Geometry;
  readonly rock: Rock;
  readonly poreVolume: F64s;
  readonly locate: (point: readonly number[], key: string) => number;
  /** In m³/s: through the faces of each axis, and into and out of each cell. */
  readonly flux: F64s[];
  readonly injection: F64s;
  readonly extraction: F64s;
  /** Where the fluxes' own divergence stands for sources: the rate into each cell beyond the user's. */
  readonly implied: F64s | undefined;
  /** All that the flow depends on. */
  readonly coefficients: Coefficient[];
  /** How often the flow has been found. */
  solves = 0;
  readonly #sources: Sources;
  readonly #source: F64s;
  readonly #given: GivenFlow | undefined;
  readonly #computed: SinglePhaseFlow | undefined;
  readonly #watched: Watched[];
  readonly #solidCells: number;
  #time = 0;

  /** `bytesPerCell` is the memory that the caller will take besides, on that many axes. */
  constructor(
    private readonly settings: CarrierSettings,
    bytesPerCell: (dimension: number) => number,
    onProgress: (fraction: number) => void,
  ) {
    refuseUnused(settings);
    const { flow, fluid } = settings;
    const grid = flow ? solvedGrid(flow) : domainGrid(settings);
    requireMemory(
      grid.cellCount,
      flowBytesPerCell(settings, grid.dimension) + bytesPerCell(grid.dimension),
      flow ? "flow" : "domain",
    );
    requireKnownKeys(
      settings.boundary,
      grid.sides.map(({ name }) => name),
      "boundary",
    );
    const space = new Workspace();
    const geometry = (this.geometry = new Geometry(space, grid));
    const active = flow ? Float64Array.from(flow.fields.active) : settings.rock.active;
    const whole = new Rock(geometry, { ...settings.rock, active });
    const rock = (this.rock = fluid ? withoutSolidCells(geometry, whole, settings.rock) : whole);
    this.#solidCells = whole.activeCells - rock.activeCells;
    this.poreVolume = this.#checkedPoreVolume();
    this.locate = locatorOf(grid, rock);
    [this.injection, this.extraction, this.#source] = Array.from({ length: 3 }, () =>
      space.f64(grid.cellCount),
    );
    if (flow || (!fluid && settings.divergence === "sources")) this.implied = space.f64(grid.cellCount);

    const drives = drivesOf(settings);
    if (fluid) this.#computed = new SinglePhaseFlow(geometry, rock, { ...settings, fluid, ...drives });
    else if (!flow) this.#given = new GivenFlow(geometry, rock, settings);
    this.#sources = this.#computed?.sources ?? new Sources(rock, drives.sources, this.locate);
    this.flux =
      (this.#computed ?? this.#given)?.faces.axes.map(({ flux }) => flux) ??
      grid.axisNames.map((name) => space.f64From(flow?.fields.flux[name] ?? []));
    this.coefficients = [
      ...(this.#computed?.coefficients ?? this.#given?.velocity ?? []),
      ...this.#sources.distributed,
      ...this.#sources.points.map(({ rate }) => rate),
    ];
    this.#watched = this.coefficients.filter(({ varies }) => varies).map((each) => new Watched(space, each));
    this.#solve(onProgress);
  }

  get varies(): boolean {
    return this.#watched.length > 0;
  }

  /** Returns whether the flow changed. */
  moveTo(time: number): boolean {
    if (Math.max(0, ...this.#watched.map((each) => each.moveTo(time))) === 0) return false;
    this.#time = time;
    this.#solve(() => {});
    return true;
  }

  /** The rate in m³/s that the point source of that index injects into its cell. */
  pointRate(index: number, cell: number): number {
    const own = this.#sources.points[this.#rank(index, "rate")];
    return this.settings.sources[index].rate === undefined
      ? (this.implied?.view()[cell] ?? 0)
      : own.rate.at(this.#time).view()[0];
  }

  /** out = the rate in m³/s that the distributed source of that index injects into each cell, where it does. */
  fieldInjection(index: number, out: F64s): void {
    const { copy, multiply, raiseTo } = this.geometry.space.kernels;
    if (this.settings.sources[index].distributed !== undefined)
      multiply(
        out.length,
        this.#sources.distributed[this.#rank(index, "distributed")].at(this.#time),
        this.rock.volume,
        out,
      );
    else if (this.implied) copy(out.length, this.implied, out);
    raiseTo(out.length, 0, out);
  }

  warnings(): string[] {
    return [
      ...(this.#solidCells > 0
        ? [`Left out for having no pore volume: ${formatCount(this.#solidCells, "cell")}.`]
        : []),
      ...(this.#computed?.boundary.warnings() ?? this.#given?.warnings() ?? []),
    ];
  }

  /** How many sources before that one have the key. */
  #rank(index: number, key: "rate" | "distributed"): number {
    return this.settings.sources.slice(0, index).filter((source) => source[key] !== undefined).length;
  }

  #checkedPoreVolume(): F64s {
    const { space } = this.geometry;
    const poreVolume = this.rock.poreVolume(space);
    if (!poreVolume)
      throw missingKey(
        "rock.porosity",
        "The fluid moves at the Darcy velocity over the porosity. Give 1 for open water.",
      );
    const cell = space.kernels.firstOutsideWhere(
      poreVolume.length,
      poreVolume,
      Number.MIN_VALUE,
      Infinity,
      this.rock.active,
    );
    if (cell < 0) return poreVolume;
    throw new SiltflowError(
      "bad-value",
      `There is no pore volume ${this.rock.cells.describe(cell)}: the porosity must be above 0 and at most 1.`,
      {
        key: "rock.porosity",
        hint: "Leave solid cells out with rock.active.",
      },
    );
  }

  #solve(onProgress: (fraction: number) => void): void {
    const { geometry, implied, injection, extraction } = this;
    const { combine, copy, scale, subtractOutflow } = geometry.space.kernels;
    const n = injection.length;
    this.#sources.sample(this.#time, this.#source);
    this.#computed?.solveAt(this.#time, onProgress);
    this.#given?.moveTo(this.#time, this.#source, onProgress);
    this.solves++;

    this.#sources.sampleInjection(this.#time, injection);
    if (implied) {
      copy(n, this.#source, implied);
      geometry.faces.forEach(({ record }, axis) => subtractOutflow(record, this.flux[axis], implied));
      scale(n, -1, implied, implied);
      dropNoise(geometry, implied, SOLVER_NOISE * largestOf(geometry, this.flux));
      combine(n, 1, this.#source, 1, implied, this.#source);
      copy(n, implied, extraction);
      geometry.space.kernels.raiseTo(n, 0, extraction);
      combine(n, 1, injection, 1, extraction, injection);
    }
    combine(n, 1, injection, -1, this.#source, extraction);
    geometry.space.kernels.raiseTo(n, 0, extraction);
  }
}
