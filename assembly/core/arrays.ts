// Bare pointers that index like arrays. They have no length and no bounds checks, and compile to plain
// loads and stores. Every allocation has one pair of zeros before and after it (see memory.ts).

@unmanaged
export class F64s {

  @inline
  @operator("[]")
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + (i << 3));
  }


  @inline
  @operator("[]=")
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (i << 3), value);
  }

  /** Entries i and i + 1. */
  @inline
  pair(i: i32): v128 {
    return v128.load(changetype<usize>(this) + (i << 3));
  }


  @inline
  setPair(i: i32, value: v128): void {
    v128.store(changetype<usize>(this) + (i << 3), value);
  }

  /** Entries i and j. */
  @inline
  gather(i: i32, j: i32): v128 {
    const base = changetype<usize>(this);
    return v128.load64_lane(base + (j << 3), v128.load64_zero(base + (i << 3)), 1);
  }


  @inline
  scatter(i: i32, j: i32, value: v128): void {
    v128.store64_lane(changetype<usize>(this) + (i << 3), value, 0);
    v128.store64_lane(changetype<usize>(this) + (j << 3), value, 1);
  }


  @inline
  swap(i: i32, j: i32): void {
    const kept = this[i];
    this[i] = this[j];
    this[j] = kept;
  }

  /** The same memory, starting at entry i. */
  @inline
  from(i: i32): F64s {
    return changetype<F64s>(changetype<usize>(this) + (i << 3));
  }
}


@unmanaged
export class I32s {

  @inline
  @operator("[]")
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + (i << 2));
  }


  @inline
  @operator("[]=")
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (i << 2), value);
  }


  @inline
  swap(i: i32, j: i32): void {
    const kept = this[i];
    this[i] = this[j];
    this[j] = kept;
  }


  @inline
  from(i: i32): I32s {
    return changetype<I32s>(changetype<usize>(this) + (i << 2));
  }
}


@unmanaged
export class F64List {

  @inline
  @operator("[]")
  get(i: i32): F64s {
    return load<F64s>(changetype<usize>(this) + (i << 2));
  }


  @inline
  from(i: i32): F64List {
    return changetype<F64List>(changetype<usize>(this) + (i << 2));
  }
}
