import { instantiateSync } from "@assemblyscript/loader";
import { getModule } from "#wasm";
import { SiltflowError } from "../src/core/errors.js";
import { limitMemory, limitTime } from "../src/core/limits.js";
import { Block, type F64List, type F64s, type I32s, type KernelRecord, WasmArray } from "./arrays.js";
import { type Kernels, recordLayouts, type Records } from "./kernels.js";

export type { F64List, F64s, I32s, KernelRecord, Kernels };
export { Derivative, Factorisation, Holds, Passes, Operation, Pause, Tally, Width } from "./kernels.js";

/** The allocator refuses a single block of 1 GiB. */
const LARGEST_BLOCK = 2 ** 30 - 1024;

interface Instance {
  kernels: Kernels;
  memory: WebAssembly.Memory;
  /** The bytes of the blocks that have not been freed. */
  held: number;
}

function newExports(): WebAssembly.Exports {
  try {
    return instantiateSync(getModule(), {}).instance.exports;
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new SiltflowError("too-large", "There is no memory left for another problem.", {
      hint: "Each solver or unfinished run that is kept holds a Wasm instance, and Node allows about 13,000.",
      cause,
    });
  }
}

function instantiate(): Instance {
  const exports = newExports();
  const kernels: Record<string, unknown> = {};
  for (const [name, kernel] of Object.entries(exports)) {
    if (typeof kernel !== "function") continue;
    const isWork = name !== "release";
    kernels[name] = (...args: unknown[]): unknown => {
      if (isWork) limitTime();
      try {
        return kernel(...args);
      } catch (cause) {
        if (name === "allocate") throw outOfMemory(cause);
        throw new SiltflowError("internal", `The kernel ${name} failed: ${String(cause)}`, {
          hint: "This is a fault in Siltflow. Please report it with the input that caused it.",
          cause,
        });
      }
    };
  }
  return { kernels: kernels as unknown as Kernels, memory: exports.memory as WebAssembly.Memory, held: 0 };
}

function outOfMemory(cause?: unknown): SiltflowError {
  return new SiltflowError("too-large", "The problem does not fit in memory.", {
    hint: "One solve can use at most 4 GiB, and less on some hosts. Use fewer cells or unknowns.",
    cause,
  });
}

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
    return this.i32From(values.map(Number));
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
