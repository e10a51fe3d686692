// One instance of the Wasm module, with kernels that take blocks and throw our errors.
import { instantiateSync } from "@assemblyscript/loader";
import { getModule } from "#wasm";
import { SiltflowError } from "../src/core/errors.js";
import { limitTime } from "../src/core/limits.js";
import type { Block } from "./arrays.js";
import type { Kernels } from "./kernels.js";

export interface Instance {
  kernels: Kernels;
  memory: WebAssembly.Memory;
  /** The bytes of the blocks that have not been freed. */
  held: number;
}

type Argument = Block | number | boolean | undefined;
type Kernel = (...args: Argument[]) => unknown;

export function outOfMemory(cause?: unknown): SiltflowError {
  return new SiltflowError("too-large", "The problem does not fit in memory.", {
    hint: "One solve can use at most 4 GiB, and less on some hosts. Use fewer cells or unknowns.",
    cause,
  });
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

function failure(name: string, cause: unknown): SiltflowError {
  if (name === "allocate") return outOfMemory(cause);
  return new SiltflowError("internal", `The kernel ${name} failed: ${String(cause)}`, {
    hint: "This is a fault in Siltflow. Please report it with the input that caused it.",
    cause,
  });
}

/** Left to the engine, this conversion would cost more than a short kernel. */
export const word = (value: Argument): number =>
  (typeof value === "object" ? value.address : value) as number;

/** Named arguments save making a list at every call, and Wasm ignores those that it does not take. */
function guarded(name: string, kernel: Kernel): Kernel {
  const isWork = name !== "release";
  if (kernel.length <= 6)
    return (a, b, c, d, e, f) => {
      if (isWork) limitTime();
      try {
        return kernel(word(a), word(b), word(c), word(d), word(e), word(f));
      } catch (cause) {
        throw failure(name, cause);
      }
    };
  return (...args) => {
    limitTime();
    try {
      for (let at = 0; at < args.length; at++) args[at] = word(args[at]);
      return kernel(...args);
    } catch (cause) {
      throw failure(name, cause);
    }
  };
}

export function instantiate(): Instance {
  const exports = newExports();
  const kernels: Record<string, Kernel> = {};
  for (const name in exports) {
    const kernel = exports[name];
    if (typeof kernel === "function") kernels[name] = guarded(name, kernel as Kernel);
  }
  return { kernels: kernels as unknown as Kernels, memory: exports.memory as WebAssembly.Memory, held: 0 };
}
