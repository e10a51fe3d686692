// Meshes along the radius of a cell.
import { F64s } from "../core/arrays";

/**
 * Places nodes from the first edge to the last. Between edges i and i + 1 no element is longer than
 * `longest[i]`, and everywhere the length changes by at most `slope` of the distance. `atEdges` is scratch.
 * Returns the number of nodes, or 0 if there would be more than `capacity`.
 */
export function gradedNodes(
  intervals: i32,
  edges: F64s,
  longest: F64s,
  slope: f64,
  atEdges: F64s,
  capacity: i32,
  nodes: F64s,
): i32 {
  atEdges[intervals] = longest[intervals - 1];
  for (let i = intervals - 1; i >= 0; i--) {
    atEdges[i] = min(longest[i], atEdges[i + 1] + slope * (edges[i + 1] - edges[i]));
  }
  const start = edges[0];
  const end = edges[intervals];
  let count = 1;
  let radius = start;
  let length = atEdges[0];
  nodes[0] = start;
  for (let i = 0; radius + 0.5 * length < end; count++) {
    if (count == capacity) return 0;
    radius += length;
    nodes[count] = radius;
    while (i + 1 < intervals && edges[i + 1] <= radius) i++;
    const allowed = min(longest[i], atEdges[i + 1] + slope * max(0, edges[i + 1] - radius));
    length = min(allowed, (1 + slope) * length);
  }
  const stretch = (end - start) / (radius - start);
  for (let i = 1; i < count; i++) nodes[i] = start + stretch * (nodes[i] - start);
  nodes[count - 1] = end;
  return count;
}

/** Moves a mesh, in place, so that it runs from `start` to `end`. */
export function fitNodes(count: i32, start: f64, end: f64, nodes: F64s): void {
  const origin = nodes[0];
  if (origin == start && nodes[count - 1] == end) return;
  const stretch = (end - start) / (nodes[count - 1] - origin);
  for (let i = 0; i < count; i++) nodes[i] = start + stretch * (nodes[i] - origin);
  nodes[count - 1] = end;
}

/**
 * Sets each element's `longest` so that linear interpolation errs by `tolerance` times (`scale` + |c|), over all
 * the species, within the limits given. Returns the largest ratio of an element's length to that.
 */
export function lengthsForCurvature(
  count: i32,
  lanes: i32,
  radius: F64s,
  c: F64s,
  scale: f64,
  tolerance: f64,
  shortest: f64,
  longestAllowed: f64,
  longest: F64s,
): f64 {
  let worst: f64 = 0;
  let before = longestAllowed;
  for (let i = 1; i < count; i++) {
    const left = radius[i] - radius[i - 1];
    let here = longestAllowed;
    if (i + 1 < count) {
      const right = radius[i + 1] - radius[i];
      let bend: f64 = 0;
      let size = scale;
      for (let at = i * lanes; at < (i + 1) * lanes; at++) {
        bend += abs((c[at + lanes] - c[at]) * left - (c[at] - c[at - lanes]) * right);
        size += abs(c[at]);
      }
      const ideal = sqrt((4 * tolerance * size * left * right * (left + right)) / bend);
      here = max(shortest, min(here, ideal));
    }
    longest[i - 1] = min(before, here);
    worst = max(worst, left / longest[i - 1]);
    before = here;
  }
  return worst;
}

/** Each element's `longest` becomes the least of those within `reach` elements, so a moving front stays resolved. */
export function widenRefinement(elements: i32, reach: i32, longest: F64s, out: F64s): void {
  for (let i = 0; i < elements; i++) {
    let least = longest[i];
    for (let j = max(0, i - reach), end = min(elements, i + reach + 1); j < end; j++) {
      if (longest[j] < least) least = longest[j];
    }
    out[i] = least;
  }
}
