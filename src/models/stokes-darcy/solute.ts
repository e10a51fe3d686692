// One equation of advection and dispersion over the stream and the bed.
import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { Coefficient } from "../../mesh/coefficient.js";
import type { Amounts } from "../../volumes/solute/amounts.js";
import type { HybridCells, Polynomials } from "./cells.js";
import { type Dispersion, dispersionOf } from "./dispersion.js";
import type { Effort } from "../../solvers/drifting-solver.js";
import { type Layout, Stretch } from "./layout.js";
import type { Settings } from "./options.js";
import type { Past } from "./past.js";
import { requireStable } from "./penalty.js";
import { CellPoints } from "../../elements/points.js";
import { extremesOf, Range } from "./range.js";
import { SoluteSides } from "./solute-sides.js";
import type { Sources } from "./sources.js";
import { TraceSystem } from "./trace-system.js";

/** The rates of solute at the end of a step. */
export interface SoluteRates {
  /** In and out through each outer edge, by facet. */
  crossings: Map<number, number[]>;
  supplied: number;
  extracted: number;
}

/** At the points. It is 1 in the stream. */
function porosityOf({ cells, bedPoints, streamPoints, bedCount }: Layout, { rock }: Settings): F64s {
  const key = "rock.porosity";
  if (rock.porosity === undefined && bedCount > 0)
    throw missingKey(key, "The bed needs it to carry a solute.");
  const sites = new CellPoints(cells, bedPoints);
  const [inBed, out] = [
    new Coefficient(sites, rock.porosity ?? 1, { key, kind: kinds.number, range: "fraction" }).constant(),
    cells.atPoints(),
  ];
  const { combine, firstOutside } = cells.space.kernels;
  combine(out.length, 1, inBed, 1, streamPoints, out);
  const at = firstOutside(out.length, out, Number.MIN_VALUE, 1);
  if (at >= 0)
    throw new SiltflowError("bad-value", `This is 0 ${sites.describe(at)}, but must be positive.`, { key });
  return out;
}

export class Solute {
  /** Each cell's coefficients. */
  readonly values: F64s;
  readonly concentration: Polynomials;
  readonly sides: SoluteSides;
  readonly range: Range;
  /** A cell's pore volume for each of its coefficients. */
  readonly weights: F64s;
  readonly poreVolume: number;
  readonly #cells: HybridCells;
  readonly #system: TraceSystem;
  readonly #porosity: F64s;
  readonly #dispersion: Dispersion;
  readonly #uptake: F64s;
  readonly #record: KernelRecord<"CarriedSolute">;
  /** The solute that each coefficient stands for, in the stream and in the bed. */
  readonly #holdings: F64s[];
  readonly #surface: Stretch;
  /** Room for coefficients, and for values at the points. */
  readonly #mixed: F64s;
  readonly #mixedField: Polynomials;
  readonly #work: F64s[];
  readonly #penalty: number;
  /** If a release depends on the concentration: its derivative at the points, by which it is taken implicitly. */
  readonly #reaction: F64s | undefined;
  #assembledRate: number | undefined;

  /** `initial` and `velocity` are at the points. */
  constructor(
    layout: Layout,
    private readonly sources: Sources,
    private readonly velocity: F64s[],
    initial: F64s,
    settings: Settings,
    amounts: Amounts,
    effort: Effort,
  ) {
    const cells = (this.#cells = layout.cells);
    const { space, count, lowerModes } = cells;
    const coefficients = (): F64s => space.f64(count * lowerModes);
    [this.values, this.#mixed, this.weights] = [0, 1, 2].map(coefficients);
    [this.concentration, this.#mixedField] = [this.values, this.#mixed].map((own) =>
      cells.polynomials(own, lowerModes),
    );
    cells.project(initial, this.concentration);
    this.#work = [cells.atPoints(), cells.atPoints()];
    const porosity = (this.#porosity = porosityOf(layout, settings));
    this.range = new Range(space, porosity);
    this.range.include(initial);
    this.#holdings = [layout.streamPoints, layout.bedPoints].map((mask) => {
      const [out, [pores]] = [coefficients(), this.#work];
      space.kernels.multiply(pores.length, mask, porosity, pores);
      cells.integrate(1, pores, cells.polynomials(out, lowerModes));
      return out;
    });
    this.poreVolume = cells.total(porosity);
    const [weights, stream, bed] = [this.weights, ...this.#holdings].map((each) => each.view());
    for (let at = 0; at < weights.length; at += lowerModes)
      weights.fill(stream[at] + bed[at], at, at + lowerModes);

    this.#dispersion = dispersionOf(layout, settings.dispersion, porosity, velocity);
    this.#uptake = cells.atPoints();
    if (sources.laws.some(({ readsState }) => readsState)) this.#reaction = cells.atPoints();
    const isOuter = space.i32From(layout.sides.facing().map((other) => Number(other < 0)));
    this.#record = space.record("CarriedSolute", {
      velocity: space.list(velocity),
      dispersion: this.#dispersion.tensor,
      uptake: this.#uptake,
      isOuter,
    });
    this.#penalty = settings.method.solutePenalty ?? 0;
    this.#surface = new Stretch(
      layout,
      layout.interface.map(({ bed: edge }) => edge),
    );
    this.sides = new SoluteSides(layout, settings, amounts);
    this.#system = new TraceSystem(cells, this.sides, effort, settings.method.reuseFactors ?? true);
    this.sides.startFrom(this.#system, initial);
  }

  get trace(): F64s {
    return this.#system.trace;
  }

  get unknowns(): number {
    return this.#system.free;
  }

  /** The solute in the stream, and in the bed. */
  amounts(): number[] {
    return this.#holdings.map((holding) =>
      this.#cells.space.kernels.dot(holding.length, holding, this.values),
    );
  }

  /** Spreads an amount evenly through a cell's pores. */
  spill(cell: number, mass: number): void {
    const at = cell * this.#cells.lowerModes;
    this.values.view()[at] += mass / this.weights.view()[at];
    this.range.highest = Infinity;
  }

  /** out = the concentration at the points that the laws are to see in the next step. On the interface it is the trace. */
  forecast(past: Past, out: F64s): void {
    const { space, record } = this.#cells;
    const { sides } = this.#surface;
    past.forecast(this.values, this.#mixed);
    this.#cells.evaluate(this.#mixedField, out);
    space.scratch((scope) => {
      const trace = past.forecast(this.trace, scope.f64(this.trace.length));
      scope.kernels.traceAtSidePoints(record, sides.length, sides, this.#system.record, trace, out);
    });
    this.range.clamp(out);
  }

  /** Takes the step that `past` is aimed at. */
  advance(time: number, past: Past, hasNewFlow: boolean): SoluteRates {
    const cells = this.#cells;
    const { addProducts, weightedDot } = cells.space.kernels;
    const [[load, level], reaction, { sources }] = [this.#work, this.#reaction, this];
    if (hasNewFlow || past.rate !== this.#assembledRate || this.#dispersion.changes || reaction)
      this.#assemble(time, past.rate);
    sources.supply(time, load, this.range);
    if (reaction) addProducts(load.length, -1, reaction, sources.concentration, load);
    const supplied = cells.total(load);
    past.history(this.values, this.#mixed);
    addProducts(load.length, 1, this.#porosity, cells.evaluate(this.#mixedField, level), load);
    this.values.fill(0);
    cells.integrate(1, load, this.concentration);
    this.sides.apply(this.#system, time, this.range);
    this.#system.solve(this.values);
    if (reaction || sources.movesFluid) cells.evaluate(this.concentration, level);
    const [reacted, extracted] = [reaction, sources.movesFluid && sources.pumped].map((rates) =>
      rates ? weightedDot(level.length, cells.measure, rates, level) : 0,
    );
    return { crossings: this.sides.crossings(this.#system), supplied: supplied + reacted, extracted };
  }

  #assemble(time: number, rate: number): void {
    const { space, record, mesh } = this.#cells;
    const { assembleCarriedSolute, combine, firstUnstableSoluteCell } = space.kernels;
    const [system, penalty] = [this.#system, this.#penalty];
    this.#dispersion.update(time);
    combine(this.#uptake.length, rate, this.#porosity, 1, this.sources.pumped, this.#uptake);
    if (this.#reaction) this.#linearise(time, rate, this.#reaction);
    if (penalty)
      requireStable(mesh, penalty, "method.solutePenalty", (trial) =>
        firstUnstableSoluteCell(record, this.#record, trial),
      );
    system.assemble((from, to) =>
      assembleCarriedSolute(system.record, record, this.#record, from, to, penalty),
    );
    this.sides.follow(this.velocity);
    this.#assembledRate = rate;
  }

  /** Growth that is fast for the step stays partly explicit, or it would leave the matrix indefinite. */
  #linearise(time: number, rate: number, reaction: F64s): void {
    const { space } = this.#cells;
    const [leastPorosity] = extremesOf(space, this.#porosity, this.#porosity);
    this.sources.slope(time, reaction);
    space.kernels.clampBetween(reaction.length, -Infinity, (rate * leastPorosity) / 2, reaction);
    space.kernels.combine(reaction.length, 1, this.#uptake, -1, reaction, this.#uptake);
  }
}
