import type { F64List, F64s, Workspace } from "../../bindings/workspace.js";

/** A value in each cell for each axis, or for a tensor each pair of axes row by row. Kernels take it as `list`. */
export interface Components {
  readonly parts: readonly F64s[];
  readonly list: F64List;
}

/** Arithmetic on scalars, vectors and tensors that have one value in each cell. */
export class Fields {
  /** Never written. A part that is this array is known to be 0. */
  readonly zeros: F64s;

  constructor(
    readonly space: Workspace,
    readonly dimension: number,
    readonly count: number,
  ) {
    this.zeros = this.scalar();
  }

  scalar(scope = this.space): F64s {
    return scope.f64(this.count);
  }

  gather(parts: readonly F64s[], scope = this.space): Components {
    return { parts, list: scope.list(parts) };
  }

  vector(scope = this.space, content?: "unset"): Components {
    return this.gather(
      Array.from({ length: this.dimension }, () => scope.f64(this.count, content)),
      scope,
    );
  }

  /** A symmetric tensor. `make` gives its part for each row and each column from that row on. */
  tensor(make: (row: number, column: number) => F64s = () => this.scalar()): Components {
    const parts: F64s[] = [];
    for (let row = 0, d = this.dimension; row < d; row++)
      for (let column = row; column < d; column++)
        parts[row * d + column] = parts[column * d + row] = make(row, column);
    return this.gather(parts);
  }

  clear({ parts }: Components): void {
    for (const part of new Set(parts)) part.fill(0);
  }

  /** out = a x + b y */
  combine(a: number, x: Components, b: number, y: Components, out: Components): Components {
    out.parts.forEach((part, at) => {
      if (out.parts.indexOf(part) === at)
        this.space.kernels.combine(this.count, a, x.parts[at], b, y.parts[at], part);
    });
    return out;
  }

  copy(x: Components, out: Components): Components {
    out.parts.forEach((part, at) => this.space.kernels.copy(this.count, x.parts[at], part));
    return out;
  }

  /** out += a scalar x */
  addScaled(a: number, scalar: F64s, x: Components, out: Components): void {
    out.parts.forEach((part, axis) =>
      this.space.kernels.addProducts(this.count, a, scalar, x.parts[axis], part),
    );
  }

  /** out += a tensor x, where out is not x. */
  addTimes(a: number, tensor: Components, x: Components, out: Components): void {
    const d = this.dimension;
    tensor.parts.forEach((part, at) => {
      if (part !== this.zeros)
        this.space.kernels.addProducts(this.count, a, part, x.parts[at % d], out.parts[Math.floor(at / d)]);
    });
  }

  /** out += a x . y, in each cell. */
  addDots(a: number, x: Components, y: Components, out: F64s): void {
    x.parts.forEach((part, axis) => this.space.kernels.addProducts(this.count, a, part, y.parts[axis], out));
  }

  /** The sum over the cells of weight x . y */
  integrate(weight: F64s, x: Components, y: Components = x): number {
    return x.parts.reduce(
      (total, part, axis) => total + this.space.kernels.weightedDot(this.count, weight, part, y.parts[axis]),
      0,
    );
  }

  /** out = the inverse of tensor + shift I, and 0 where that is 0. `size` receives its determinant. */
  invert(tensor: Components, shift: F64s, out: Components, size: F64s): void {
    this.space.kernels.invertEach(this.count, this.dimension, tensor.list, shift, out.list, size);
  }
}
