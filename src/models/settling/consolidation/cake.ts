// The unknowns of the compression-zone formulation, and one implicit step of them.
import { type F64s, type KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { unless } from "../../../core/errors.js";
import { evenlySpaced, interpolate } from "../../../core/interpolate.js";
import { limitCells } from "../../../core/limits.js";
import { loadCurve } from "../../../solids/curves.js";
import { solveNonlinear } from "../../../solvers/nonlinear.js";
import type { CellProfile, ColumnState } from "../batch/scheme.js";
import { startingCake } from "./cake-start.js";
import { History } from "./history.js";
import type { Network } from "./network.js";

const NEWTON = { name: "Newton's method", tolerance: 1e-6, maxIterations: 12, hint: "" };

/** The parts of a step's rates: each is `lead` times the new value, plus what earlier steps give. */
interface Rates {
  lead: number;
  pastFall: number;
  pastHeight: number;
}

/**
 * A state is x (φ − φ0) at each of the n nodes below the cake's top, then φ0 times the interface's fall, then φ0 times
 * the cake's height x. All are then depths of solids, and the balance of mass is linear in them.
 */
export class Cake {
  /** u0, in m/s. */
  readonly speed: number;
  readonly history: History;
  iterations = 0;
  /** The most faces that any step has given artificial diffusion. */
  upwindedFaces = 0;
  /** The largest share of the solids that a projection has restored. */
  largestProjection = 0;
  readonly #space = new Workspace();
  readonly #nodes: KernelRecord<"CakeNodes">;
  readonly #arrays: Record<"excess" | "past" | "residual" | "lower" | "diagonal" | "upper" | "border", F64s>;
  readonly #state: F64s;
  readonly #predicted: F64s;
  readonly #shown: F64s;
  /** Its product with a state is the solids that the state has gained. */
  readonly #balance: F64s;
  #upwinded = 0;

  constructor(
    private readonly network: Network,
    private readonly intervals: number,
  ) {
    limitCells(intervals, { key: "method.cells" });
    const space = this.#space;
    const { material } = network.column;
    const vector = (): F64s => space.f64(intervals + 2);
    // From the table that the cake reads: under a weak network the two fluxes at its top differ by less than the table's error.
    const { nodes, values } = material.velocityCurve;
    this.speed = interpolate(nodes, values, network.gelPoint);
    this.history = new History(space, intervals + 2);
    [this.#state, this.#predicted, this.#shown] = [vector(), vector(), vector()];
    this.#balance = vector().write([0.5 / intervals, ...Array(intervals - 1).fill(1 / intervals), -1, 0]);
    const [excess, past, residual, lower, diagonal, upper, border] = Array.from({ length: 7 }, vector);
    this.#arrays = { excess, past, residual, lower, diagonal, upper, border };
    this.#nodes = space.record("CakeNodes", {
      intervals,
      graph: network.loadGraph(space),
      // The graph stops the solids at the packing limit. If the velocity fell off a cliff there too, Newton's method would cycle.
      velocity: loadCurve(space, {
        ...material.velocityCurve,
        values: values.with(-1, values[values.length - 2]),
      }),
      ...this.#arrays,
    });
  }

  start(time: number): void {
    const { gelPoint, bearableDepth, column } = this.network;
    const fall = this.speed * (1 - bearableDepth / column.height) * time;
    const { height, excessAt } = startingCake(this.network, fall);
    const held = Array.from(
      { length: this.intervals },
      (_, node) => height * excessAt(node / this.intervals),
    );
    this.#state.write([...held, gelPoint * fall, gelPoint * height]);
    this.accept(time);
  }

  /** Solves for the state at `time`. Returns its local error as a share of the height, or Infinity if it fails. */
  tryStep(time: number): number {
    const { intervals: n, history } = this;
    const { gelPoint, column } = this.network;
    const { kernels } = this.#space;
    const { excess, past } = this.#arrays;
    const lead = history.rateAt(time, past);
    const [pastFall, pastHeight] = this.#frontsOf(past);
    history.valueAt(time, this.#predicted);
    const [, guess] = this.#frontsOf(this.#predicted);
    if (!(guess > 0)) return Infinity;
    kernels.scale(n, 1 / guess, this.#predicted, excess);
    const rates = { lead, pastFall, pastHeight };
    const height = unless("not-converged", () => this.#solve(guess, rates));
    // A long step can find a false root, whose cake reaches up into solids that have not yielded.
    if (height === undefined || kernels.firstOutside(n, excess, 0, 1) >= 0) return Infinity;

    kernels.scale(n, height, excess, this.#state);
    const fall = column.height - height - this.#overburden(height, rates);
    this.#state.view().set([gelPoint * fall, gelPoint * height], n);
    // The cake's height all but follows from the rest, so it is left out of the estimate.
    kernels.combine(n + 1, 1, this.#state, -1, this.#predicted, this.#predicted);
    return (history.errorShare(time) * kernels.maxAbs(n + 1, this.#predicted)) / column.solids;
  }

  /** Keeps the last step, once it is projected onto the states that hold all the solids. */
  accept(time: number): void {
    const { kernels } = this.#space;
    const [size, balance, state] = [this.intervals + 2, this.#balance, this.#state];
    const gained = kernels.dot(size, balance, state);
    kernels.combine(size, 1, state, -gained / kernels.dot(size, balance, balance), balance, state);
    this.largestProjection = Math.max(this.largestProjection, Math.abs(gained) / this.network.column.solids);
    this.upwindedFaces = Math.max(this.upwindedFaces, this.#upwinded);
    this.history.add(time, state);
  }

  /** At a time within the last step. Each node's share of the cake is a cell, and n more cells hold the overburden. */
  stateAt(time: number): ColumnState {
    const { intervals: n } = this;
    const { gelPoint, column } = this.network;
    this.history.valueAt(time, this.#shown);
    const [fall, height] = this.#frontsOf(this.#shown);
    const interfaceHeight = column.height - fall;
    const profile = (): CellProfile => {
      const held = this.#shown.read();
      const inCake = Array.from({ length: n + 1 }, (_, node) => (height * Math.max(0, node - 0.5)) / n);
      return {
        edges: Float64Array.from([...inCake, ...evenlySpaced(height, interfaceHeight, n + 1)]),
        concentration: Float64Array.from(
          { length: 2 * n + 1 },
          (_, cell) => gelPoint + (cell < n ? held[cell] / height : 0),
        ),
      };
    };
    return { time, interfaceHeight, bedHeight: height, profile };
  }

  #frontsOf(state: F64s): [fall: number, height: number] {
    const [values, { gelPoint }] = [state.view(), this.network];
    return [values[this.intervals] / gelPoint, values[this.intervals + 1] / gelPoint];
  }

  /**
   * The depth d = h − x over a cake of that height. The interface falls at u0 (1 − L / d), where L is the bearable depth,
   * which makes a step a quadratic in d. Its positive root keeps the fronts apart in every iterate.
   */
  #overburden(height: number, { lead, pastFall }: Rates): number {
    const { column, bearableDepth } = this.network;
    const half = (column.height - height + (pastFall - this.speed) / lead) / 2;
    const product = (this.speed * bearableDepth) / lead;
    const root = Math.sqrt(half * half + product);
    return half > 0 ? half + root : product / (root - half);
  }

  /** Newton's method on the nodes and the cake's height, which it returns. The height borders a tridiagonal matrix. */
  #solve(guess: number, rates: Rates): number {
    const { intervals: n, speed } = this;
    const { gelPoint, bearableDepth } = this.network;
    const { kernels } = this.#space;
    const { excess, residual, lower, diagonal, upper, border } = this.#arrays;
    const { lead, pastHeight } = rates;
    let [height, lowering] = [guess, 0];
    const findStep = (): void => {
      this.iterations++;
      this.#upwinded = kernels.balanceCakeNodes(this.#nodes, height, lead * height + pastHeight, lead);
      kernels.tridiagonalFactor(n, 1, lower, diagonal, upper);
      for (const side of [residual, border]) kernels.tridiagonalSolve(n, 1, lower, diagonal, upper, side);
      // The last row: the cake takes in what the overburden brings down.
      const depth = this.#overburden(height, rates);
      const braking = (speed * bearableDepth) / depth ** 2;
      const brought = gelPoint * speed * (1 - bearableDepth / depth);
      const broughtByHeight = (-gelPoint * braking * lead) / (lead + braking);
      const eliminated = (side: F64s): number => side.view()[n] - lower.view()[n] * side.view()[n - 1];
      lowering = (eliminated(residual) - brought) / (eliminated(border) - broughtByHeight);
      kernels.combine(n, 1, residual, -lowering, border, residual);
    };
    const advance = (): number => {
      kernels.combine(n, 1, excess, -1, residual, excess);
      height -= lowering;
      if (!(height > 0)) return NaN;
      return Math.max(Math.abs(lowering) / height, kernels.maxAbs(n, residual) / kernels.maxAbs(n, excess));
    };
    solveNonlinear({ findStep, advance }, NEWTON, () => {});
    return height;
  }
}
