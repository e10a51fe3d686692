import { intervalOf } from "../../core/interpolate.js";
import type { Breakthrough, Peak, TransportResult } from "./result.js";
import type { Scheme } from "./scheme.js";

/** The series keep every step, but no more than about this many evenly spread, or one for each 1 % of growth in time. */
const MOST_EVEN_POINTS = 2000;
const GROWTH = 1.01;

/** The cells round a point, with the weights of linear interpolation among those that are active. */
function stencilAt(
  { coordinates, active }: Scheme,
  point: readonly number[],
): [cell: number, weight: number][] {
  let [corners, stride]: [[number, number][], number] = [[[0, 1]], 1];
  coordinates.forEach((list, axis) => {
    const low = intervalOf(list, point[axis]);
    const high = Math.min(low + 1, list.length - 1);
    const share =
      high > low ? Math.min(1, Math.max(0, (point[axis] - list[low]) / (list[high] - list[low]))) : 0;
    corners = corners.flatMap(([cell, weight]): [number, number][] => [
      [cell + low * stride, weight * (1 - share)],
      [cell + high * stride, weight * share],
    ]);
    stride *= list.length;
  });
  const kept = corners.filter(([cell]) => active.view()[cell]);
  const total = kept.reduce((sum, [, weight]) => sum + weight, 0);
  return kept.map(([cell, weight]) => [cell, weight / total]);
}

/** The concentration at one place. Its peak sees every step, even those that the series leaves out. */
class Curve {
  readonly values: number[] = [];
  #now = 0;
  #peak: Peak | undefined;

  get hasValues(): boolean {
    return this.#peak !== undefined;
  }

  get summary(): Breakthrough {
    return { concentration: this.#now, peak: this.#peak ?? { time: 0, concentration: 0 } };
  }

  see(time: number, concentration: number | undefined, isKept: boolean): void {
    this.#now = concentration ?? 0;
    if (isKept) this.values.push(this.#now);
    if (concentration !== undefined && !(this.#peak && concentration <= this.#peak.concentration))
      this.#peak = { time, concentration };
  }
}

/** The breakthrough curves of a run: at its probes, its wells and its sides. */
export class Curves {
  readonly #time: number[] = [];
  readonly #mass: number[] = [];
  readonly #stencils: [cell: number, weight: number][][];
  readonly #probes: Curve[];
  readonly #wells: Curve[];
  readonly #sides: Curve[];

  constructor(
    private readonly scheme: Scheme,
    private readonly points: readonly number[][],
    private readonly end: number,
  ) {
    points.forEach((point, index) => scheme.locate(point, `output.probes.${index}`));
    this.#stencils = points.map((point) => stencilAt(scheme, point));
    [this.#probes, this.#wells, this.#sides] = [points, scheme.wells, scheme.grid.sides].map((places) =>
      places.map(() => new Curve()),
    );
  }

  /** Reads the scheme as it stands, and returns the probes' concentrations. A stop is always kept. */
  read(isStop: boolean): number[] {
    const { scheme } = this;
    const { time } = scheme;
    const last = this.#time.at(-1) ?? 0;
    const isKept = isStop || time >= Math.min(GROWTH * last, last + this.end / MOST_EVEN_POINTS);
    if (isKept) {
      this.#time.push(time);
      this.#mass.push(scheme.mass());
    }
    scheme.outflow().forEach((value, index) => this.#sides[index].see(time, value, isKept));
    const field = scheme.concentration.view();
    scheme.wells.forEach(({ cell }, index) => this.#wells[index].see(time, field[cell], isKept));
    const probes = this.#stencils.map((stencil) =>
      stencil.reduce((sum, [cell, weight]) => sum + weight * field[cell], 0),
    );
    probes.forEach((value, index) => this.#probes[index].see(time, value, isKept));
    return probes;
  }

  results(): Pick<TransportResult, "series" | "probes" | "wells"> & {
    outflow: Record<string, Breakthrough>;
  } {
    const { wells, grid } = this.scheme;
    const pumps = wells
      .map((well, index) => ({ ...well, curve: this.#wells[index] }))
      .filter(({ hasPumped }) => hasPumped);
    const outlets = grid.sides
      .map(({ name }, index) => ({ name, curve: this.#sides[index] }))
      .filter(({ curve }) => curve.hasValues);
    return {
      series: {
        time: this.#time,
        mass: this.#mass,
        probeConcentration: this.#probes.map(({ values }) => values),
        wellConcentration: pumps.map(({ curve }) => curve.values),
        outflowConcentration: Object.fromEntries(outlets.map(({ name, curve }) => [name, curve.values])),
      },
      probes: this.#probes.map(({ summary }, index) => ({ at: this.points[index], ...summary })),
      wells: pumps.map(({ source, at, extracted, curve }) => ({ source, at, ...curve.summary, extracted })),
      outflow: Object.fromEntries(outlets.map(({ name, curve }) => [name, curve.summary])),
    };
  }
}
