import { limitMemory } from "../src/core/limits.js";
import { Block, type F64List, type F64s, type I32s, type KernelRecord, WasmArray } from "./arrays.js";
import { type Instance, instantiate, outOfMemory, word } from "./instance.js";
import { type Kernels, recordLayouts, type Records } from "./kernels.js";

export type { F64List, F64s, I32s, KernelRecord, Kernels };
export { Derivative, Factorisation, Holds, Passes, Operation, Pause, Tally, Width } from "./kernels.js";

/** The allocator refuses a single block of 1 GiB. */
const LARGEST_BLOCK = 2 ** 30 - 1024;

/** An instance that is lent out is kept for the next caller, unless its memory has grown beyond this. */
const MOST_SPARE_BYTES = 4e6;

let spare: Instance | undefined;

/**
 * The memory and kernels of one problem. Each new workspace is a Wasm instance of its own, so the JavaScript
 * collector frees it with its owner and a trap harms no other problem. Arrays start as zeros.
 */
export class Workspace {
  readonly kernels: Kernels;
  #blocks: Block[] = [];
  #bytes = 0;

  constructor(private readonly instance: Instance = instantiate()) {
    this.kernels = instance.kernels;
  }

  /** Runs a short piece of work whose arrays do not outlive it. That saves the millisecond that a new instance costs. */
  static lend<Result>(work: (space: Workspace) => Result): Result {
    const instance = spare ?? instantiate();
    // After an error it is not used again.
    spare = undefined;
    const result = new Workspace(instance).scratch(work);
    if (instance.memory.buffer.byteLength <= MOST_SPARE_BYTES) spare = instance;
    return result;
  }

  /** A workspace in the same memory whose blocks can be freed early, for what is rebuilt during a run. */
  scope(): Workspace {
    return new Workspace(this.instance);
  }

  /** Runs `work` with a scope that is freed when it returns. */
  scratch<Result>(work: (scope: Workspace) => Result): Result {
    const scope = this.scope();
    try {
      return work(scope);
    } finally {
      scope.free();
    }
  }

  /** Frees every block allocated through this object. It can be used again afterwards. */
  free(): void {
    for (const block of this.#blocks) this.kernels.release(block.surrender());
    this.instance.held -= this.#bytes;
    [this.#blocks, this.#bytes] = [[], 0];
  }

  /** Leave an array `"unset"` if it is room that may not all be used: a page costs time only once it is touched. */
  f64(length: number, content?: "unset"): F64s {
    return this.#own(
      new WasmArray(this.#allocate(8 * length, content), length, this.instance.memory, Float64Array),
    );
  }

  i32(length: number, content?: "unset"): I32s {
    return this.#own(
      new WasmArray(this.#allocate(4 * length, content), length, this.instance.memory, Int32Array),
    );
  }

  f64From(values: ArrayLike<number>): F64s {
    return this.f64(values.length, "unset").write(values);
  }

  i32From(values: ArrayLike<number>): I32s {
    return this.i32(values.length, "unset").write(values);
  }

  /** Several arrays as one kernel argument. */
  list(arrays: readonly F64s[]): F64List {
    return this.#words(arrays) as F64List;
  }

  /** Fills in a record that assembly/ declares. */
  record<Name extends keyof Records>(name: Name, fields: Records[Name]): KernelRecord<Name> {
    const layout = recordLayouts[name] as (keyof Records[Name])[];
    return this.#words(layout.map((field) => fields[field])) as KernelRecord<Name>;
  }

  #words(values: readonly unknown[]): Block {
    return this.i32From((values as (Block | number)[]).map(word));
  }

  #allocate(bytes: number, content?: "unset"): number {
    limitMemory(this.instance.held + bytes);
    if (bytes > LARGEST_BLOCK) throw outOfMemory();
    // Addresses above 2 GiB arrive as negative numbers.
    const address = this.kernels.allocate(bytes, content !== "unset") >>> 0;
    this.instance.held += bytes;
    this.#bytes += bytes;
    return address;
  }

  #own<Owned extends Block>(block: Owned): Owned {
    this.#blocks.push(block);
    return block;
  }
}
