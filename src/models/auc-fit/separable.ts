// A fit that is linear in its amplitudes and its noise, and not in its other parameters. The linear part is
// solved exactly at every trial, so the fitter sees only the rest (variable projection, Golub and Pereyra 1973).
import type { F64List, F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { BoundedQuadratic } from "../../solvers/bounded-quadratic.js";
import type { Objective } from "../../solvers/gauss-newton.js";
import type { Observations } from "./observations.js";
import type { Request } from "./simulator.js";

/** The index of a part that is added as it is. */
export const FIXED = -1;

/** A model: `size` signals of unit loading, each to be scaled by an amplitude that is not negative, and any FIXED ones. */
export interface Basis {
  size: number;
  parts(request: Request): void;
}

/** The amplitude of a unit loading whose signal has a lesser mean square would be fitted to the solver's error. */
const LEAST_VISIBLE = 1e-3 ** 2;
const MOST_BYTES = 3e9;

/** Projects a part into `out`. Returns false, and leaves zeros, if the scans cannot show it. */
export function projectVisible(data: Observations, part: F64s, out: F64s): boolean {
  data.project(part, out);
  if (data.space.kernels.dot(data.rows, out, out) >= LEAST_VISIBLE * data.totalWeight) return true;
  out.fill(0);
  return false;
}

/** The model with these amplitudes, without weights or noise. */
export function modelOf(
  basis: Basis,
  data: Observations,
  values: readonly number[],
  amounts: ArrayLike<number>,
): F64s {
  const { space, rows } = data;
  const sum = space.f64(rows);
  const amountOf = (index: number): number => (index === FIXED ? 1 : amounts[index]);
  const take = (index: number, part: F64s): void =>
    space.kernels.combine(rows, 1, sum, amountOf(index), part, sum);
  basis.parts({ points: data, values, isProbe: true, take, isWanted: (index) => amountOf(index) !== 0 });
  return sum;
}

export class Separable implements Objective {
  readonly space: Workspace;
  readonly rows: number;
  readonly freedom: number;
  readonly remainder: number;
  /** Holds the amplitudes, and their normal equations, as of the last trial. */
  readonly problem: BoundedQuadratic;
  readonly isVisible: boolean[] = [];
  readonly #columns: F64s[];
  readonly #all: F64List;
  readonly #fixed: F64s;
  #lastTrial?: readonly number[];

  constructor(
    private readonly basis: Basis,
    readonly data: Observations,
  ) {
    const { space, rows } = data;
    [this.space, this.rows, this.freedom, this.remainder] = [space, rows, data.freedom, data.remainder];
    const bytes = 8 * rows * basis.size;
    if (bytes > MOST_BYTES) {
      throw new SiltflowError(
        "too-large",
        `This fit would need ${formatNumber(bytes / 1e9, 2)} GB of memory.`,
        { key: "scans", hint: "Use fewer scans, with scans.every, or fewer points." },
      );
    }
    this.#columns = Array.from({ length: basis.size }, () => space.f64(rows));
    this.#all = space.list(this.#columns);
    this.#fixed = space.f64(rows);
    this.problem = new BoundedQuadratic(space, basis.size);
  }

  residuals(values: readonly number[], out: F64s, isProbe: boolean): void {
    const { space, rows, data, problem } = this;
    const amounts = problem.x.read();
    this.#lastTrial = undefined;
    // A tiny step leaves the same amplitudes at 0, so a probe needs only the others.
    const isWanted = (index: number): boolean => !isProbe || index === FIXED || amounts[index] > 0;
    let hasFixed = false;
    const take = (index: number, part: F64s): void => {
      if (index === FIXED) {
        space.kernels.combine(rows, Number(hasFixed), hasFixed ? this.#fixed : part, 1, part, this.#fixed);
        hasFixed = true;
      } else if (!isProbe) this.isVisible[index] = projectVisible(data, part, this.#columns[index]);
      else if (isWanted(index)) data.project(part, this.#columns[index]);
    };
    this.basis.parts({ points: data, values, isProbe, take, isWanted });
    if (hasFixed) data.project(this.#fixed, this.#fixed);
    space.kernels.combine(rows, 1, data.values, -Number(hasFixed), this.#fixed, out);
    if (!isProbe) {
      this.dropInvisible();
      problem.fit(this.#all, rows, out);
      this.#lastTrial = values;
      return;
    }
    space.scratch((scope) => {
      const active = this.#columns.filter((_, index) => isWanted(index));
      const free = new BoundedQuadratic(scope, active.length);
      free.lower.fill(-Infinity);
      free.x.write(amounts.filter((amount) => amount > 0));
      free.fit(scope.list(active), rows, out);
    });
  }

  /** Makes `problem` that of these values, for the caller to read or change. */
  settle(values: readonly number[]): void {
    if (values !== this.#lastTrial)
      this.space.scratch((scope) => this.residuals(values, scope.f64(this.rows), false));
    this.#lastTrial = undefined;
  }

  dropInvisible(): void {
    this.problem.x.write(
      this.problem.x.read().map((amount, index) => (this.isVisible[index] && amount < Infinity ? amount : 0)),
    );
  }
}
