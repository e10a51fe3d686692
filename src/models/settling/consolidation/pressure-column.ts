// The cells of the mass-pressure formulation, and one step on them.
import { type F64s, type I32s, type KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { evenlySpaced } from "../../../core/interpolate.js";
import { limitCells } from "../../../core/limits.js";
import { loadCurve, turnsOf } from "../../../solids/curves.js";
import type { ColumnState } from "../batch/scheme.js";
import type { Network } from "./network.js";
import type { MassPressureMethod } from "./options.js";

/** A step is given up when one cell's Newton iteration takes more than this. */
const MOST_CELL_ITERATIONS = 40;
/** After this many steps Newton's method may be cycling among pieces of the graph, which steps of varied length break. */
const WHOLE_STEPS = 8;
const DAMPING = [1, 0.5, 0.25, 0.125];

/** The peaks and troughs of the flux φ v, and the greatest speed of solids or waves that the column can hold. */
function surveyFlux({ column, heads }: Network): { turns: number[]; fastest: number } {
  const { material, initial, solids } = column;
  const { nodes, values } = material.velocityCurve;
  const unsettled = material.unsettleable * initial;
  // No solids are denser than those that carry all the rest.
  const densest = Math.max(initial, heads.nodes[heads.values.findIndex((head) => head > solids)] ?? 1);
  const turns = turnsOf(nodes.map((node, at) => (node + unsettled) * values[at])).map(
    (at) => nodes[at] + unsettled,
  );
  let fastest = values[0];
  // A law that is cut off at the packing limit has a jump in the last interval, which is no wave.
  for (let node = 1; node < nodes.length - 1; node++) {
    const [low, high] = [nodes[node - 1] + unsettled, nodes[node] + unsettled];
    const next = (high * values[node] - low * values[node - 1]) / (high - low);
    if (low <= densest) fastest = Math.max(fastest, values[node], Math.abs(next));
  }
  return { turns, fastest };
}

export class PressureColumn {
  readonly width: number;
  /** The step at a Courant number of 1, in s. */
  readonly crossingTime: number;
  readonly #space = new Workspace();
  readonly #grid: KernelRecord<"PressureCells">;
  readonly #fraction: F64s;
  readonly #head: F64s;
  readonly #lastHead: F64s;
  readonly #hardest: I32s;
  readonly #newtonSystem: [lower: F64s, diagonal: F64s, upper: F64s, change: F64s];

  constructor(
    private readonly network: Network,
    private readonly cells: number,
    private readonly method: MassPressureMethod,
  ) {
    limitCells(cells, { key: "method.cells" });
    const { column, gelPoint, bearableDepth } = network;
    const space = this.#space;
    const { turns, fastest } = surveyFlux(network);
    this.width = column.height / cells;
    this.crossingTime = this.width / fastest;
    this.#fraction = space.f64(cells).fill(column.initial);
    // The first guess is as much of the weight above as the network bears. For one that stands still it is the answer.
    const borne = network.startsAtGelPoint ? gelPoint * Math.min(column.height, bearableDepth) : 0;
    this.#head = space.f64From(evenlySpaced(borne * (1 - 0.5 / cells), (borne * 0.5) / cells, cells));
    this.#lastHead = space.f64(cells);
    this.#hardest = space.i32(1);
    this.#newtonSystem = [space.f64(cells), space.f64(cells), space.f64(cells), space.f64(cells)];
    this.#grid = space.record("PressureCells", {
      cells,
      graph: network.loadGraph(space, method.tilt),
      velocity: loadCurve(space, column.material.velocityCurve),
      turns: space.f64From(turns),
      turnCount: turns.length,
      fraction: this.#fraction,
      onGraph: space.f64(cells).fill(column.initial),
      head: this.#head,
      carried: space.f64(cells + 1),
      coupling: space.f64(cells + 1),
      hardest: this.#hardest,
    });
  }

  /** Takes a step of that many seconds, or else leaves the column as it was. */
  tryStep(length: number): { converged: boolean; sweeps: number } {
    const { cells, network } = this;
    const { kernels } = this.#space;
    const { iteration, residual = 1e-8 } = this.method;
    const { material, initial } = network.column;
    kernels.assemblePressureStep(this.#grid, length, this.width, material.unsettleable * initial);
    kernels.copy(cells, this.#head, this.#lastHead);
    const mostSweeps = iteration === "newton" ? 200 + cells : 1000 + 20 * cells ** 2;
    let [sweeps, left] = [1, kernels.sweepPressureCells(this.#grid)];
    for (; left > residual * network.gelPoint && sweeps < mostSweeps; sweeps++) {
      if (iteration === "newton")
        this.#takeNewtonStep(sweeps <= WHOLE_STEPS ? 1 : DAMPING[sweeps % DAMPING.length]);
      left = kernels.sweepPressureCells(this.#grid);
    }
    const converged = left <= residual * network.gelPoint && this.#hardest.view()[0] <= MOST_CELL_ITERATIONS;
    if (converged) kernels.movePressureCells(this.#grid);
    else kernels.copy(cells, this.#lastHead, this.#head);
    return { converged, sweeps };
  }

  #takeNewtonStep(share: number): void {
    const { cells } = this;
    const { kernels } = this.#space;
    const [lower, diagonal, upper, change] = this.#newtonSystem;
    kernels.linearisePressureCells(this.#grid, lower, diagonal, upper, change);
    kernels.tridiagonalFactor(cells, 1, lower, diagonal, upper);
    kernels.tridiagonalSolve(cells, 1, lower, diagonal, upper, change);
    kernels.combine(cells, 1, this.#head, share, change, this.#head);
    kernels.raiseTo(cells, 0, this.#head);
  }

  stateAt(time: number): ColumnState {
    const { kernels } = this.#space;
    const { column, gelPoint } = this.network;
    const filled = kernels.filledPressureCells(this.#grid, Math.min(column.initial, gelPoint));
    const interfaceHeight = (column.height * filled) / this.cells;
    return {
      time,
      interfaceHeight,
      bedHeight: Math.min(interfaceHeight, this.width * kernels.yieldedPressureCells(this.#grid)),
      profile: () => ({
        edges: Float64Array.from(evenlySpaced(0, column.height, this.cells + 1)),
        concentration: this.#fraction.read(),
      }),
    };
  }

  get solids(): number {
    return this.width * this.#space.kernels.sum(this.cells, this.#fraction);
  }

  /** In each cell, in Pa. */
  get stress(): number[] {
    const { weight } = this.network.column.material;
    return Array.from(this.#head.view(), (head) => weight * head);
  }
}
