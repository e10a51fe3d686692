import {
  type F64s,
  Factorisation,
  type I32s,
  type KernelRecord,
  Pause,
  Tally,
  Width,
  type Workspace,
} from "../../../bindings/workspace.js";
import { type Analysis, requireRoom } from "./analysis.js";

/** Room is raised to this many times what is needed, so that delayed pivots raise it seldom. */
const GROWTH = 1.3;
/** Panels go into blocks of about this many entries, which fit the gaps that the analysis has left in memory. */
const PANEL_BLOCK = 2 ** 17;

/** Something that is made anew, in a scope of its own, when it has to grow. */
class Growing<Value> {
  value: Value;
  #scope: Workspace;

  constructor(
    space: Workspace,
    room: number,
    private readonly make: (scope: Workspace, room: number, old?: Value) => Value,
  ) {
    this.#scope = space.scope();
    this.value = make(this.#scope, room);
  }

  grow(needed: number): void {
    const scope = this.#scope.scope();
    this.value = this.make(scope, Math.ceil(GROWTH * needed), this.value);
    this.free();
    this.#scope = scope;
  }

  free(): void {
    this.#scope.free();
  }
}

function frontOf(scope: Workspace, kind: Factorisation, room: number): KernelRecord<"Front"> {
  const packed = (): F64s => scope.f64((room + 3) * (Math.min(room, Width.Wide) + 1), "unset");
  return scope.record("Front", {
    kind,
    room,
    order: 0,
    summed: 0,
    // The dense product passes over up to three more rows and columns.
    values: scope.f64((room + 4) * room + 4, "unset"),
    rowLabel: scope.i32(room),
    columnLabel: scope.i32(room),
    pivot: scope.f64(room),
    coupling: scope.f64(room),
    packedLeft: packed(),
    packedRight: packed(),
  });
}

/** The numbers of a factorisation, which can be computed again for new values on the same pattern. */
export class Factors {
  readonly #space: Workspace;
  readonly #fixed;
  readonly #front: Growing<KernelRecord<"Front">>;
  readonly #stack: Growing<F64s>;
  readonly #labels: Growing<I32s>;
  readonly #panelBlocks: F64s[];
  readonly #local: F64s;
  #block = 0;

  constructor(
    space: Workspace,
    private readonly analysis: Analysis,
    readonly kind: Factorisation,
  ) {
    const { frontCount, room, order } = analysis;
    const copies = kind === Factorisation.Lu ? 2 : 1;
    requireRoom(copies * (room.panels + room.stack) + room.front ** 2);
    const own = (this.#space = space.scope());
    const byFront = (): I32s => own.i32(frontCount);
    this.#fixed = {
      order: byFront(),
      pivots: byFront(),
      panel: byFront(),
      labelStart: byFront(),
      waiting: byFront(),
      inverseCoupling: own.f64(kind === Factorisation.Ldlt ? order.length : 0),
      tally: own.i32(Tally.Length),
      place: own.i32(order.length),
      childPlace: own.i32(order.length, "unset"),
    };
    this.#local = own.f64(order.length, "unset");
    this.#panelBlocks = [own.f64(Math.min(PANEL_BLOCK, copies * room.panels), "unset")];
    this.#front = new Growing(space, room.front, (scope, size) => frontOf(scope, kind, size));
    this.#stack = new Growing(space, copies * room.stack, (scope, size, old) =>
      scope.f64(size, "unset").write(old?.view().subarray(0, this.count(Tally.StackUsed)) ?? []),
    );
    this.#labels = new Growing(space, copies * room.labels, (scope, size, old) =>
      scope.i32(size, "unset").write(old?.view() ?? []),
    );
  }

  count(what: Tally): number {
    return this.#fixed.tally.view()[what];
  }

  /** Returns false if Cholesky meets a pivot that is not positive. `onProgress` hears a fraction from 0 to 1. */
  compute(matrix: KernelRecord<"Scaled">, onProgress?: (fraction: number) => void): boolean {
    const { fronts, frontCount } = this.analysis;
    this.#fixed.tally.fill(0);
    this.#block = 0;
    for (;;) {
      const pause = this.#withRecord((record) =>
        this.#space.kernels.factorFronts(matrix, fronts, record, this.#front.value),
      );
      const needed = this.count(Tally.Needed);
      if (pause === Pause.Done || pause === Pause.NotPositive) return pause === Pause.Done;
      if (pause === Pause.ToReport) onProgress?.(this.count(Tally.NextFront) / frontCount);
      else if (pause === Pause.FrontIsFull) this.#front.grow(needed);
      else if (pause === Pause.StackIsFull) this.#stack.grow(needed);
      else if (pause === Pause.LabelsAreFull) this.#labels.grow(needed);
      else this.#nextPanelBlock(needed);
    }
  }

  /** x = A⁻¹ y, both in the order of elimination. It overwrites y, which unless this is LU may be x. */
  substitute(y: F64s, x: F64s): void {
    this.#withRecord((record) =>
      this.#space.kernels.substitute(record, this.analysis.frontCount, this.kind, y, x, this.#local),
    );
  }

  free(): void {
    for (const owner of [this.#space, this.#front, this.#stack, this.#labels]) owner.free();
  }

  #nextPanelBlock(needed: number): void {
    this.#fixed.tally.view()[Tally.PanelsUsed] = 0;
    if (++this.#block === this.#panelBlocks.length)
      this.#panelBlocks.push(this.#space.f64(Math.max(needed, PANEL_BLOCK), "unset"));
  }

  #withRecord<Result>(work: (record: KernelRecord<"Factors">) => Result): Result {
    const [panels, labels, stack] = [this.#panelBlocks[this.#block], this.#labels.value, this.#stack.value];
    const rooms = { panelRoom: panels.length, labelRoom: labels.length, stackRoom: stack.length };
    return this.#space.scratch((scope) =>
      work(scope.record("Factors", { ...this.#fixed, panels, labels, stack, ...rooms })),
    );
  }
}
