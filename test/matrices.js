// Sparse matrices for the solvers' tests, as triplets.

export function triplets(size, fill) {
  const matrix = { size, rows: [], columns: [], values: [] };
  fill((row, column, value) => {
    matrix.rows.push(row);
    matrix.columns.push(column);
    matrix.values.push(value);
  });
  return matrix;
}

export function times({ size, rows, columns, values }, x) {
  const y = new Float64Array(size);
  values.forEach((value, at) => (y[rows[at]] += value * x[columns[at]]));
  return y;
}

/** Calls `link(lower, upper, axis)` for each pair of neighbours in a box of nodes. */
export function eachLink([nx, ny = 1, nz = 1], link) {
  for (let node = 0; node < nx * ny * nz; node++) {
    if (node % nx > 0) link(node - 1, node, 0);
    if (Math.floor(node / nx) % ny > 0) link(node - nx, node, 1);
    if (node >= nx * ny) link(node - nx * ny, node, 2);
  }
}

/** The graph Laplacian of a box, plus `shift` on the diagonal, with `drift` making it unsymmetric. */
export function laplacian(shape, shift, drift = 0) {
  const size = shape.reduce((product, length) => product * length);
  return triplets(size, (put) => {
    for (let node = 0; node < size; node++) put(node, node, shift);
    eachLink(shape, (a, b) => {
      put(a, a, 1);
      put(b, b, 1);
      put(a, b, -1 + drift);
      put(b, a, -1 - drift);
    });
  });
}

/** Mixed Darcy flow on a box: the cells' pressures come first, and have zeros on the diagonal. */
export function saddlePoint(shape, resistance) {
  const cells = shape.reduce((product, length) => product * length);
  const links = [[0]];
  eachLink(shape, (a, b) => links.push([a, b]));
  const matrix = triplets(cells + links.length, (put) =>
    links.forEach((ends, link) => {
      put(cells + link, cells + link, resistance());
      ends.forEach((cell, end) => {
        put(cell, cells + link, 1 - 2 * end);
        put(cells + link, cell, 1 - 2 * end);
      });
    }),
  );
  return { matrix, cells };
}
