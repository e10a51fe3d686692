export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export function mean(values: ArrayLike<number>): number {
  return total(values) / values.length;
}

/** The sample's standard deviation. */
export function deviation(values: readonly number[]): number {
  const middle = mean(values);
  return Math.sqrt(total(values.map((value) => (value - middle) ** 2)) / (values.length - 1));
}

/** The value below which `share` of them lie, interpolated. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const rank = share * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** The first position of the largest value. */
export function indexOfLargest(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The least-squares line through points. */
export function straightLine(
  x: readonly number[],
  y: readonly number[],
): { intercept: number; slope: number } {
  const [middleX, middleY] = [mean(x), mean(y)];
  const slope =
    total(x.map((each, i) => (each - middleX) * (y[i] - middleY))) /
    total(x.map((each) => (each - middleX) ** 2));
  return { intercept: middleY - slope * middleX, slope };
}

/**
 * The quantile of Fisher's F with n and n degrees of freedom, for a probability from 0.5 up. Half the
 * logarithm of F has a density in proportion to sechⁿ, which is integrated here by Simpson's rule.
 */
export function varianceRatio(probability: number, n: number): number {
  const width = 0.002 / Math.sqrt(n);
  const density = (z: number): number => Math.exp(-n * Math.log1p(2 * Math.sinh(z / 2) ** 2));
  const areas = [0];
  for (let z = 0; density(z) > 1e-13; z += width) {
    areas.push(areas[areas.length - 1] + density(z) + 4 * density(z + width / 2) + density(z + width));
  }
  const wanted = (2 * probability - 1) * areas[areas.length - 1];
  const after = Math.max(
    1,
    areas.findIndex((area) => area >= wanted),
  );
  return Math.exp(2 * width * (after - (areas[after] - wanted) / (areas[after] - areas[after - 1])));
}
