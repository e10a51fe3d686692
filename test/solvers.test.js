import { linearSolver, solveSparse, solveTridiagonal, sparseMatrix } from "siltflow";
import { describe, expect, test } from "vitest";
import { failureOf, largestDifference, randomNumbers, solveDense } from "./support.js";

/** Diffusion on a square of nodes, with upwind drift along x, and the first column tied to 0 by `anchor`. */
function diffusion(side, { decades = 0, drift = 0, anchor = 1, scale = 1 } = {}) {
  const random = randomNumbers(7);
  const matrix = { size: side * side, rows: [], columns: [], values: [] };
  const add = (row, column, value) => {
    matrix.rows.push(row);
    matrix.columns.push(column);
    matrix.values.push(value * scale);
  };
  const link = (a, b, carried) => {
    const strength = 10 ** (-decades * random());
    add(a, a, strength);
    add(a, b, -strength);
    add(b, b, strength + carried);
    add(b, a, -strength - carried);
  };
  for (let node = 0; node < matrix.size; node++) {
    if (node % side > 0) link(node - 1, node, drift);
    else add(node, node, anchor);
    if (node >= side) link(node - side, node, 0);
  }
  return matrix;
}

function times({ size, rows, columns, values }, x) {
  const y = new Float64Array(size);
  values.forEach((value, entry) => (y[rows[entry]] += value * x[columns[entry]]));
  return y;
}

const someVector = (size) =>
  Float64Array.from({ length: size }, (_, i) => Math.sin(i / 50) + Math.cos(i * i));
const length = (x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));

function trueResidual(matrix, x, b) {
  return length(times(matrix, x).map((value, i) => value - b[i])) / length(b);
}

describe.each(["multigrid", "ilu", "jacobi", "none"])("with preconditioner %s", (preconditioner) => {
  test.each([
    ["cg", 0],
    ["bicgstab", 0],
    ["gmres", 0],
    ["bicgstab", 3],
    ["gmres", 3],
  ])("%s recovers a known solution at drift %d", (method, drift) => {
    const matrix = diffusion(31, { decades: 1, drift });
    const exact = someVector(matrix.size);
    const b = times(matrix, exact);
    const { x, residual } = solveSparse(matrix, b, { method, preconditioner });
    expect(trueResidual(matrix, x, b)).toBeLessThan(1.01e-10);
    expect(Math.abs(residual - trueResidual(matrix, x, b))).toBeLessThan(1e-14);
    expect(largestDifference(x, exact)).toBeLessThan(1e-5);
  });
});

test.each([0, 8])("multigrid's iterations hardly grow with the size, at a contrast of 1e%d", (decades) => {
  const [small, large] = [100, 400].map((side) => {
    const matrix = diffusion(side, { decades });
    return solveSparse(matrix, times(matrix, someVector(matrix.size))).iterations;
  });
  expect(large).toBeLessThan(1.5 * small);
  expect(large).toBeLessThan(45);
});

test.each(["cg", "bicgstab", "gmres"])(
  "%s solves a pure Neumann problem, and refuses an inconsistent one",
  (method) => {
    const matrix = diffusion(60, { decades: 4, anchor: 0 });
    const b = times(matrix, someVector(matrix.size));
    const solver = linearSolver(matrix, { method, maxIterations: 300 });
    expect(trueResidual(matrix, solver.solve(b).x, b)).toBeLessThan(1.01e-10);
    expect(failureOf(() => solver.solve(b.map((value) => value + 1))).code).toBe("not-converged");
    expect(trueResidual(matrix, solver.solve(b).x, b)).toBeLessThan(1.01e-10);
  },
);

test("the units of the matrix and the right-hand side change nothing", () => {
  const b = someVector(900);
  const plain = solveSparse(diffusion(30), b);
  const scaled = solveSparse(
    diffusion(30, { scale: 2 ** -70 }),
    b.map((value) => value * 2 ** -600),
  );
  expect(scaled.iterations).toBe(plain.iterations);
  expect(
    largestDifference(
      scaled.x.map((value) => value * 2 ** 530),
      plain.x,
    ),
  ).toBeLessThan(1e-9);
});

test("a solver is reused, takes a guess, and multiplies", () => {
  const matrix = diffusion(20);
  const solver = linearSolver(sparseMatrix(matrix));
  const b = someVector(400);
  const { x } = solver.solve(b);
  expect([solver.method, solver.preconditioner]).toEqual(["cg", "multigrid"]);
  expect(solver.solve(b, { guess: x }).iterations).toBe(0);
  expect(solver.solve(new Float64Array(400)).x.every((value) => value === 0)).toBe(true);
  expect(largestDifference(solver.multiply(b), times(matrix, b))).toBeLessThan(1e-13);
});

test("the default method copes with a zero diagonal", () => {
  const { x } = solveSparse(
    { size: 3, rowStart: [0, 2, 4, 6], columns: [2, 0, 1, 2, 1, 0], values: [1, 2, 3, 1, 1, 1] },
    [5, 9, 3],
  );
  expect(largestDifference(x, [1, 2, 3])).toBeLessThan(1e-9);
});

test("triplets are sorted and summed", () => {
  const { rowStart, columns, values } = sparseMatrix({
    size: 3,
    rows: [2, 0, 2, 2],
    columns: [1, 0, 0, 1],
    values: [1, 2, 3, 4],
  });
  expect([[...rowStart], [...columns], [...values]]).toEqual([
    [0, 1, 1, 3],
    [0, 0, 1],
    [2, 3, 5],
  ]);
});

test.each([
  [{ size: 2, rows: [0, 2], columns: [0, 1], values: [1, 1] }, [1, 1], {}, /rows: Entry 1 is 2/],
  [{ size: 2, rows: [0, 1], columns: [0, 1], values: [1, NaN] }, [1, 1], {}, /values: Entry 1 is NaN/],
  [
    { size: 2, rowStart: [0, 2, 1], columns: [0, 1], values: [1, 1] },
    [1, 1],
    {},
    /rowStart: This must ascend/,
  ],
  [diffusion(2), [1, 1], {}, /b: This has 2 entries and needs 4/],
  [diffusion(2, { drift: 1 }), [1, 1, 1, 1], { method: "cg" }, /needs a symmetric matrix/],
  [diffusion(2), [1, 1, 1, 1], { tolerence: 1e-3 }, /Did you mean "tolerance"/],
  [diffusion(40), someVector(1600), { maxIterations: 2 }, /After 2 iterations/],
])("bad input %# is named", (matrix, b, options, message) =>
  expect(failureOf(() => solveSparse(matrix, b, options)).message).toMatch(message),
);

test("a batch of tridiagonal systems agrees with dense elimination", () => {
  const [size, systems, random] = [9, 5, randomNumbers(3)];
  const [lower, diagonal, upper, rhs] = [0, 3, 0, 0].map((shift) =>
    Array.from({ length: size * systems }, () => shift + random()),
  );
  const x = solveTridiagonal({ lower, diagonal, upper, rhs, systems });
  for (let start = 0; start < x.length; start += size) {
    const dense = Array.from({ length: size }, (_, i) =>
      Array.from({ length: size }, (_, j) => [lower, diagonal, upper][j - i + 1]?.[start + i] ?? 0),
    );
    expect(
      largestDifference(x.subarray(start, start + size), solveDense(dense, rhs.slice(start, start + size))),
    ).toBeLessThan(1e-14);
  }
});

test.each([[[0, 1]], [[1e-12, 1]], [[1, 1]]])(
  "a tridiagonal system with the diagonal %j is refused",
  (diagonal) => {
    expect(
      failureOf(() => solveTridiagonal({ lower: [0, 1], diagonal, upper: [1, 0], rhs: [1, 2] })).message,
    ).toMatch(/singular or needs pivoting/);
  },
);
