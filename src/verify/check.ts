/** Where a check's expected value comes from: the paper, a separate implementation, a closed form, theory's rate, or a law. */
export type Basis = "printed" | "independent" | "analytic" | "order" | "invariant";

export interface Check {
  suite: string;
  name: string;
  /** Computed in this run, through the public API. */
  measured: number;
  expected: number;
  /** The largest absolute difference that passes. */
  tolerance: number;
  pass: boolean;
  basis: Basis;
}

export type Measurement = Omit<Check, "suite" | "pass">;

/** A suite is a list of tasks, so that progress can be told between them. */
export type Suite = (full: boolean) => (() => Measurement[])[];

export function within(
  basis: Basis,
  name: string,
  measured: number,
  expected: number,
  tolerance: number,
): Measurement {
  return { name, measured, expected, tolerance, basis };
}

export function withinShare(
  basis: Basis,
  name: string,
  measured: number,
  expected: number,
  share: number,
): Measurement {
  return within(basis, name, measured, expected, share * Math.abs(expected));
}

/** An error, or a count, that may be anything from 0 to `most`. */
export function atMost(basis: Basis, name: string, measured: number, most: number): Measurement {
  return within(basis, name, measured, 0, most);
}

/** A value that may be anything from `low` to `high`. */
export function between(
  basis: Basis,
  name: string,
  measured: number,
  low: number,
  high: number,
): Measurement {
  return within(basis, name, measured, (low + high) / 2, (high - low) / 2);
}

/** Minus the least-squares slope of the logarithm of the errors against that of the sizes. */
export function fittedOrder(sizes: readonly number[], errors: readonly number[]): number {
  const [x, y] = [sizes, errors].map((values) => {
    const logs = values.map(Math.log);
    return logs.map((own) => own - logs.reduce((sum, each) => sum + each) / logs.length);
  });
  return -x.reduce((sum, own, at) => sum + own * y[at], 0) / x.reduce((sum, own) => sum + own * own, 0);
}

export function largestGap(measured: readonly number[], expected: readonly number[]): number {
  return Math.max(...expected.map((value, i) => Math.abs(measured[i] - value)));
}

/** The rate between the last two of a sequence of errors, each with half the cell size of the one before. */
export function lastOrder(errors: readonly number[]): number {
  return Math.log2(errors[errors.length - 2] / errors[errors.length - 1]);
}
