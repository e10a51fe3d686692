// Scans have many more points than a smooth model can tell apart. Within a block of points, the misfit of any
// cubic is a constant plus its weighted misfit at the four nodes of the points' own Gauss rule. So four rows
// can stand for a block, if it is narrow enough for the model to be a cubic there.
import { evenlySpaced } from "../../core/interpolate.js";
import { total } from "../../core/statistics.js";
import { Observations, type Observed } from "./observations.js";

const NODES = 4;

/** A row that stands for the points from `first` on, as their mean with these shares. */
interface Node {
  radius: number;
  weight: number;
  first: number;
  shares: number[];
}

/** The roots of the polynomial of degree NODES that is orthogonal over weighted points in [−1, 1], by Stieltjes's recurrence. */
function gaussNodes(x: number[], weight: number[]): number[] {
  const recurrence: number[][] = [];
  const polynomial = (at: number, degree: number): number => {
    let [before, now] = [0, 1];
    for (let k = 0; k < degree; k++) {
      const next = (at - recurrence[k][0]) * now - recurrence[k][1] * before;
      before = now;
      now = next;
    }
    return now;
  };
  let roots: number[] = [];
  for (let degree = 0, lastNorm = 1; degree < NODES; degree++) {
    const squares = x.map((at, i) => weight[i] * polynomial(at, degree) ** 2);
    const norm = total(squares);
    recurrence.push([total(squares.map((square, i) => square * x[i])) / norm, norm / lastNorm]);
    lastNorm = norm;
    // Each degree's roots lie between those of the one before.
    const fences = [-1, ...roots, 1];
    roots = evenlySpaced(0, degree, degree + 1).map((k) => {
      let [low, high] = [fences[k], fences[k + 1]];
      const sign = Math.sign(polynomial(high, degree + 1));
      for (let middle = (low + high) / 2; high - low > 1e-15; middle = (low + high) / 2) {
        if (polynomial(middle, degree + 1) * sign > 0) high = middle;
        else low = middle;
      }
      return low;
    });
  }
  return roots;
}

function nodesOf({ radius, weight }: Observed, first: number, end: number): Node[] {
  const radii = [...radius.subarray(first, end)];
  const weights = radii.map((_, i) => weight?.[first + i] ?? 1);
  if (new Set(radii).size <= NODES + 1)
    return radii.map((each, i) => ({ radius: each, weight: weights[i], first: first + i, shares: [1] }));
  const [middle, half] = [1, -1].map((sign) => (radius[end - 1] + sign * radius[first]) / 2);
  const x = radii.map((each) => (each - middle) / half);
  return gaussNodes(x, weights).map((node, _, nodes) => {
    const lagrange = x.map((at, i) =>
      nodes.reduce(
        (product, other) => (other === node ? product : (product * (at - other)) / (node - other)),
        weights[i],
      ),
    );
    const sum = total(lagrange);
    return { radius: middle + half * node, weight: sum, first, shares: lagrange.map((value) => value / sum) };
  });
}

function ruleOf(
  scan: Observed,
  widthAt: (radius: number) => number,
): { nodes: Node[]; radius: Float64Array; weight: Float64Array } {
  const { radius } = scan;
  const nodes: Node[] = [];
  for (let first = 0, end = 1; first < radius.length; first = end++) {
    const widest = widthAt(radius[first]);
    while (radius[end] - radius[first] <= widest && radius[end] - radius[first] <= widthAt(radius[end]))
      end++;
    nodes.push(...nodesOf(scan, first, end));
  }
  return {
    nodes,
    radius: Float64Array.from(nodes, (node) => node.radius),
    weight: Float64Array.from(nodes, (node) => node.weight),
  };
}

/** The same least-squares problem in fewer rows, for models that are cubics over `widthAt` any radius. */
export function condense(data: Observations, widthAt: (radius: number) => number): Observations {
  const { space, scans, noise } = data;
  const isAlike = data.isGrid && scans.every(({ weight }) => weight === scans[0].weight);
  // Noise that belongs to a radius needs the same nodes in every scan.
  if (!isAlike && noise.includes("time-invariant")) return data;
  const shared = isAlike ? ruleOf(scans[0], widthAt) : undefined;
  const fewer = scans.map((scan) => {
    const { nodes, radius, weight } = shared ?? ruleOf(scan, widthAt);
    const signal = Float64Array.from(nodes, ({ first, shares }) =>
      shares.reduce((sum, share, i) => sum + share * scan.signal[first + i], 0),
    );
    return { ...scan, radius, signal, weight };
  });
  const condensed = new Observations(space, fewer, noise);
  condensed.remainder = Math.max(0, data.sumOfSquares - condensed.sumOfSquares);
  condensed.freedom = data.freedom;
  return condensed;
}
