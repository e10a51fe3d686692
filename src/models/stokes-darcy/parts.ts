import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { Simplices } from "../../elements/simplices.js";
import type { HybridCells } from "./cells.js";
import { type Condition, setsPressure } from "./conditions.js";
import type { Layout } from "./layout.js";

/** The sets of cells that fluid can pass between. */
export class Parts {
  /** Each cell's part. */
  readonly of: Int32Array;
  /** One cell of each part. */
  readonly seeds: number[] = [];
  /** Whether a side sets the part's pressure. */
  readonly isOpen: boolean[];
  readonly #cells: HybridCells;
  readonly #index: Simplices;

  /** A side with an `inflow` joins the cells along it, since they share its pressure. */
  constructor(layout: Layout, conditions: Condition[], joins: (a: number, b: number) => boolean) {
    const { mesh, cells } = layout;
    const parent = new Int32Array(mesh.cellCount).map((_, cell) => cell);
    const rootOf = (cell: number): number => {
      while (parent[cell] !== cell) cell = parent[cell] = parent[parent[cell]];
      return cell;
    };
    const join = (a: number, b: number): void => {
      if (b >= 0 && joins(a, b)) parent[rootOf(a)] = rootOf(b);
    };
    for (let facet = 0; facet < mesh.facetCount; facet++)
      join(mesh.facetCells[2 * facet], mesh.facetCells[2 * facet + 1]);
    for (const { type, stretch } of conditions)
      if (type === "inflow") for (const { cell } of stretch.edges) join(stretch.edges[0].cell, cell);

    const numbers = new Map<number, number>();
    for (const cell of parent.keys())
      if (!numbers.has(rootOf(cell))) numbers.set(rootOf(cell), this.seeds.push(cell) - 1);
    this.of = parent.map((_, cell) => numbers.get(rootOf(cell)) as number);
    const open = conditions.filter(setsPressure).flatMap(({ stretch }) => stretch.edges);
    const opened = new Set(open.map(({ cell }) => this.of[cell]));
    this.isOpen = this.seeds.map((_, part) => opened.has(part));
    this.#cells = cells;
    this.#index = new Simplices(cells.space, 1, cells.space.i32From(this.of));
  }

  zeros(): number[] {
    return this.seeds.map(() => 0);
  }

  /** The sums over each part of a value in each cell. */
  sums(byCell: F64s): number[] {
    return this.#cells.space.scratch((scope) => {
      const sums = scope.f64From(this.zeros());
      this.#index.spread([1], byCell, sums);
      return Array.from(sums.view());
    });
  }

  /** The integrals over each part of values at the points. */
  integrals(values: F64s): number[] {
    return this.#cells.space.scratch((scope) => {
      const byCell = scope.f64(this.of.length);
      this.#cells.integrate(1, values, this.#cells.polynomials(byCell, 1, 0, scope));
      return this.sums(byCell);
    });
  }

  /** Each part's value in all its cells. */
  spread(byPart: readonly number[], scope: Workspace): F64s {
    return this.#index.mix([1], scope.f64From(byPart), scope.f64(this.of.length));
  }
}
