import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import { requireKnownKeys } from "../../../core/schema.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import type { Side } from "../../../mesh/grid.js";
import type { Prisms } from "../../../mesh/prisms.js";
import { type Condition, conditionsOf } from "../../../volumes/flow/conditions.js";
import type { DarcySettings } from "../options.js";
import { type DualCells, NODES } from "./element.js";
import type { NodeLattice } from "./operator.js";
import { PrismSites } from "./sites.js";

/** The conditions on the sides of a box of prisms. */
export class PrismBoundary {
  /** By node: 0 where the pressure is prescribed, that pressure, and the prescribed outflow in m³/s. */
  readonly free: F64s;
  readonly pressure: F64s;
  readonly outflow: F64s;
  /** For each side with a condition, by node: its outflow or, with a pressure, its area on that side. */
  readonly #sides = new Map<string, { isPressure: boolean; amounts: F64s }>();

  constructor(
    private readonly space: Workspace,
    private readonly prisms: Prisms,
    private readonly nodes: NodeLattice,
    private readonly dual: DualCells,
    boundary: DarcySettings["boundary"],
  ) {
    const { sides } = prisms.grid;
    requireKnownKeys(
      boundary,
      sides.map(({ name }) => name),
      "boundary",
    );
    [this.free, this.pressure, this.outflow] = [
      space.f64(nodes.size).fill(1),
      space.f64(nodes.size),
      space.f64(nodes.size),
    ];
    for (const condition of conditionsOf(boundary))
      space.scratch((scope) =>
        this.#apply(scope, sides.find(({ name }) => name === condition.name) as Side, condition),
      );
  }

  /** Under each side's name. `taken` is what leaves through each fixed node, which its sides share by area. */
  flows(taken: F64s): { name: string; net: number; gross: number }[] {
    const { combine, divide, multiply, sum, sumAbs } = this.space.kernels;
    const n = taken.length;
    return this.space.scratch((scope) => {
      const [perArea, own] = [scope.f64(n), scope.f64(n)];
      for (const { isPressure, amounts } of this.#sides.values())
        if (isPressure) combine(n, 1, perArea, 1, amounts, perArea);
      divide(n, taken, perArea, perArea);
      return this.prisms.grid.sides.map(({ name }) => {
        const side = this.#sides.get(name);
        if (side?.isPressure) multiply(n, perArea, side.amounts, own);
        const rates = side?.isPressure ? own : side?.amounts;
        return { name, net: rates ? sum(n, rates) : 0, gross: rates ? sumAbs(n, rates) : 0 };
      });
    });
  }

  #apply(scope: Workspace, { name, axis, outward }: Side, { type, field, meaning }: Condition): void {
    const { addProducts, combine, relabel, scatter, squareRoots, sumByGroup } = scope.kernels;
    const { shape, cellCount } = this.prisms.grid;
    const end = Number(outward > 0);
    const stride = shape.slice(0, axis).reduce((product, cells) => product * cells, 1);
    const cells = new Int32Array(cellCount)
      .map((_, cell) => cell)
      .filter((cell) => Math.floor(cell / stride) % shape[axis] === end * (shape[axis] - 1));
    const sites = new PrismSites(scope, this.prisms, cells, "face");
    const given = new Coefficient(sites, field, meaning);
    const [n, indices, amounts] = [cells.length, scope.i32(cells.length), this.space.f64(this.nodes.size)];
    const [area, amount, zeros] = [scope.f64(n), scope.f64(n), scope.f64(n)];
    NODES.forEach((position, node) => {
      if (position[axis] !== 2 * end) return;
      relabel(n, scope.i32From(cells), this.nodes.inCells[node], indices, 0);
      amount.fill(0);
      for (const { at, weight } of this.dual.pointsOf(node, { axis, end })) {
        const { gradients, jacobian, fields } = sites.mapAt(at);
        fields.addDots(1, gradients[axis], gradients[axis], area.fill(0));
        squareRoots(n, area);
        if (type === "flux") scope.kernels.multiply(n, area, given.at(0), area);
        addProducts(n, weight, area, jacobian, amount);
      }
      sumByGroup(n, indices, amount, amounts);
      if (type === "flux") return;
      sites.moveTo(position.map((step) => step / 2));
      scatter(n, indices, given.at(0), this.pressure);
      scatter(n, indices, zeros, this.free);
    });
    if (type === "flux") combine(amounts.length, 1, this.outflow, 1, amounts, this.outflow);
    this.#sides.set(name, { isPressure: type === "pressure", amounts });
  }
}
