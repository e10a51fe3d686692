// The geometry of one triangle or tetrahedron, whose nodes are corners[start] and those after it.

/** By dimension, the corners of the facet opposite each corner, in the order that makes its normal point out. */
export const FACET_CORNERS: Record<number, readonly (readonly number[])[]> = {
  2: [
    [1, 2],
    [2, 0],
    [0, 1],
  ],
  3: [
    [1, 2, 3],
    [0, 3, 2],
    [0, 1, 3],
    [0, 2, 1],
  ],
};

/** By dimension, the corners of each edge. A triangle's edges are its facets. */
export const EDGE_CORNERS: Record<number, readonly (readonly number[])[]> = {
  2: FACET_CORNERS[2],
  3: [
    [0, 1],
    [0, 2],
    [0, 3],
    [1, 2],
    [1, 3],
    [2, 3],
  ],
};

type Numbers = ArrayLike<number>;

export const dot = (a: Numbers, b: Numbers): number => a[0] * b[0] + a[1] * b[1] + (a[2] ?? 0) * (b[2] ?? 0);

export function difference(a: Numbers, b: Numbers): number[] {
  const parts = [];
  for (let axis = 0; axis < a.length; axis++) parts.push(a[axis] - b[axis]);
  return parts;
}

export function cross(a: Numbers, b: Numbers): number[] {
  const [az, bz] = [a[2] ?? 0, b[2] ?? 0];
  return [a[1] * bz - az * b[1], az * b[0] - a[0] * bz, a[0] * b[1] - a[1] * b[0]];
}

/** The area or volume, negative if the corners go clockwise. `nodes` has `dimension` coordinates a node. */
export function signedMeasure(dimension: number, nodes: Numbers, corners: Numbers, start: number): number {
  const origin = dimension * corners[start];
  const a = dimension * corners[start + 1];
  const b = dimension * corners[start + 2];
  const ax = nodes[a] - nodes[origin];
  const ay = nodes[a + 1] - nodes[origin + 1];
  const bx = nodes[b] - nodes[origin];
  const by = nodes[b + 1] - nodes[origin + 1];
  if (dimension === 2) return (ax * by - ay * bx) / 2;
  const c = 3 * corners[start + 3];
  const az = nodes[a + 2] - nodes[origin + 2];
  const bz = nodes[b + 2] - nodes[origin + 2];
  const acrossX = (nodes[c] - nodes[origin]) * (ay * bz - az * by);
  const acrossY = (nodes[c + 1] - nodes[origin + 1]) * (az * bx - ax * bz);
  return (acrossX + acrossY + (nodes[c + 2] - nodes[origin + 2]) * (ax * by - ay * bx)) / 6;
}

export function squaredDistance(dimension: number, nodes: Numbers, a: number, b: number): number {
  let total = 0;
  for (let axis = 0; axis < dimension; axis++)
    total += (nodes[a * dimension + axis] - nodes[b * dimension + axis]) ** 2;
  return total;
}

/** The normal of an edge in the plane or of a triangle in space, as long as its length or area. */
export function areaVector([first, second, third]: number[][]): number[] {
  const along = difference(second, first);
  return third ? cross(along, difference(third, first)).map((part) => part / 2) : [along[1], -along[0]];
}

/** The direction of `areaVector` for a cell's facet, with no arrays made: a large mesh has millions. */
export function unitNormal(
  dimension: number,
  nodes: Numbers,
  corners: Numbers,
  start: number,
  facet: readonly number[],
  out: number[],
): void {
  const origin = dimension * corners[start + facet[0]];
  const a = dimension * corners[start + facet[1]];
  const b = dimension * corners[start + facet[dimension - 1]];
  for (let axis = 0; axis < dimension; axis++) {
    const i = (axis + 1) % dimension;
    const j = (axis + 2) % dimension;
    const along = nodes[a + i] - nodes[origin + i];
    if (dimension === 2) out[axis] = axis === 0 ? along : -along;
    else
      out[axis] =
        along * (nodes[b + j] - nodes[origin + j]) -
        (nodes[a + j] - nodes[origin + j]) * (nodes[b + i] - nodes[origin + i]);
  }
  const length = Math.sqrt(dot(out, out));
  for (let axis = 0; axis < dimension; axis++) out[axis] /= length;
}

/** The mean of some points. */
export function centroid(points: number[][]): number[] {
  const mean = [];
  for (let axis = 0; axis < points[0].length; axis++) {
    let total = 0;
    for (const point of points) total += point[axis];
    mean.push(total / points.length);
  }
  return mean;
}

/** The lowest and the highest coordinate along each axis. */
export function boundsOf(dimension: number, nodes: Numbers): number[][] {
  return Array.from({ length: dimension }, (_, axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let at = axis; at < nodes.length; at += dimension) {
      if (nodes[at] < low) low = nodes[at];
      if (nodes[at] > high) high = nodes[at];
    }
    return [low, high];
  });
}

/** The longest side of such bounds. */
export const extentOf = (bounds: number[][]): number => Math.max(...bounds.map(([low, high]) => high - low));
