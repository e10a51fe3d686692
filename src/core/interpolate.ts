/** The interval of ascending edges that holds a value; the first or last for a value outside them. */
export function intervalOf(edges: ArrayLike<number>, value: number): number {
  let [low, high] = [0, edges.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (value < edges[middle]) high = middle;
    else low = middle;
  }
  return low;
}

/** The broken line through points with ascending x, which is level beyond its ends. */
export function interpolate(x: ArrayLike<number>, y: ArrayLike<number>, at: number): number {
  if (at <= x[0]) return y[0];
  if (at >= x[x.length - 1]) return y[x.length - 1];
  const i = intervalOf(x, at);
  return y[i] + ((y[i + 1] - y[i]) * (at - x[i])) / (x[i + 1] - x[i]);
}

/** `count` values in equal steps, with both ends exact. */
export function evenlySpaced(first: number, last: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) =>
    i === count - 1 && i > 0 ? last : first + ((last - first) * i) / (count - 1 || 1),
  );
}

/** At most `most` items, evenly spread, with the first and the last. */
export function thinned<Item>(items: readonly Item[], most: number): Item[] {
  return evenlySpaced(0, items.length - 1, Math.min(most, items.length)).map((at) => items[Math.round(at)]);
}
