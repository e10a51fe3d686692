// Polynomials that are orthonormal in the mean, on a triangle and on an edge. The first is 1, and lower degrees come first.
import { simplexRule } from "./quadrature.js";

export const modesOf = (degree: number): number => ((degree + 1) * (degree + 2)) / 2;

export const sumOver = <Item>(items: readonly Item[], term: (item: Item, index: number) => number): number =>
  items.reduce((sum, item, index) => sum + term(item, index), 0);

/** Legendre's polynomials up to the third degree, at a share of the way along an edge. */
export function edgeModesAt(degree: number, share: number): number[] {
  const x = 2 * share - 1;
  return [1, x, 1.5 * x * x - 0.5, (2.5 * x * x - 1.5) * x]
    .slice(0, degree + 1)
    .map((value, mode) => value * Math.sqrt(2 * mode + 1));
}

export class TriangleBasis {
  /** The powers of the barycentric coordinates of corners 1 and 2, counted from the centre. */
  readonly #powers: number[][] = [];
  /** Each mode's share of each of those monomials. */
  readonly #modes: number[][] = [];

  constructor(degree: number) {
    for (let total = 0; total <= degree; total++)
      for (let second = 0; second <= total; second++) this.#powers.push([total - second, second]);
    const rule = simplexRule(2, 2 * degree).map(({ at, weight }) => ({
      weight,
      values: this.#monomials(at),
    }));
    const valueOf = (mode: number[], values: number[]): number =>
      sumOver(mode, (share, k) => share * values[k]);
    const overlap = (a: number[], b: number[]): number =>
      sumOver(rule, ({ weight, values }) => weight * valueOf(a, values) * valueOf(b, values));
    for (const index of this.#powers.keys()) {
      let mode = this.#powers.map((_, k) => Number(k === index));
      // Gram and Schmidt's process needs a second pass to be exact to rounding.
      for (const earlier of [...this.#modes, ...this.#modes]) {
        const shared = overlap(mode, earlier);
        mode = mode.map((share, k) => share - shared * earlier[k]);
      }
      const length = index === 0 ? 1 : Math.sqrt(overlap(mode, mode));
      this.#modes.push(mode.map((share) => share / length));
    }
  }

  /** The modes at barycentric coordinates, or with `along` their derivatives by that of corner 1 or 2. */
  at(point: readonly number[], along?: 1 | 2): number[] {
    const values = this.#monomials(point, along);
    return this.#modes.map((mode) => sumOver(mode, (share, k) => share * values[k]));
  }

  #monomials(point: readonly number[], along?: number): number[] {
    const factor = (corner: number, power: number): number => {
      const x = point[corner] - 1 / 3;
      return corner === along ? power && power * x ** (power - 1) : x ** power;
    };
    return this.#powers.map(([first, second]) => factor(1, first) * factor(2, second));
  }
}

const bases = new Map<number, TriangleBasis>();

export function triangleBasis(degree: number): TriangleBasis {
  const basis = bases.get(degree) ?? new TriangleBasis(degree);
  bases.set(degree, basis);
  return basis;
}
