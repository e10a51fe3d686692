// A map given at the nodes of a lattice, with gaps.
import { SiltflowError } from "../core/errors.js";
import { intervalOf } from "../core/interpolate.js";
import { formatNumber } from "../core/text.js";
import { describeMapPoint, type ScatteredPoints } from "./scattered.js";

/** Ascending coordinates in metres, and a value for each pair of them, x fastest. NaN is no data. */
export interface Raster {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** Files round their coordinates by up to this share of the spacing. */
const SLACK = 0.01;
/** Points that fill less of a lattice than this are scattered, and only happen to have round coordinates. */
const LEAST_FILL = 0.2;

/** A node's value holds to half a spacing beyond it, as a pixel's does. */
function reachOf(nodes: ArrayLike<number>, beyond = 0.5): number[] {
  const last = nodes.length - 1;
  return [nodes[0] - beyond * (nodes[1] - nodes[0]), nodes[last] + beyond * (nodes[last] - nodes[last - 1])];
}

/** Bilinear between the nodes that have data, and NaN where the nearest has none. */
export function rasterSurface({ x, y, values }: Raster): (x: number, y: number) => number {
  const [[left, right], [bottom, top]] = [x, y].map((nodes) => reachOf(nodes, 0.5 + SLACK));
  const shareOf = (nodes: ArrayLike<number>, at: number, place: number): number =>
    Math.min(1, Math.max(0, (place - nodes[at]) / (nodes[at + 1] - nodes[at])));
  return (px, py) => {
    if (!(px >= left && px <= right && py >= bottom && py <= top)) {
      const [xs, ys] = [x, y].map((nodes) =>
        reachOf(nodes)
          .map((end) => formatNumber(end, 9))
          .join(" to "),
      );
      throw new SiltflowError(
        "bad-value",
        `The map does not cover the domain: ${describeMapPoint(px, py)} is outside it.`,
        {
          hint: `It has x from ${xs} m and y from ${ys} m. Check the domain's origin and size, and the map's units.`,
        },
      );
    }
    const [i, j] = [intervalOf(x, px), intervalOf(y, py)];
    const [across, up] = [shareOf(x, i, px), shareOf(y, j, py)];
    if (Number.isNaN(values[i + Math.round(across) + (j + Math.round(up)) * x.length])) return NaN;
    let [sum, weights] = [0, 0];
    for (let corner = 0; corner < 4; corner++) {
      const value = values[i + (corner & 1) + (j + (corner >> 1)) * x.length];
      if (Number.isNaN(value)) continue;
      const weight = (corner & 1 ? across : 1 - across) * (corner >> 1 ? up : 1 - up);
      sum += weight * value;
      weights += weight;
    }
    return sum / weights;
  };
}

/** The distinct coordinates, if they are evenly spaced but for gaps, with those gaps filled. */
function latticeOf(coordinates: ArrayLike<number>): { nodes: number[]; spacing: number } | undefined {
  const distinct = Float64Array.from(new Set(Array.from(coordinates))).sort();
  const gaps = distinct.slice(1).map((own, at) => own - distinct[at]);
  const usual = gaps.slice().sort()[(gaps.length - 1) >> 1];
  const intervals = gaps.reduce((sum, gap) => sum + Math.round(gap / usual), 0);
  // Lines of points far apart, such as a survey's, leave most rows empty.
  if (!(intervals >= 1 && intervals < 2 * distinct.length)) return undefined;
  const spacing = (distinct[distinct.length - 1] - distinct[0]) / intervals;
  const isOff = (own: number): boolean => Math.abs((((own - distinct[0]) / spacing + 0.5) % 1) - 0.5) > SLACK;
  if (distinct.some(isOff)) return undefined;
  return { nodes: Array.from({ length: intervals + 1 }, (_, at) => distinct[0] + at * spacing), spacing };
}

/** A lattice of fewer nodes than this is taken for one only if it is complete: a few wells may have round coordinates. */
const LEAST_NODES_WITH_GAPS = 100;

/** Points that are a lattice's nodes as a raster, which has no data at those that are left out. */
export function rasterOf({ x, y, values }: ScatteredPoints): Raster | undefined {
  const [columns, rows] = [latticeOf(x), latticeOf(y)];
  if (!columns || !rows) return undefined;
  const nodes = columns.nodes.length * rows.nodes.length;
  if (x.length < (nodes < LEAST_NODES_WITH_GAPS ? 1 : LEAST_FILL) * nodes) return undefined;
  const filled = new Float64Array(nodes).fill(NaN);
  for (let point = 0; point < x.length; point++) {
    const i = Math.round((x[point] - columns.nodes[0]) / columns.spacing);
    const node = i + Math.round((y[point] - rows.nodes[0]) / rows.spacing) * columns.nodes.length;
    if (!Number.isNaN(filled[node]) && filled[node] !== values[point]) return undefined;
    filled[node] = values[point];
  }
  return { x: columns.nodes, y: rows.nodes, values: filled };
}
