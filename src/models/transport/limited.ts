import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { formatNumber } from "../../core/text.js";
import { byAxis, type Grid, type Side } from "../../mesh/grid.js";
import { cellPecletOf } from "../../volumes/solute/peclet.js";
import { Solute, soluteBytesPerCell } from "../../volumes/solute/solute.js";
import type { Amounts } from "../../volumes/solute/amounts.js";
import { timelineOf } from "../../volumes/changes.js";
import { checkSources, Feeder } from "./feed.js";
import { Carrier } from "./flow/carrier.js";
import { timesOfFlight, traceStreamlines } from "./flow/paths.js";
import { SoluteMedium } from "./medium.js";
import { keysOf, refuseGiven, type TransportSettings } from "./options.js";
import type { CellPeclet, MassLedger, SchemeDiagnostics } from "./result.js";
import { bySide, type Scheme, type Well } from "./scheme.js";

const LEAST_STEPS = 100;
/** A step may see this much decay, unless the run would then take more than so many steps. */
const [DECAY_IN_STEP, MOST_STEPS_FOR_DECAY] = [0.02, 1000];
/** A flow that varies is held for this many steps, at its value in their middle. */
const STEPS_IN_FLOW = 4;
/** Above this cell Peclet number, the limiter spreads a front about as much as dispersion does. */
const COARSE = 10;
/** An outflow below this share of the largest flux is the noise of a pressure solve. */
const NO_OUTFLOW = 1e-9;

/** The default scheme: a solute in a flow of fluid, by finite volumes with limited fluxes. */
export class LimitedScheme implements Scheme {
  readonly space: Workspace;
  readonly grid: Grid;
  readonly coordinates: Float64Array[];
  readonly active: F64s;
  readonly poreVolume: number;
  readonly concentration: F64s;
  readonly jumps: number[];
  readonly wells: Well[];
  readonly locate: Scheme["locate"];
  readonly #carrier: Carrier;
  readonly #feeder: Feeder;
  readonly #solute: Solute;
  readonly #initial: number;
  readonly #maxStep: number;
  /** For each side: the outflow through each face, and its sum. */
  readonly #outlets: { side: Side; rates: F64s; work: F64s; total: number }[];
  /** The sides and sources with a concentration that fluid has entered by. */
  readonly #hasFed = new Set<string>();
  #peclet: CellPeclet = { max: 0, typical: 0 };
  /** Until when the flow holds. */
  #flowUntil = 0;

  constructor(
    private readonly settings: TransportSettings,
    amounts: Amounts,
    private readonly control: RunControl,
  ) {
    const { time, sources } = settings;
    refuseGiven(
      keysOf("", settings, "flux", "reaction", "diffusionRule"),
      "This needs the scheme upwind-fve.",
    );
    refuseGiven(
      keysOf("time", time, "steps", "step"),
      "This scheme chooses its own steps.",
      "Give time.maxStep to shorten them.",
    );
    checkSources(settings);
    const carrier = (this.#carrier = new Carrier(settings, soluteBytesPerCell, (fraction) =>
      reportProgress(control, "Solving for the flow", fraction),
    ));
    const { geometry, rock } = carrier;
    const { space, grid } = geometry;
    [this.space, this.grid, this.active, this.locate] = [space, grid, rock.active, carrier.locate];
    this.poreVolume = space.kernels.sum(grid.cellCount, carrier.poreVolume);
    this.coordinates = grid.edges.map((_, axis) => grid.centres(axis));
    const seeds = settings.output.streamlines;
    // They are traced last, and a bad one must not cost the run.
    if (Array.isArray(seeds))
      seeds.forEach((point, index) => this.locate(point, `output.streamlines.${index}`));
    const medium = new SoluteMedium(carrier, settings, amounts);
    const feeder = (this.#feeder = new Feeder(carrier, settings, amounts));

    const written = [settings.boundary, sources, settings.velocity];
    const timeline = timelineOf(space, [...carrier.coefficients, ...feeder.coefficients], written, time.end);
    const decay = medium.properties.decay ? space.kernels.maxAbs(grid.cellCount, medium.properties.decay) : 0;
    this.jumps = timeline.jumps;
    this.#maxStep = Math.min(
      time.maxStep ?? time.end / LEAST_STEPS,
      timeline.maxStep,
      Math.max(DECAY_IN_STEP / decay, time.end / MOST_STEPS_FOR_DECAY),
    );
    const fixedSides = feeder.sides.filter(({ isFixed }) => isFixed).map(({ side }) => side.name);
    this.#solute = new Solute(
      geometry,
      { ...medium.properties, fixedSides, isFlat: this.#isFlat(), feed: feeder.feed },
      { ...time, maxStep: this.#maxStep },
    );
    this.concentration = this.#solute.concentration;
    const start = amounts.sample(rock.cells, {
      key: "initial.concentration",
      amount: "concentration",
      value: settings.initial.concentration,
    });
    space.kernels.copy(grid.cellCount, start.at(0), this.concentration);
    this.#initial = this.mass();

    this.wells = sources.flatMap(({ at, mass, massRate }, source) =>
      at && (mass ?? massRate) === undefined
        ? { source, at, cell: this.locate(at, `sources.${source}.at`), hasPumped: false, extracted: 0 }
        : [],
    );
    this.#outlets = grid.sides.map((side) => {
      const count = geometry.faces[side.axis].section.length;
      return { side, rates: space.f64(count), work: space.f64(count), total: 0 };
    });
    this.#takeFlow();
    this.#spill();
  }

  get time(): number {
    return this.#solute.time;
  }

  step(until: number): void {
    const [carrier, solute] = [this.#carrier, this.#solute];
    if (this.jumps.includes(this.time)) solute.restart();
    if (carrier.varies && this.time >= this.#flowUntil) {
      const span = Math.min(this.#maxStep, STEPS_IN_FLOW * solute.nextStep());
      this.#flowUntil = until - this.time < span * (1 + 1e-9) ? until : this.time + span;
      if (carrier.moveTo((this.time + this.#flowUntil) / 2)) this.#takeFlow();
    }
    solute.step(carrier.varies ? this.#flowUntil : until);
    for (const well of this.wells) {
      const pumped = -carrier.pointRate(well.source, well.cell);
      well.hasPumped ||= pumped > 0;
      if (pumped > 0) well.extracted += pumped * solute.exposureOf(well.cell);
      else if (pumped < 0) this.#hasFed.add(`sources.${well.source}`);
    }
    this.#spill();
  }

  outflow(): (number | undefined)[] {
    const { faces } = this.#carrier.geometry;
    return this.#outlets.map(({ side, rates, work, total }) =>
      total > 0
        ? this.space.kernels.dot(
            rates.length,
            rates,
            faces[side.axis].takeSideCells(side, this.concentration, work),
          ) / total
        : undefined,
    );
  }

  mass(): number {
    return this.#solute.mass();
  }

  ledger(): MassLedger {
    const { entered, left, ...bySources } = this.#solute.ledger;
    const stored = this.mass();
    const dissolved = this.space.kernels.dot(
      this.grid.cellCount,
      this.#carrier.poreVolume,
      this.concentration,
    );
    const sorbed = this.settings.solute.sorption ? stored - dissolved : 0;
    return {
      initial: this.#initial,
      stored,
      sorbed,
      entered: bySide(this.grid, entered),
      left: bySide(this.grid, left),
      ...bySources,
    };
  }

  cellPeclet(): CellPeclet {
    return this.#peclet;
  }

  diagnostics(): SchemeDiagnostics {
    return {
      scheme: "limited",
      ...this.#solute.counts,
      iterations: this.#solute.iterations,
      flowSolves: this.#carrier.solves,
    };
  }

  flowFields(): ReturnType<Scheme["flowFields"]> {
    const carrier = this.#carrier;
    const { streamlines, timeOfFlight } = this.settings.output;
    const report = (fraction: number): void => reportProgress(this.control, "Tracing", fraction);
    return {
      velocity: byAxis(this.grid, (axis) => carrier.geometry.faces[axis].velocities(carrier.flux[axis])),
      ...(streamlines !== undefined && {
        streamlines: traceStreamlines(carrier, streamlines, Infinity, "output.streamlines"),
      }),
      ...(timeOfFlight && { timeOfFlight: timesOfFlight(carrier, -1, report) }),
    };
  }

  warnings(): string[] {
    const { sources } = this.settings;
    const idle = [
      ...this.#feeder.sides.filter(({ isFixed }) => !isFixed).map(({ side }) => `boundary.${side.name}`),
      ...this.wells
        .filter(({ source }) => sources[source].concentration !== undefined)
        .map(({ source }) => `sources.${source}`),
    ].filter((key) => !this.#hasFed.has(key));
    const late = sources.flatMap(({ from = 0 }, index) =>
      from > this.settings.time.end ? `sources.${index} starts after the run has ended.` : [],
    );
    return [
      ...this.#carrier.warnings(),
      ...idle.map(
        (key) =>
          `No fluid enters by ${key}, so its concentration has no effect.${key.startsWith("boundary") ? ' Say "fixed: true" to hold the side at it.' : ""}`,
      ),
      ...late,
      ...this.#pecletWarnings(),
    ];
  }

  #isFlat(): boolean {
    const { boundary, velocity } = this.settings;
    const [last, name] = [this.grid.dimension - 1, this.grid.axisNames[this.grid.dimension - 1]];
    const flux = this.#carrier.flux[last];
    const isOpen = boundary[`${name}min`] ?? boundary[`${name}max`] ?? velocity?.[name];
    return (
      last > 0 &&
      this.grid.shape[last] === 1 &&
      isOpen === undefined &&
      this.space.kernels.maxAbs(flux.length, flux) === 0
    );
  }

  #pecletWarnings(): string[] {
    const { typical } = this.#peclet;
    if (typical <= COARSE) return [];
    return typical === Infinity
      ? [
          "Nothing disperses the solute, so all spreading of its fronts is numerical, over a few cells. Give dispersion.longitudinal if there is any.",
        ]
      : [
          `The cell Peclet number is about ${formatNumber(typical, 2)}, so numerical dispersion may outweigh the real one: fronts are too wide and peaks too low. ` +
            `Cells ${formatNumber(typical / 2, 2)} times smaller would bring it to 2.`,
        ];
  }

  #takeFlow(): void {
    const carrier = this.#carrier;
    const { maxAbs, raiseTo, scale, sum } = this.space.kernels;
    this.#solute.setFlow(carrier);
    const { max, typical } = cellPecletOf(this.#solute.rates);
    this.#peclet = { max: Math.max(max, this.#peclet.max), typical: Math.max(typical, this.#peclet.typical) };
    const noise = NO_OUTFLOW * Math.max(...carrier.flux.map((flux) => maxAbs(flux.length, flux)));
    for (const outlet of this.#outlets) {
      const { side, rates } = outlet;
      carrier.geometry.faces[side.axis].takeSideFaces(side, carrier.flux[side.axis], rates);
      scale(rates.length, side.outward, rates, rates);
      const net = sum(rates.length, rates);
      raiseTo(rates.length, 0, rates);
      const leaving = sum(rates.length, rates);
      outlet.total = leaving > noise ? leaving : 0;
      if (leaving - net > noise) this.#hasFed.add(`boundary.${side.name}`);
    }
  }

  #spill(): void {
    const { spills } = this.#feeder;
    for (const spill of spills.filter(({ time }) => time <= this.time)) {
      this.#solute.release(spill.cell, spill.mass);
      spills.splice(spills.indexOf(spill), 1);
    }
  }
}
