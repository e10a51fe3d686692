import type { F64s } from "../../bindings/workspace.js";
import { type Krylov, type LinearSystem, norm } from "./operator.js";

/** The small least-squares problem of GMRES, kept triangular by Givens rotations. */
class Hessenberg {
  readonly columns: number[][] = [];
  readonly #rotations: [cosine: number, sine: number][] = [];
  readonly #rhs: number[];

  constructor(initialNorm: number) {
    this.#rhs = [initialNorm];
  }

  get residualNorm(): number {
    return Math.abs(this.#rhs[this.columns.length]);
  }

  /** Returns false for a column that adds nothing, which happens only if the matrix is singular. */
  append(column: number[]): boolean {
    this.#rotations.forEach(([cosine, sine], i) => {
      [column[i], column[i + 1]] = [
        cosine * column[i] + sine * column[i + 1],
        cosine * column[i + 1] - sine * column[i],
      ];
    });
    const last = this.columns.length;
    const length = Math.hypot(column[last], column[last + 1]);
    if (!(length > 0)) return false;
    const [cosine, sine] = [column[last] / length, column[last + 1] / length];
    column[last] = length;
    this.columns.push(column);
    this.#rotations.push([cosine, sine]);
    this.#rhs.push(-sine * this.#rhs[last]);
    this.#rhs[last] *= cosine;
    return true;
  }

  solve(): number[] {
    const weights = this.#rhs.slice(0, -1);
    for (let j = weights.length - 1; j >= 0; j--) {
      weights[j] /= this.columns[j][j];
      for (let i = 0; i < j; i++) weights[i] -= this.columns[j][i] * weights[j];
    }
    return weights;
  }
}

/** One cycle of Saad's flexible GMRES, of at most `restart` iterations. The caller restarts it. */
export function gmres({ space, size: n, product, precondition }: LinearSystem, restart: number): Krylov {
  const { combine, dot, scale } = space.kernels;
  // Made as they are reached, since a good preconditioner needs few of them.
  const basis: F64s[] = [space.f64(n)];
  const directions: F64s[] = [];
  return (r, x, monitor) => {
    const small = new Hessenberg(norm(space, r));
    scale(n, 1 / small.residualNorm, r, basis[0]);
    let outcome: ReturnType<Krylov> = "stopped";
    for (let j = 0; j < restart; j++) {
      const w = (basis[j + 1] ??= space.f64(n));
      precondition(basis[j], (directions[j] ??= space.f64(n)));
      product(directions[j], w);
      const overlaps = basis.slice(0, j + 1).map((earlier) => {
        const overlap = dot(n, w, earlier);
        combine(n, 1, w, -overlap, earlier, w);
        return overlap;
      });
      const length = norm(space, w);
      if (!small.append([...overlaps, length])) outcome = "breakdown";
      if (outcome === "breakdown" || monitor(small.residualNorm) || length === 0) break;
      scale(n, 1 / length, w, w);
    }
    small.solve().forEach((weight, j) => combine(n, 1, x, weight, directions[j], x));
    return outcome;
  };
}
