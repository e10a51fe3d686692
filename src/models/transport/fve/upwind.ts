// ∂c/∂t + div F(x, c) = μ Δc + g(x, c), by Gao, Yuan and Yang's upwind finite volume elements: unknowns at the nodes,
// lumped mass, explicit convection and source, and implicit diffusion.
import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { requireMemory } from "../../../core/memory.js";
import { requireKnownKeys } from "../../../core/schema.js";
import { formatNumber } from "../../../core/text.js";
import type { Grid } from "../../../mesh/grid.js";
import { locatorOf } from "../../../volumes/locate.js";
import type { Amounts } from "../../../volumes/solute/amounts.js";
import { timelineOf } from "../../../volumes/changes.js";
import { type FedSide, fedSides } from "../feed.js";
import { domainGrid } from "../flow/carrier.js";
import type { TransportSettings } from "../options.js";
import type { CellPeclet, MassLedger, SchemeDiagnostics } from "../result.js";
import { bySide, type Scheme } from "../scheme.js";
import { Convection } from "./convection.js";
import { Diffusion } from "./diffusion.js";
import { SampledLaw } from "./law.js";
import { Nodes } from "./nodes.js";
import { checkedDiffusion, equalStep } from "./settings.js";
import { StepBound } from "./step-bound.js";

const BYTES_PER_NODE = 700;
const LEAST_STEPS = 100;
/** The share of the longest stable step that a chosen one takes. */
const SAFETY = 0.9;
/** Times closer than this share of a step are the same time. The sides are read this far inside a step. */
const SAME_TIME = 1e-9;
/** The bound comes from difference quotients, and is known to this share. */
const BOUND_ERROR = 1e-6;
/** Above this cell Peclet number, upwinding spreads a front more than diffusion does. */
const COARSE = 2;

export class UpwindScheme implements Scheme {
  readonly space = new Workspace();
  readonly grid: Grid;
  readonly coordinates: readonly Float64Array[];
  readonly active: F64s;
  readonly poreVolume: number;
  readonly concentration: F64s;
  readonly jumps: number[];
  readonly wells = [];
  readonly locate: Scheme["locate"];
  time = 0;
  readonly #nodes: Nodes;
  readonly #sides: (FedSide & { work: F64s })[];
  readonly #convection: Convection[];
  readonly #reaction: SampledLaw | undefined;
  readonly #diffusion: Diffusion;
  readonly #bound: StepBound;
  readonly #equalStep: number | undefined;
  readonly #maxStep: number;
  /** Each node's rate of gain, and its concentration at the start of the step. */
  readonly #gain: F64s;
  readonly #start: F64s;
  readonly #ledger: { initial: number; entered: number[]; left: number[]; supplied: number };
  #steps = 0;

  constructor(
    private readonly settings: TransportSettings,
    amounts: Amounts,
  ) {
    const { space } = this;
    const { flux = {}, reaction, boundary, time } = settings;
    const coefficient = checkedDiffusion(settings);
    const primal = domainGrid(settings);
    requireKnownKeys(flux, primal.axisNames, "flux");
    requireKnownKeys(
      boundary,
      primal.sides.map(({ name }) => name),
      "boundary",
    );
    requireMemory(
      primal.shape.reduce((count, cells) => count * (cells + 1), 1),
      BYTES_PER_NODE,
      "domain",
    );
    const nodes = (this.#nodes = new Nodes(space, primal));
    const { grid, faces, volume } = nodes.geometry;
    [this.grid, this.coordinates, this.locate] = [grid, primal.edges, locatorOf(grid)];
    const [free, concentration, gain, start] = Array.from({ length: 4 }, () =>
      space.f64(nodes.count).fill(1),
    );
    [this.active, this.concentration, this.#gain, this.#start] = [nodes.ones, concentration, gain, start];
    this.poreVolume = space.kernels.sum(nodes.count, volume);

    this.#sides = fedSides(primal, settings, amounts, (side) => nodes.sideLattice(side)).map((each) => ({
      ...each,
      work: space.f64(faces[each.side.axis].section.length),
    }));
    for (const { side, isFixed, work } of this.#sides)
      if (isFixed) faces[side.axis].putSideCells(side, work, free);
    this.#convection = primal.axisNames.flatMap((name, axis) =>
      flux[name] === undefined ? [] : new Convection(nodes, axis, flux[name], this.#sides),
    );
    const sites = nodes.lattice();
    const initial = amounts.sample(sites, {
      key: "initial.concentration",
      amount: "concentration",
      value: settings.initial.concentration,
    });
    space.kernels.copy(nodes.count, initial.at(0), concentration);
    this.#holdSides(0);
    sites.mask = free;
    if (reaction !== undefined) this.#reaction = new SampledLaw(sites, reaction, "reaction");
    this.#diffusion = new Diffusion(nodes, coefficient, free, settings.diffusionRule === "trilinear");
    this.#bound = new StepBound(nodes, free, this.#convection, this.#reaction, this.#diffusion.conductance);

    this.#equalStep = equalStep(time);
    // Equal steps follow the data as they are, so those need no scan.
    const timeline = timelineOf(
      space,
      this.#equalStep ? [] : this.#sides.map(({ pulse }) => pulse.coefficient),
      boundary,
      time.end,
    );
    [this.jumps, this.#maxStep] = [
      timeline.jumps,
      Math.min(time.maxStep ?? time.end / LEAST_STEPS, timeline.maxStep),
    ];
    this.#ledger = {
      initial: this.mass(),
      entered: grid.sides.map(() => 0),
      left: grid.sides.map(() => 0),
      supplied: 0,
    };
  }

  step(until: number): void {
    const { addProducts, combine, copy, divide, dot } = this.space.kernels;
    const { count: n, geometry } = this.#nodes;
    const [{ concentration, time }, gain] = [this, this.#gain];
    const { to, length } = this.#plan(until);
    copy(n, concentration, this.#start);
    if (this.jumps.includes(time)) this.#holdSides(time + SAME_TIME * length);

    gain.fill(0);
    for (const convection of this.#convection)
      convection.addNetInflow(concentration, time, time + SAME_TIME * length, gain);
    this.space.scratch((scope) => {
      const rate = scope.f64(n, "unset");
      if (this.#reaction) {
        copy(n, concentration, this.#reaction.input);
        addProducts(n, 1, this.#reaction.evaluate(time, rate), geometry.volume, gain);
        this.#ledger.supplied += length * dot(n, rate, geometry.volume);
      }
      divide(n, gain, geometry.volume, rate);
      combine(n, 1, concentration, length, rate, concentration);
    });
    this.#holdSides(this.jumps.includes(to) ? to - SAME_TIME * length : to);
    this.#diffusion.step(concentration, length);
    this.#countSides(length);
    this.time = to;
    this.#steps++;
  }

  outflow(): undefined[] {
    return this.grid.sides.map(() => undefined);
  }

  mass(): number {
    return this.space.kernels.dot(this.#nodes.count, this.#nodes.geometry.volume, this.concentration);
  }

  ledger(): MassLedger {
    const { initial, entered, left, supplied } = this.#ledger;
    return {
      initial,
      stored: this.mass(),
      sorbed: 0,
      entered: bySide(this.grid, entered),
      left: bySide(this.grid, left),
      supplied,
      extracted: 0,
      decayed: 0,
    };
  }

  cellPeclet(): CellPeclet {
    return { max: this.#bound.peclet, typical: this.#bound.peclet };
  }

  diagnostics(): SchemeDiagnostics {
    return {
      scheme: "upwind-fve",
      steps: this.#steps,
      iterations: this.#diffusion.iterations,
      stepLimit: this.#bound.least,
    };
  }

  flowFields(): ReturnType<Scheme["flowFields"]> {
    return {};
  }

  warnings(): string[] {
    const { peclet } = this.#bound;
    const cause =
      peclet < Infinity
        ? `The cell Peclet number reaches ${formatNumber(peclet, 2)}`
        : "There is no diffusion";
    return peclet > COARSE
      ? [`${cause}, so this first-order scheme's numerical dispersion sets the width of fronts.`]
      : [];
  }

  #plan(until: number): { to: number; length: number } {
    const { time } = this;
    const outside = this.#sides.flatMap(
      ({ pulse, work }) => pulse.at(time + SAME_TIME * this.#maxStep) ?? work.fill(0),
    );
    const bound = this.#bound.at(time, [this.concentration, ...outside]);
    const equal = this.#equalStep;
    if (equal && equal > bound * (1 + BOUND_ERROR)) {
      throw new SiltflowError(
        "bad-value",
        `Steps of ${formatNumber(equal)} s are unstable: at t = ${formatNumber(time)} s the longest stable one is ${formatNumber(bound)} s.`,
        {
          key: this.settings.time.steps ? "time.steps" : "time.step",
          hint: "Shorten them, or leave this out to have them chosen.",
        },
      );
    }
    const usual = equal ?? Math.min(this.#maxStep, SAFETY * bound);
    // Equal steps are counted from 0, so that a stop between two of them does not shift the rest.
    let to = equal ? equal * (Math.floor(time / equal + SAME_TIME) + 1) : time + usual;
    if (to > until - SAME_TIME * usual) to = until;
    return { to, length: Math.abs(to - time - usual) <= SAME_TIME * usual ? usual : to - time };
  }

  /** Where two held sides meet, the later one counts. */
  #holdSides(time: number): void {
    for (const { side, isFixed, pulse, work } of this.#sides)
      if (isFixed)
        this.#nodes.geometry.faces[side.axis].putSideCells(
          side,
          pulse.at(time) ?? work.fill(0),
          this.concentration,
        );
  }

  /** What passes an open side is its flux. What passes a held one is what its nodes gained and did not keep. */
  #countSides(length: number): void {
    const { addProducts, scale, sum, sumAbs } = this.space.kernels;
    const { count: n, geometry } = this.#nodes;
    const lost = this.#gain;
    this.#diffusion.addNetInflow(this.concentration, lost);
    scale(n, length, lost, lost);
    addProducts(n, 1, geometry.volume, this.#start, lost);
    addProducts(n, -1, geometry.volume, this.concentration, lost);
    for (const { side, isFixed, work } of this.#sides) {
      const faces = geometry.faces[side.axis];
      const flux = this.#convection.find(({ axis }) => axis === side.axis)?.flux;
      if (isFixed) faces.takeSideCells(side, lost, work);
      else
        scale(
          work.length,
          side.outward * length,
          flux ? faces.takeSideFaces(side, flux, work) : work.fill(0),
          work,
        );
      const [net, gross, index] = [
        sum(work.length, work),
        sumAbs(work.length, work),
        2 * side.axis + (side.outward + 1) / 2,
      ];
      this.#ledger.entered[index] += (gross - net) / 2;
      this.#ledger.left[index] += (gross + net) / 2;
      if (isFixed) faces.putSideCells(side, work.fill(0), lost);
    }
  }
}
