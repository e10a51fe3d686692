// The one table of quadrature rules. Weights add up to 1, so a rule gives a mean.

export interface QuadraturePoint {
  /** Barycentric coordinates: the weight of each corner. */
  at: number[];
  weight: number;
}

/** Gauss's rule of that many points on the interval from 0 to 1, ascending. */
export function gaussRule(count: number): { at: number; weight: number }[] {
  return Array.from({ length: count }, (_, index) => {
    let [x, slope] = [-Math.cos((Math.PI * (index + 0.75)) / (count + 0.5)), 1];
    // Newton's method on Legendre's polynomial, from a start that is within a tenth of the spacing.
    for (let step = 0; step < 8; step++) {
      let [value, before] = [1, 0];
      for (let n = 1; n <= count; n++)
        [value, before] = [((2 * n - 1) * x * value - (n - 1) * before) / n, value];
      slope = (count * (before - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    return { at: (1 + x) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
}

/** The point with `share` for all corners but one, for each choice of that one. */
function orbit(corners: number, share: number, weight: number): QuadraturePoint[] {
  const around = (odd: number): number[] =>
    Array.from({ length: corners }, (_, k) => (k === odd ? 1 - (corners - 1) * share : share));
  return Array.from({ length: corners }, (_, odd) => ({ at: around(odd), weight }));
}

const centre = (corners: number, weight: number): QuadraturePoint => ({
  at: Array<number>(corners).fill(1 / corners),
  weight,
});

/** Radon's 7 points on a triangle, and Stroud's 15 on a tetrahedron. */
function fifthDegree(dimension: number): QuadraturePoint[] {
  const root = Math.sqrt(15);
  if (dimension === 2)
    return [centre(3, 9 / 40), ...[root, -root].flatMap((r) => orbit(3, (6 + r) / 21, (155 + r) / 1200))];
  const near = (5 + root) / 20;
  const onEdges = [3, 5, 6, 9, 10, 12].map((pair) => ({
    at: [0, 1, 2, 3].map((corner) => ((pair >> corner) & 1 ? near : 0.5 - near)),
    weight: 10 / 189,
  }));
  return [
    centre(4, 16 / 135),
    ...[root, -root].flatMap((r) => orbit(4, (7 - r) / 34, (2665 + 14 * r) / 37800)),
    ...onEdges,
  ];
}

/** Gauss's rule along each ray from one corner to the points of a rule on the facet opposite. */
function collapsed(dimension: number, degree: number): QuadraturePoint[] {
  if (dimension === 0) return [{ at: [1], weight: 1 }];
  return gaussRule(Math.ceil((degree + dimension) / 2)).flatMap(({ at: reach, weight: along }) =>
    collapsed(dimension - 1, degree).map(({ at, weight }) => ({
      at: [1 - reach, ...at.map((share) => reach * share)],
      weight: dimension * reach ** (dimension - 1) * along * weight,
    })),
  );
}

/** A rule on a line, triangle or tetrahedron that is exact for polynomials of that degree. */
export function simplexRule(dimension: number, degree: number): QuadraturePoint[] {
  if (degree <= 1) return [centre(dimension + 1, 1)];
  if (dimension === 1 || degree > 5) return collapsed(dimension, degree);
  if (degree > 2) return fifthDegree(dimension);
  const corners = dimension + 1;
  return orbit(corners, (1 - 1 / Math.sqrt(corners + 1)) / corners, 1 / corners);
}
