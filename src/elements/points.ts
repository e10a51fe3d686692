// Users' fields at the cells' quadrature points, where some of them may also depend on the solution.
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import type { AxisName, FieldFunction, ResolvedField } from "../core/measures.js";
import { formatCount, formatNumber } from "../core/text.js";
import { Coefficient, type Meaning, type Sites } from "../mesh/coefficient.js";
import { describePoint } from "../mesh/grid.js";
import type { Mesh } from "../mesh/mesh.js";
import { named } from "../mesh/names.js";

/** Values at the same points under the names that formulas know them by, such as `c`. */
export type State = Record<string, F64s>;

/** Points of the plane. A function is called with (x, y, t), and then with the state. */
export class Points implements Sites {
  readonly count: number;
  readonly noun: Sites["noun"] = "point";
  /** The state counts among the coordinates, which is how a formula comes to know its names. */
  readonly axisNames: AxisName[];
  moves = 0;
  /** What the fields that were sampled here have turned out to read. */
  readonly reads = { state: false, time: false };

  constructor(
    readonly space: Workspace,
    private readonly place: readonly F64s[],
    public mask: F64s | undefined = undefined,
    private readonly state: State = {},
  ) {
    this.count = place[0].length;
    this.axisNames = ["x", "y", ...Object.keys(state)] as AxisName[];
  }

  coordinate(name: string): F64s | undefined {
    if (!Object.hasOwn(this.state, name)) return this.place[["x", "y"].indexOf(name)];
    this.reads.state = true;
    return this.state[name];
  }

  call(valueAt: FieldFunction, time: number, target: F64s): void {
    const [[xs, ys], [first, second]] = [this.place, Object.values(this.state)].map((arrays) =>
      arrays.map((each) => each.view()),
    );
    // A function with no named parameters may read them all from its rest parameter.
    const taken = valueAt.length || Infinity;
    this.reads.time ||= taken > 2;
    this.reads.state ||= taken > 3 && first !== undefined;
    const [out, mask] = [target.view(), this.mask?.view()];
    for (let at = 0; at < out.length; at++)
      if (!mask || mask[at]) out[at] = valueAt(xs[at], ys[at], time, first?.[at], second?.[at]);
  }

  describe(site: number): string {
    const point = this.place.map((along) => along.view()[site]);
    const state = Object.entries(this.reads.state ? this.state : {}).map(
      ([name, values]) => `, ${name} = ${formatNumber(values.view()[site])}`,
    );
    return `at ${describePoint({ axisNames: ["x", "y"] }, point)}${state.join("")}`;
  }
}

/** A mesh with the same number of `points` in each of its `count` cells, and their coordinates by axis. */
interface CellsWithPoints {
  space: Workspace;
  mesh: Mesh;
  count: number;
  points: number;
  coordinates: readonly F64s[];
}

/** Every cell's quadrature points. Lists and regions go by the cells. */
export class CellPoints extends Points {
  override readonly noun = "cell";

  constructor(
    private readonly cells: CellsWithPoints,
    mask?: F64s,
    state?: State,
  ) {
    super(cells.space, cells.coordinates, mask, state);
  }

  inherit(values: Float64Array): Float64Array {
    const { mesh, count, points } = this.cells;
    const origin = values.length === count ? undefined : mesh.original;
    if (values.length !== (origin?.count ?? count)) {
      const reason = `This has ${formatCount(values.length, "value")} for ${formatCount(count, "cell")}.`;
      throw new SiltflowError("bad-value", reason);
    }
    return new Float64Array(this.count).map((_, at) => {
      const cell = Math.floor(at / points);
      return values[origin ? origin.cell[cell] : cell];
    });
  }

  region(name: string, key: string): Int32Array {
    const { mesh, points } = this.cells;
    const members = named(mesh, "regions", name, key);
    return new Int32Array(members.length * points).map(
      (_, at) => members[Math.floor(at / points)] * points + (at % points),
    );
  }
}

/** A field that may depend on the solution, as the viscosity does on the concentration. */
export class Law {
  readonly coefficient: Coefficient;

  /** The sites must be this law's alone. */
  constructor(
    private readonly sites: Points,
    sample: (sites: Points) => Coefficient,
  ) {
    this.coefficient = sample(sites);
    this.coefficient.at(0);
  }

  static of(sites: Points, field: ResolvedField, meaning: Meaning): Law {
    return new Law(sites, () => new Coefficient(sites, field, meaning));
  }

  get readsState(): boolean {
    return this.sites.reads.state;
  }

  /** With time or with the solution. */
  get changes(): boolean {
    return this.coefficient.varies || this.sites.reads.time || this.readsState;
  }

  at(time: number): F64s {
    if (this.changes) this.sites.moves++;
    return this.coefficient.at(time);
  }
}

/** The cell that holds a point which the user gave under `key`. */
export function cellHolding(mesh: Mesh, point: readonly number[], key: string): number {
  const cell = mesh.cellAt(point);
  if (cell !== undefined) return cell;
  const reason =
    point.length === 2
      ? `The point ${describePoint(mesh, point)} is outside the mesh.`
      : "This needs two coordinates, x and y.";
  throw new SiltflowError("bad-value", reason, { key });
}
