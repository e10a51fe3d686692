// The sparse system that is left on the edges once the cells' own unknowns are condensed.
import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import { emptyMatrix, type LoadedMatrix } from "../../solvers/sparse-matrix.js";
import type { HybridCells } from "./cells.js";
import { DriftingSolver, type Effort } from "../../solvers/drifting-solver.js";

/** Numbers the traces as they are met: free ones from 0 up, and given ones from -1 down. */
export class Numbering {
  free = 0;
  given = 0;

  next(isGiven: boolean): number {
    return isGiven ? ~this.given++ : this.free++;
  }

  /** A trace's place in the system, once all have been numbered. */
  placeOf(trace: number): number {
    return trace < 0 ? this.free + ~trace : trace;
  }
}

export interface TracePlan {
  numbering: Numbering;
  /** The unknowns inside a cell. */
  interior: number;
  isSymmetric: boolean;
  /** Calls back with each of a cell's traces, and the sign that turns it to the cell's own frame. */
  visitSlots(cell: number, visit: (trace: number, sign: number) => void): void;
  /** Constant entries between two traces, which hold in both directions. */
  links: [number, number, number][];
}

export class TraceSystem {
  readonly record: KernelRecord<"Condensed">;
  readonly free: number;
  /** The caller sets the given ones before a solve, which finds the rest. */
  readonly trace: F64s;
  /** The caller's load on the traces. After a solve, the given ones hold what their equations lack. */
  readonly load: F64s;
  readonly #inner: LoadedMatrix;
  readonly #border: LoadedMatrix;
  readonly #links: F64s;
  readonly #work: F64s;
  readonly #solver: DriftingSolver | undefined;

  constructor(
    private readonly cells: HybridCells,
    { numbering, interior, isSymmetric, visitSlots, links }: TracePlan,
    effort: Effort,
    reusesFactors: boolean,
  ) {
    const { space, count } = cells;
    const free = (this.free = numbering.free);
    const size = free + numbering.given;
    const [starts, slots, signs]: number[][] = [[0], [], []];
    const visit = (trace: number, sign: number): void => {
      slots.push(numbering.placeOf(trace));
      signs.push(sign);
    };
    for (let cell = 0; cell < count; cell++) {
      visitSlots(cell, visit);
      starts.push(slots.length);
    }
    for (const [first, second] of links) {
      visit(first, 1);
      visit(second, 1);
      starts.push(slots.length);
    }
    const factorRoom = (): F64s => space.f64(interior * (count * interior + starts[count]), "unset");
    const upper = factorRoom();
    const fields = {
      cells: count,
      interior,
      free,
      slotStart: space.i32From(starts),
      slot: space.i32From(slots),
      sign: space.f64From(signs),
      upper,
      lower: isSymmetric ? upper : factorRoom(),
      place: space.i32(size),
    };

    [this.#inner, this.#border, this.record] = space.scratch((scope) => {
      const [order, sorted, owner] = [0, 1, 2].map(() => scope.i32(slots.length));
      scope.kernels.countUp(slots.length, order);
      scope.kernels.sortByKey(slots.length, size, fields.slot, order, scope.i32(size + 1), sorted);
      const owners = owner.view();
      for (let group = 1; group < starts.length; group++)
        owners.fill(group - 1, starts[group - 1], starts[group]);
      const cursors = [scope.i32(free), scope.i32(size)] as const;
      const none = emptyMatrix(scope, 0, 0).record;
      const outline = scope.record("Condensed", { ...fields, inner: none, border: none });
      scope.kernels.traceSystemPattern(outline, slots.length, sorted, owner, ...cursors, false);
      const [inner, border] = cursors.map((cursor) => {
        const rowStart = new Int32Array(cursor.length + 1);
        cursor.view().forEach((entries, row) => (rowStart[row + 1] = rowStart[row] + entries));
        const matrix = emptyMatrix(space, cursor.length, rowStart[cursor.length]);
        matrix.rowStart.write(rowStart);
        cursor.write(rowStart.subarray(0, -1));
        return matrix;
      });
      const record = space.record("Condensed", { ...fields, inner: inner.record, border: border.record });
      scope.kernels.traceSystemPattern(record, slots.length, sorted, owner, ...cursors, true);
      return [inner, border, record] as const;
    });
    this.#links = space.f64From(links.map(([, , value]) => value));
    [this.trace, this.load, this.#work] = [0, 1, 2].map(() => space.f64(size));
    if (free > 0)
      this.#solver = new DriftingSolver(
        space,
        this.#inner,
        isSymmetric ? "ldlt" : "lu",
        effort,
        reusesFactors,
      );
  }

  /** `addCells` condenses some cells into the record. */
  assemble(addCells: (from: number, to: number) => void): void {
    const { space, work } = this.cells;
    for (const { value } of [this.#inner, this.#border]) value.fill(0);
    this.cells.inBatches(addCells);
    space.kernels.addTraceLinks(this.record, this.#links.length, this.#links, work);
    this.#solver?.noteChange();
  }

  /** Turns the cells' loads into their unknowns. */
  solve(values: F64s): void {
    const { space, work } = this.cells;
    const { combine, condenseHybridLoads, copy, csrProduct, recoverHybridCells } = space.kernels;
    const { trace, load, free } = this;
    const product = this.#work;
    condenseHybridLoads(this.record, values, load, work);
    // The border's free rows have only given columns, and its given rows have all.
    csrProduct(this.#border.record, trace, product);
    combine(free, 1, load, -1, product, product);
    if (this.#solver) copy(free, this.#solver.solve(product), trace);
    csrProduct(this.#border.record, trace, product);
    combine(load.length, 1, load, -1, product, load);
    recoverHybridCells(this.record, trace, values, work);
  }

  /** Adds to the traces and to the cells' `values` what removes some residuals, which it overwrites. */
  correct(cellResidual: F64s, traceResidual: F64s, values: F64s): void {
    const { space, work } = this.cells;
    const { combine, condenseHybridLoads, recoverHybridCells } = space.kernels;
    const change = this.#work.fill(0);
    condenseHybridLoads(this.record, cellResidual, traceResidual, work);
    this.#solver?.correct(traceResidual, change);
    recoverHybridCells(this.record, change, cellResidual, work);
    combine(change.length, 1, this.trace, 1, change, this.trace);
    combine(values.length, 1, values, 1, cellResidual, values);
  }
}
