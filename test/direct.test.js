import {
  directSolver,
  newton,
  readMatrixMarket,
  readMatrixMarketVector,
  sparseMatrix,
  sparseOrdering,
  writeMatrixMarket,
} from "siltflow";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { laplacian, saddlePoint, times, triplets } from "./matrices.js";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

const ORDERINGS = ["minimum-degree", "minimum-fill", "nested-dissection", "natural"];

/** Solves for a known x, and returns the solver. */
function expectSolved(matrix, options, tolerance = 1e-9) {
  const random = randomNumbers(matrix.size);
  const exact = Float64Array.from({ length: matrix.size }, () => random() - 0.5);
  const solver = directSolver(matrix, options);
  const { x, backwardError, residual } = solver.solve(times(matrix, exact));
  expect(largestDifference(x, exact)).toBeLessThan(tolerance);
  expect(Math.max(backwardError, residual)).toBeLessThan(1e-12);
  return solver;
}

/** The entries of L, by eliminating on sets of neighbours. */
function fillOf({ size, rows, columns }, order) {
  const near = Array.from({ length: size }, () => new Set());
  rows.forEach((row, at) => near[row].add(columns[at]) && near[columns[at]].add(row));
  return order.reduce((total, node) => {
    near[node].delete(node);
    for (const other of near[node]) {
      near[other].delete(node);
      for (const third of near[node]) near[other].add(third);
    }
    return total + near[node].size + 1;
  }, 0);
}

/** A regular matrix with no diagonal to speak of: a strong entry in each row, along a random pairing or cycle. */
function scattered(size, symmetric, random) {
  const shuffled = Array.from({ length: size }, (_, i) => [random(), i])
    .sort(([a], [b]) => a - b)
    .map(([, i]) => i);
  return triplets(size, (put) =>
    shuffled.forEach((row, at) => {
      put(row, shuffled[symmetric ? Math.min(at ^ 1, size - 1) : (at + 1) % size], 5);
      const [column, value] = [Math.floor(random() * size), random() - 0.5];
      put(row, column, value);
      if (symmetric) put(column, row, value);
    }),
  );
}

describe.each(ORDERINGS)("with the %s ordering", (ordering) => {
  test.each(["cholesky", "ldlt", "lu"])("%s solves lines, squares and cubes", (method) => {
    for (const shape of [[1], [2], [301], [47, 31], [13, 12, 11]])
      expect(expectSolved(laplacian(shape, 0.01), { method, ordering })).toMatchObject({ method, ordering });
  });

  test("the fill that is reported is that of the order", () => {
    const random = randomNumbers(3);
    for (const matrix of [laplacian([23, 19], 1), laplacian([7, 8, 9], 1), scattered(400, false, random)]) {
      const { order, nonzeros } = sparseOrdering(matrix, ordering);
      expect([...order].sort((a, b) => a - b)).toEqual([...order.keys()]);
      expect(nonzeros).toBe(fillOf(matrix, order));
    }
  });

  test.each(["ldlt", "lu"])("%s is safe on a saddle point", (method) => {
    const random = randomNumbers(5);
    const { matrix, cells } = saddlePoint([22, 17], () => 10 ** (4 * random() - 2));
    const { pivots } = expectSolved(matrix, { method, ordering }, 1e-8);
    if (method === "ldlt") expect(pivots).toMatchObject({ negative: cells, zero: 0 });
  });

  test("matrices of every size with no diagonal are pivoted", () => {
    const random = randomNumbers(7);
    for (const size of [1, 2, 3, 4, 5, 8, 9, 17, 60, 131, 700, 1500]) {
      expect(expectSolved(scattered(size, true, random), { ordering }).method).not.toBe("lu");
      expectSolved(scattered(size, false, random), { ordering });
    }
  });

  test("pieces that are not joined, and a full row, are ordered", () => {
    const size = 3000;
    const pieces = triplets(size, (put) => {
      for (let i = 0; i < size; i++) {
        put(i, i, 4);
        if (i % 7 > 1) put(i, i - 1, 1);
      }
    });
    expectSolved(pieces, { ordering });
    const arrow = triplets(size, (put) => {
      for (let i = 0; i < size; i++) {
        put(i, i, 4);
        put(i, size - 1, 1e-3);
        put(size - 1, i, 1e-3);
      }
    });
    expect(expectSolved(arrow, { ordering }).nonzeros).toBe(2 * size - 1);
  });
});

describe("the direct solver", () => {
  test("chooses its method by the matrix", () => {
    expect(expectSolved(laplacian([20, 20], 0.1)).method).toBe("cholesky");
    expect(expectSolved(laplacian([20, 20], -0.77)).method).toBe("ldlt");
    expect(expectSolved(laplacian([20, 20], 0.1, 30)).method).toBe("lu");
  });

  test("counts the negative eigenvalues of a shifted Laplacian", () => {
    const [nx, ny, shift] = [45, 38, 3.3];
    const along = (n) => Array.from({ length: n }, (_, k) => 2 - 2 * Math.cos((Math.PI * k) / n));
    const below = along(nx).flatMap((a) => along(ny).filter((b) => a + b < shift)).length;
    expect(expectSolved(laplacian([nx, ny], -shift)).pivots.negative).toBe(below);
  });

  test("a dense matrix wider than a block is factored", () => {
    const random = randomNumbers(11);
    for (const symmetric of [true, false]) {
      const matrix = triplets(301, (put) => {
        for (let i = 0; i < 301; i++) {
          for (let j = 0; j < i; j++) {
            const value = random() - 0.5;
            put(i, j, value);
            put(j, i, symmetric ? value : random() - 0.5);
          }
        }
      });
      expectSolved(matrix);
    }
  });

  test("dissection beats minimum degree on a cube, and both beat the band", () => {
    const cube = laplacian([24, 24, 24], 1);
    const [degree, fill, dissection, natural] = ORDERINGS.map((name) => sparseOrdering(cube, name).nonzeros);
    expect(dissection).toBeLessThan(0.9 * degree);
    expect(fill).toBeLessThan(degree);
    expect(degree).toBeLessThan(0.35 * natural);
  });

  test.each([1e-20, 1e20])("a saddle point in units of %d has the same answer", (unit) => {
    const { matrix, cells } = saddlePoint([30, 20], () => unit);
    const b = new Float64Array(matrix.size);
    b[cells - 1] = 1;
    const { x } = directSolver(matrix).solve(b);
    const plain = directSolver(saddlePoint([30, 20], () => 1).matrix).solve(b).x;
    expect(largestDifference(x.slice(cells), plain.slice(cells))).toBeLessThan(1e-11);
    expectNear(x[cells - 1], unit * plain[cells - 1], 1e-11);
  });

  test("rows and columns scaled over forty decades are solved", () => {
    const random = randomNumbers(13);
    const plain = laplacian([25, 25], 0.1, 0.6);
    const [left, right] = [0, 1].map(() => Array.from({ length: 625 }, () => 10 ** (40 * random() - 20)));
    const values = plain.values.map((value, at) => value * left[plain.rows[at]] * right[plain.columns[at]]);
    const b = times(plain, Array(625).fill(1)).map((value, row) => value * left[row]);
    const { x } = directSolver({ ...plain, values }).solve(b);
    expect(
      largestDifference(
        x.map((value, i) => value * right[i]),
        Array(625).fill(1),
      ),
    ).toBeLessThan(1e-9);
  });

  test("an ill-conditioned matrix is not taken for a singular one", () => {
    const size = 300_000;
    const matrix = laplacian([size], 0);
    matrix.values[0] = 1;
    const { x } = directSolver(matrix).solve(Array(size).fill(1));
    expectNear(x[size - 1], size + (size * (size - 1)) / 2, 1e-5);
  });

  test("refactors on the same pattern, on part of it and on another", () => {
    const solver = directSolver(laplacian([15, 15], 1));
    const diagonal = triplets(225, (put) => Array.from({ length: 225 }, (_, i) => put(i, i, i + 1)));
    const exact = Array.from({ length: 225 }, (_, i) => Math.sin(i));
    for (const [matrix, method] of [
      [laplacian([15, 15], 2), "cholesky"],
      [laplacian([15, 15], -3.1), "ldlt"],
      [laplacian([15, 15], -3.2), "ldlt"],
      [laplacian([15, 15], 1, 4), "lu"],
      [diagonal, "cholesky"],
      [laplacian([9, 25], 1), "cholesky"],
    ]) {
      solver.refactor(matrix);
      expect(solver.method).toBe(method);
      expect(largestDifference(solver.solve(times(matrix, exact)).x, exact)).toBeLessThan(1e-10);
    }
    expect(failureOf(() => solver.refactor(laplacian([3], 1))).key).toBe("size");
  });

  test.each([[[2]], [[9, 7]], [[40, 33]], [[8, 9, 7]]])(
    "a Neumann problem on %j needs a b in its range",
    (shape) => {
      for (const method of [undefined, "ldlt", "lu"]) {
        const matrix = laplacian(shape, 0);
        const solver = directSolver(matrix, { method });
        const b = new Float64Array(matrix.size);
        b[0] = 1;
        expect(failureOf(() => solver.solve(b)).code).toBe("singular");
        b[1] = -1;
        expect(largestDifference(times(matrix, solver.solve(b).x), b)).toBeLessThan(1e-11);
      }
    },
  );

  test("says why it refuses", () => {
    const empty = { size: 3, rows: [0, 1], columns: [0, 0], values: [1, 2] };
    expect(failureOf(() => directSolver(empty).solve([1, 1, 1])).message).toMatch(/rank is 1 of 3/);
    expect(failureOf(() => directSolver(laplacian([5], -1), { method: "cholesky" })).message).toMatch(
      /positive definite/,
    );
    expect(failureOf(() => directSolver(empty, { method: "ldlt" })).message).toMatch(/symmetric/);
    expect(failureOf(() => directSolver(empty, { ordering: "metis" })).message).toMatch(/nested-dissection/);
    const outside = {
      size: 2,
      rowStart: Int32Array.of(0, 1, 2),
      columns: Int32Array.of(0, 2),
      values: [1, 1],
    };
    expect(failureOf(() => directSolver(outside)).key).toBe("columns");
    expect(failureOf(() => directSolver(laplacian([90, 90, 12], 1), { ordering: "natural" })).code).toBe(
      "too-large",
    );
  });
});

describe("Newton's method", () => {
  test("solves Bratu's problem to its known midpoint, in a few steps", () => {
    const n = 999;
    const h2 = 1 / (n + 1) ** 2;
    const { x, iterations, residual } = newton({
      start: new Float64Array(n),
      residual: (u) => u.map((own, i) => 2 * own - (u[i - 1] ?? 0) - (u[i + 1] ?? 0) - h2 * Math.exp(own)),
      jacobian: (u) =>
        triplets(n, (put) =>
          u.forEach((own, i) => {
            put(i, i, 2 - h2 * Math.exp(own));
            for (const j of [i - 1, i + 1]) if (j >= 0 && j < n) put(i, j, -1);
          }),
        ),
    });
    let theta = 1;
    for (let i = 0; i < 100; i++) theta = Math.SQRT2 * Math.cosh(theta / 4);
    expectNear(x[(n - 1) / 2], 2 * Math.log(Math.cosh(theta / 4)), 1e-6);
    expect(iterations).toBeLessThanOrEqual(5);
    expect(residual).toBeLessThan(1e-9);
  });

  const scalar = (f, derivative, start) =>
    newton({
      residual: ([a]) => [f(a)],
      jacobian: ([a]) => ({ size: 1, rows: [0], columns: [0], values: [derivative(a)] }),
      start: [start],
    }).x[0];

  test("its line search saves steps that would diverge or leave the domain", () => {
    expectNear(
      scalar(
        (a) => Math.atan(a - 2),
        (a) => 1 / (1 + (a - 2) ** 2),
        30,
      ),
      2,
      1e-12,
    );
    expectNear(
      scalar(Math.log, (a) => 1 / a, 50),
      1,
      1e-12,
    );
    expect(Math.abs(scalar(Math.sinh, Math.cosh, 3))).toBeLessThan(1e-15);
  });

  test("a problem with no root is an error", () => {
    expect(
      failureOf(() =>
        scalar(
          (a) => a * a + 1,
          (a) => 2 * a,
          0.7,
        ),
      ).isBadInput,
    ).toBe(false);
    expect(failureOf(() => newton({ start: [1], residual: () => [1] })).key).toBe("jacobian");
  });
});

describe("Matrix Market", () => {
  const dense = ({ size, rowStart, columns, values }) =>
    Array.from({ length: size }, (_, row) => {
      const line = Array(size).fill(0);
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++) line[columns[at]] = values[at];
      return line;
    });
  const file = (kind, ...lines) => [`%%MatrixMarket matrix ${kind}`, "% a comment", "", ...lines].join("\n");

  test("what is written reads back exactly", () => {
    const matrix = scattered(50, false, randomNumbers(2));
    expect(readMatrixMarket(writeMatrixMarket(matrix))).toEqual(sparseMatrix(matrix));
    expect([...readMatrixMarketVector(writeMatrixMarket([1 / 3, 0, -1e-300]))]).toEqual([1 / 3, 0, -1e-300]);
  });

  test.each([
    [file("coordinate real symmetric", "2 2 2", "1 1 4", "2 1 -1.5D0"), [4, -1.5, -1.5, 0]],
    [file("coordinate integer skew-symmetric", "2 2 1", "2 1 3"), [0, -3, 3, 0]],
    [file("coordinate pattern general", "2 2 2", "1 2", "2 2"), [0, 1, 0, 1]],
    [file("array real general", "2 2", "1", "2", "3", "4"), [1, 3, 2, 4]],
    [file("Array Real Symmetric", "2 2", "1", "2", "3"), [1, 2, 2, 3]],
    [file("array real skew-symmetric", "2 2", "7"), [0, -7, 7, 0]],
  ])("reads each layout and symmetry (%#)", (text, expected) => {
    for (const saved of [text, `\ufeff${text.replaceAll("\n", "\r\n")}\r\n`, gzipSync(text)])
      expect(dense(readMatrixMarket(saved)).flat()).toEqual(expected);
  });

  test.each([
    [file("coordinate complex general", "1 1 1", "1 1 1 0"), /complex/],
    [file("coordinate real general", "2 2 2", "1 1 1"), /cut short/],
    [file("coordinate real general", "2 2 1", "0 1 1"), /a\.mtx:5: .*count from 1/],
    [file("coordinate real general", "2 2 1", "1 1 1", "2 2 1"), /a\.mtx:6: There is more/],
    [file("coordinate real general", "2 2 1", "1 1 1,5", ""), /not "1,5"/],
    [file("coordinate real symmetric", "2 2 2", "1 2 1", "2 1 1"), /both/],
    [file("array real general", "2 1", "1", "1"), /readMatrixMarketVector/],
    ["1 2 3", /not a Matrix Market/],
  ])("names what is wrong (%#)", (text, message) => {
    expect(failureOf(() => readMatrixMarket(text, "a.mtx")).message).toMatch(message);
  });
});
