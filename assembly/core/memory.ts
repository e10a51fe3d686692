/** Zeros on either side of a block, so that a SIMD loop may read one pair past an end. It keeps 16-byte alignment. */
const GUARD: usize = 16;

/** A block whose guards are zeros, and whose content too if `zeroed`. Traps when memory runs out. */
export function allocate(bytes: usize, zeroed: bool): usize {
  const address = heap.alloc(bytes + 2 * GUARD) + GUARD;
  memory.fill(address - GUARD, 0, zeroed ? GUARD + bytes : GUARD);
  memory.fill(address + bytes, 0, GUARD);
  return address;
}

export function release(address: usize): void {
  heap.free(address - GUARD);
}
