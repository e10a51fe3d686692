// Stokes flow in the stream and Darcy flow in the bed, as one system.
import type { F64s, I32s, KernelRecord } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ByAxis, ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient, components } from "../../mesh/coefficient.js";
import type { HybridCells, Polynomials } from "./cells.js";
import type { Condition } from "./conditions.js";
import type { Effort } from "../../solvers/drifting-solver.js";
import { FlowDrive } from "./flow-drive.js";
import { FlowTraces } from "./flow-traces.js";
import type { Fluid } from "./fluid.js";
import type { Layout } from "./layout.js";
import type { Settings } from "./options.js";
import type { Past } from "./past.js";
import { requireStable } from "./penalty.js";
import { CellPoints } from "../../elements/points.js";
import { Rock } from "./rock.js";
import type { Sources } from "./sources.js";
import { TraceSystem } from "./trace-system.js";

/** As a share of the largest flow through an edge. */
const TOLERATED_LEAK = 1e-12;

/** With the pressure's level held, all that can leave a steady flow's system singular is a stream that slides freely. */
function explainingSlip(solve: () => void): void {
  try {
    solve();
  } catch (cause) {
    if (!(cause instanceof SiltflowError && cause.code === "singular")) throw cause;
    throw new SiltflowError(
      "singular",
      "No steady flow fits these conditions: the stream seems free to slide as a whole.",
      {
        key: "boundary",
        hint: "Something must hold it back: a wall with no slip, a given velocity, or a bed whose slipCoefficient is above 0.",
        cause,
      },
    );
  }
}

export class Flow {
  readonly rock: Rock;
  readonly traces: FlowTraces;
  /** Each cell's coefficients: the velocity along x and y, and the pressure. */
  readonly values: F64s;
  readonly velocity: Polynomials[];
  readonly pressure: Polynomials;
  /** The velocity at the points, by axis. */
  readonly atPoints: F64s[];
  /** The volume of a cell of the stream for each of its velocity's coefficients, and 0 for the rest. */
  readonly streamWeights: F64s;
  /** The data of the sides and sources. */
  readonly data: Coefficient[];
  /** The largest share of a closed domain's flow that was taken off to balance it. */
  removed = 0;
  readonly #cells: HybridCells;
  readonly #medium: KernelRecord<"StreamAndBed">;
  readonly #system: TraceSystem;
  readonly #penalty: number;
  /** The sources' integrals against the pressure's modes, laid out as `values`. */
  readonly #gains: F64s;
  readonly #hydrostatic: F64s | undefined;
  /** Where each cell's mean pressure is among the values. */
  readonly #meanPressure: I32s;
  #drive: FlowDrive;
  #assembledRate: number | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly conditions: Condition[],
    private readonly fluid: Fluid,
    private readonly sources: Sources,
    settings: Settings,
    effort: Effort,
  ) {
    const cells = (this.#cells = layout.cells);
    const { space, count, modes, lowerModes } = cells;
    const { penalty = 0, reuseFactors = true } = settings.method;
    const { across, resistance, friction } = (this.rock = new Rock(layout, settings));
    const viscosity = fluid.viscosity.at(0);
    this.#medium = space.record("StreamAndBed", {
      inBed: layout.bedCells,
      across,
      viscosity,
      resistance,
      friction,
    });
    this.#penalty = penalty;
    if (penalty)
      requireStable(cells.mesh, penalty, "method.penalty", (trial) =>
        space.kernels.firstUnstableStreamCell(cells.record, this.#medium, trial),
      );

    const { interior } = (this.traces = new FlowTraces(layout, conditions));
    [this.values, this.#gains, this.streamWeights] = [0, 1, 2].map(() => space.f64(count * interior));
    this.velocity = [0, 1].map((axis) => cells.polynomials(this.values, modes, axis * modes));
    this.pressure = cells.polynomials(this.values, lowerModes, 2 * modes);
    this.atPoints = [cells.atPoints(), cells.atPoints()];
    this.#meanPressure = space.i32From(
      Array.from({ length: count }, (_, cell) => cell * interior + 2 * modes),
    );
    const [weights, volume] = [this.streamWeights.view(), cells.geometry.volume.view()];
    layout.inBed.forEach((inBed, cell) =>
      weights.fill(inBed ? 0 : volume[cell], cell * interior, cell * interior + 2 * modes),
    );
    if (fluid.weight.some(Boolean)) this.#hydrostatic = this.#pressureAtRest();

    this.data = [...conditions.flatMap(({ data }) => data), ...sources.all.map(({ rate }) => rate)].filter(
      (each) => each !== undefined,
    );
    this.#drive = this.#driveAt(0);
    this.#system = new TraceSystem(cells, this.traces, effort, reuseFactors);
  }

  get unknowns(): number {
    return this.#system.free;
  }

  /** Whether a steady flow would stay as it is. */
  get hasSteadyData(): boolean {
    return !this.data.some(({ varies }) => varies) && !this.fluid.laws.some(({ changes }) => changes);
  }

  /** Starts the stream from a given velocity. A step sees only its integrals against the modes, so they are what is kept. */
  startFrom(velocity: ByAxis<ResolvedField>): void {
    const sites = new CellPoints(this.#cells, this.layout.streamPoints);
    components(sites, velocity, "initial.velocity").forEach((field = 0, axis) => {
      const meaning = { key: `initial.velocity.${"xy"[axis]}`, kind: kinds.velocity };
      this.#cells.project(new Coefficient(sites, field, meaning).at(0), this.velocity[axis]);
    });
    this.evaluate();
  }

  /** The flow at the end of the step that `past` is aimed at, or without it the steady flow. */
  solve(time: number, past?: Past): void {
    const { space, record } = this.#cells;
    const { assembleStreamAndBed, combine, multiply } = space.kernels;
    const { fluid, values } = this;
    const system = this.#system;
    if (this.data.some(({ varies }) => varies)) this.#drive = this.#driveAt(time);
    const rate = past?.rate ?? 0;
    if (rate !== this.#assembledRate || fluid.viscosity.changes) {
      fluid.viscosity.at(time);
      system.assemble((from, to) =>
        assembleStreamAndBed(
          system.record,
          record,
          this.#medium,
          from,
          to,
          fluid.density * rate,
          this.#penalty,
        ),
      );
      this.#assembledRate = rate;
    }

    if (past) multiply(values.length, past.history(values, values), this.streamWeights, values);
    combine(values.length, past ? fluid.density : 0, values, -1, this.#gains, values);
    for (const { axis, law } of fluid.forces) this.#cells.integrate(1, law.at(time), this.velocity[axis]);
    const { numbering } = this.traces;
    const [trace, load] = [system.trace.view(), system.load.fill(0).view()];
    for (const [number, value] of this.#drive.given) trace[numbering.placeOf(number)] = value;
    for (const [number, value] of [...this.#drive.forces, ...this.#drive.rates])
      load[numbering.placeOf(number)] = value;
    if (past) system.solve(values);
    else explainingSlip(() => system.solve(values));
    this.#mendMass();
    this.#restorePressure();
    this.evaluate();
  }

  evaluate(): void {
    this.velocity.forEach((part, axis) => this.#cells.evaluate(part, this.atPoints[axis]));
  }

  /** The most that a cell gains or loses, in m³/s. */
  divergence(): number {
    return this.#cells.space.kernels.largestCellDivergence(this.#cells.record, this.values, this.#gains);
  }

  #driveAt(time: number): FlowDrive {
    const { sources } = this;
    const { space, lowerModes, modes } = this.#cells;
    const drive = new FlowDrive(this.layout, this.traces, this.conditions, this.fluid, sources, time);
    this.removed = Math.max(this.removed, drive.removed);
    if (!sources.movesFluid) return drive;
    space.scratch((scope) => {
      const gains = this.#cells.polynomials(this.#gains.fill(0), lowerModes, 2 * modes, scope);
      this.#cells.integrate(1, sources.injected, gains);
      this.#cells.integrate(-1, sources.pumped, gains);
    });
    return drive;
  }

  /**
   * Where the velocity is a small difference of large pressures or forces, their rounding leaks mass. The leaks can be
   * measured from the velocity alone, so one more solve takes them out.
   */
  #mendMass(): void {
    const { space, record } = this.#cells;
    const { numbering, links, anchors } = this.traces;
    const [system, { values }] = [this.#system, this];
    space.scratch((scope) => {
      const [inCells, onEdges] = [scope.f64(values.length), scope.f64(system.load.length)];
      const [residual, trace] = [onEdges.view(), system.trace.view()];
      for (const [number, rate] of this.#drive.rates) residual[numbering.placeOf(number)] = rate;
      for (const [velocity, pressure, area] of links)
        residual[numbering.placeOf(pressure)] -= area * trace[numbering.placeOf(velocity)];
      const largest = scope.kernels.hybridMassResiduals(
        system.record,
        record,
        values,
        this.#gains,
        inCells,
        onEdges,
      );
      const leak = anchors.reduce(
        (most, anchor) => Math.max(most, Math.abs(residual[numbering.placeOf(anchor)])),
        Math.max(scope.kernels.maxAbs(values.length, inCells), scope.kernels.maxAbs(system.free, onEdges)),
      );
      if (leak > TOLERATED_LEAK * largest) system.correct(inCells, onEdges, values);
    });
  }

  #pressureAtRest(): F64s {
    const { space, coordinates, lowerModes, modes } = this.#cells;
    const out = space.f64(this.values.length);
    const [x, y] = coordinates.map((along) => along.read());
    space.scratch((scope) => {
      const pressures = scope.f64From(x.map((own, at) => this.fluid.hydrostatic(own, y[at])));
      this.#cells.project(pressures, this.#cells.polynomials(out, lowerModes, 2 * modes, scope));
    });
    return out;
  }

  /** Adds back what the pressure was counted from. In a closed basin, its mean is 0. */
  #restorePressure(): void {
    const { space, count, geometry } = this.#cells;
    const { combine, gather, multiply, scatter } = space.kernels;
    const { basins, bodies, levels, numbering } = this.traces;
    const { values } = this;
    if (this.#hydrostatic) combine(values.length, 1, values, 1, this.#hydrostatic, values);
    const heights = levels.map((level) => this.#system.trace.view()[numbering.placeOf(level)]);
    space.scratch((scope) => {
      const [means, weighted] = [scope.f64(count), scope.f64(count)];
      gather(count, this.#meanPressure, values, means);
      combine(count, 1, means, 1, bodies.spread(heights, scope), means);
      multiply(count, means, geometry.volume, weighted);
      const [totals, volumes] = [basins.sums(weighted), basins.sums(geometry.volume)];
      const datum = basins.isOpen.map((isOpen, basin) =>
        isOpen ? this.#drive.datum[basin] : -totals[basin] / volumes[basin],
      );
      combine(count, 1, means, 1, basins.spread(datum, scope), means);
      scatter(count, this.#meanPressure, means, values);
    });
  }
}
