// Closed forms of advection and dispersion, and what the transport tests share.

/** exp(x²) erfc(x), by its series and its continued fraction. */
function scaledErfc(x) {
  if (x >= 2) {
    let fraction = x;
    for (let n = 200; n > 0; n--) fraction = x + n / 2 / fraction;
    return 1 / fraction / Math.sqrt(Math.PI);
  }
  let [sum, term] = [x, x];
  for (let n = 1; n < 80; n++) sum += term *= (2 * x * x) / (2 * n + 1);
  return Math.exp(x * x) - (2 / Math.sqrt(Math.PI)) * sum;
}

/** exp(a) erfc(x), without overflow. */
const expErfc = (a, x) => (x < 0 ? 2 * Math.exp(a) - expErfc(a, -x) : Math.exp(a - x * x) * scaledErfc(x));

/** A column whose inlet is held at 1 from time 0: Ogata and Banks, with Bear's decay. */
export function heldInlet(x, t, { speed, dispersion, decay = 0 }) {
  const [fast, width] = [Math.sqrt(speed ** 2 + 4 * decay * dispersion), 2 * Math.sqrt(dispersion * t)];
  const term = (sign) =>
    expErfc(((speed + sign * fast) * x) / (2 * dispersion), (x + sign * fast * t) / width);
  return (term(-1) + term(1)) / 2;
}

/** The same column, fed with fluid of concentration 1: Lindstrom's solution. */
export function fedInlet(x, t, { speed, dispersion }) {
  if (t <= 0) return 0;
  const [width, peclet] = [2 * Math.sqrt(dispersion * t), (speed * x) / dispersion];
  const [ahead, mirror, age] = [
    (x - speed * t) / width,
    (x + speed * t) / width,
    (speed ** 2 * t) / dispersion,
  ];
  return (
    expErfc(0, ahead) / 2 +
    Math.sqrt(age / Math.PI) * Math.exp(-(ahead ** 2)) -
    ((1 + peclet + age) / 2) * expErfc(peclet, mirror)
  );
}

/** A Gaussian of that first variance, in a uniform flow of unit speed along `direction`. */
export function plume({ start, direction, variance, longitudinal, transverse }, t) {
  const [long, wide] = [variance + 2 * longitudinal * t, variance + 2 * transverse * t];
  return (...point) => {
    const offset = start.map((origin, axis) => point[axis] - origin - direction[axis] * t);
    const along = offset.reduce((sum, part, axis) => sum + part * direction[axis], 0);
    const across = Math.hypot(...offset) ** 2 - along ** 2;
    const peak = Math.sqrt((variance / long) * (variance / wide) ** (start.length - 1));
    return peak * Math.exp(-(along ** 2) / (2 * long) - across / (2 * wide));
  };
}

export function centresOf(grid) {
  const lists = grid.edges.map((_, axis) => grid.centres(axis));
  return Array.from({ length: grid.cellCount }, (_, cell) =>
    grid.indicesOf(cell).map((index, axis) => lists[axis][index]),
  );
}

/** Of a result's last field, at the cells' centres. */
export function errorsOf({ grid, fields }, exact) {
  const errors = centresOf(grid).map((centre, cell) =>
    Math.abs(fields.concentration[cell] - exact(...centre)),
  );
  return {
    max: errors.reduce((a, b) => Math.max(a, b)),
    mean: errors.reduce((a, b) => a + b) / errors.length,
  };
}

/** Between the first and the last of errors on grids that each halve the cells of the one before. */
export const orderOf = (errors) => Math.log2(errors[0] / errors.at(-1)) / (errors.length - 1);
