import { F64s } from "../core/arrays";
import { copy } from "../core/vector";
import { coarsestFactor, coarsestSolve } from "../linear/coarsest";
import { Csr, csrProduct } from "../linear/csr";
import { iluFactor, iluSolve } from "../linear/ilu";
import { tridiagonalFactor, tridiagonalSolve } from "../linear/tridiagonal";
import { doubles, expectClose, integers, irregular, zeros } from "./arrays";

/** [4 1 2; -1 5 0; 3 0 6], with its zeros stored so that incomplete LU is complete. */
function fullMatrix(): Csr {
  const matrix = changetype<Csr>(zeros(offsetof<Csr>()));
  matrix.size = 3;
  matrix.rowStart = integers([0, 3, 6, 9]);
  matrix.column = integers([0, 1, 2, 0, 1, 2, 0, 1, 2]);
  matrix.value = doubles([4, 1, 2, -1, 5, 0, 3, 0, 6]);
  return matrix;
}

function expectValues(actual: F64s, expected: f64[]): void {
  for (let i = 0; i < expected.length; i++) expectClose(actual[i], expected[i]);
}

describe("sparse rows", () => {
  it("multiply a vector", () => {
    const y = zeros(3);
    csrProduct(fullMatrix(), doubles([1, 2, 3]), y);
    expectValues(y, [12, 9, 21]);
  });

  it("are inverted exactly by ILU when nothing is dropped", () => {
    const factors = fullMatrix();
    const diagonalAt = integers([0, 4, 8]);
    const x = zeros(3);
    expect(iluFactor(factors, diagonalAt, integers([0, 0, 0]))).toBe(-1);
    iluSolve(factors, diagonalAt, doubles([12, 9, 21]), x);
    expectValues(x, [1, 2, 3]);
  });
});

describe("batched tridiagonal solves", () => {
  it("satisfy every row, for odd and even numbers of systems", () => {
    for (let systems = 1; systems <= 5; systems++) {
      const total = 6 * systems;
      const lower = irregular(total, 1);
      const upper = irregular(total, 2);
      const x = irregular(total, 3);
      const b = irregular(total, 3);
      const diagonal = zeros(total);
      const pivots = zeros(total);
      for (let at = 0; at < total; at++) diagonal[at] = 6 + <f64>at;
      copy(total, diagonal, pivots);
      tridiagonalFactor(6, systems, lower, pivots, upper);
      tridiagonalSolve(6, systems, lower, pivots, upper, x);
      for (let at = 0; at < total; at++) {
        const before = at >= systems ? lower[at] * x[at - systems] : 0;
        const after = at + systems < total ? upper[at] * x[at + systems] : 0;
        expectClose(before + diagonal[at] * x[at] + after, b[at]);
      }
    }
  });
});

describe("the coarsest solve", () => {
  it("keeps an anchor that is 1e20 times weaker than the links", () => {
    const factors = doubles([0, 1, 1, 0]);
    const x = zeros(2);
    coarsestFactor(2, factors, doubles([1e-20, 0]));
    coarsestSolve(2, factors, doubles([0, 3e-20]), x);
    expectValues(x, [3, 3]);
  });

  it("solves a closed chain, with 0 for the free unknown", () => {
    const factors = doubles([0, 2, 0, 2, 0, 4, 0, 4, 0]);
    const x = zeros(3);
    coarsestFactor(3, factors, zeros(3));
    coarsestSolve(3, factors, doubles([1, 0, -1]), x);
    expectValues(x, [0.75, 0.25, 0]);
  });
});
