// Cuts scans to the window, and puts them on one grid of radii where the noise model needs that.
import { type Scan, scanName } from "../../centrifuge/scan.js";
import { SiltflowError } from "../../core/errors.js";
import { evenlySpaced, interpolate, thinned } from "../../core/interpolate.js";
import { inUnit } from "../../core/presentation.js";
import { median } from "../../core/statistics.js";
import type { Observed } from "./observations.js";
import type { AucFitSettings } from "./options.js";

/** A radius that is typed in other units may differ from the same one in a file by this. */
export const ROUNDING = 1e-12;
/** A scan reaches the window's edge if it stops within this many of its steps from it. */
const SLACK = 3;
/** The instrument reports a deviation of 0 for readings that happen to agree, so no point counts as surer than this share of the median. */
const LEAST_DEVIATION = 1 / 3;

const endsOf = ({ radius }: Scan): number[] => [radius[0], radius[radius.length - 1]];

export function extentOf(scans: readonly Scan[]): number[] {
  return [
    Math.min(...scans.map((scan) => endsOf(scan)[0])),
    Math.max(...scans.map((scan) => endsOf(scan)[1])),
  ];
}

export function spacingOf(scans: readonly Scan[]): number {
  return median(scans.map((scan) => (endsOf(scan)[1] - endsOf(scan)[0]) / (scan.radius.length - 1)));
}

export function describeRadii([from, to]: readonly number[]): string {
  return `${inUnit(from, "cm", 5)} to ${inUnit(to, "cm", 5)} cm`;
}

function weightsOf(
  scans: readonly Scan[],
  weights: AucFitSettings["weights"],
): (ArrayLike<number> | undefined)[] {
  if (weights === "equal") return scans.map(({ weight }) => weight);
  const deviations = scans.map(({ deviation = [] }) => Array.from(deviation));
  const bare = deviations.findIndex((each) => !each.some((value) => value > 0));
  if (bare >= 0)
    throw new SiltflowError("bad-value", `${scanName(scans[bare])} has no deviations to weight by.`, {
      key: "weights",
    });
  return deviations.map((each, j) => {
    const least = LEAST_DEVIATION * median(each.filter((value) => value > 0));
    return each.map((value, i) => (scans[j].weight?.[i] ?? 1) / Math.max(value, least) ** 2);
  });
}

export function cutToWindow(
  all: readonly Scan[],
  window: readonly number[],
  weights: AucFitSettings["weights"],
  needsGrid: boolean,
): { scans: Observed[]; warnings: string[] } {
  const [low, high] = [window[0] - ROUNDING, window[1] + ROUNDING];
  const [extent, spacing] = [extentOf(all), spacingOf(all)];
  const covers = ([from, to]: number[]): boolean =>
    from - SLACK * spacing <= low && to + SLACK * spacing >= high;
  const outside = (reason: string): SiltflowError =>
    new SiltflowError("bad-value", reason, {
      key: "window",
      hint: `The scans cover ${describeRadii(extent)}.`,
    });
  if (!covers(extent)) throw outside(`${describeRadii(window)} reaches outside the data.`);

  const warnings: string[] = [];
  let scans = weightsOf(all, weights).flatMap((weight, j): (Observed & { whole: Scan })[] => {
    const {
      radius,
      signal,
      deviation: _deviation,
      second: _second,
      wavelengths: _wavelengths,
      weight: _weight,
      ...header
    } = all[j];
    const radii = new Float64Array(radius);
    const [first, last] = [
      radii.findIndex((each) => each >= low),
      radii.findLastIndex((each) => each <= high),
    ];
    if (first < 0 || last <= first || (needsGrid && !covers(endsOf(all[j])))) {
      warnings.push(`${scanName(all[j])} does not cover the window, and is skipped.`);
      return [];
    }
    const cut = (values: ArrayLike<number>): Float64Array => new Float64Array(values).slice(first, last + 1);
    return [
      {
        ...header,
        radius: cut(radius),
        signal: cut(signal),
        weight: weight && cut(weight),
        whole: { ...all[j], weight },
      },
    ];
  });
  if (scans.length === 0) throw outside("No scan has enough points in this.");

  const shareRadii = (a: Observed, b: Observed): boolean =>
    a.radius.length === b.radius.length &&
    a.radius.every((each, i) => Math.abs(each - b.radius[i]) <= ROUNDING);
  // Interpolation smooths the noise, so scans keep their own radii if most of them have the same.
  const usual = thinned(scans, 5).find(
    (scan) => scans.filter((other) => shareRadii(scan, other)).length > scans.length / 2,
  );
  const count = Math.round(median(scans.map(({ radius }) => radius.length)));
  const radius = usual?.radius ?? Float64Array.from(evenlySpaced(window[0], window[1], count));
  scans = scans.map((scan) => {
    if (usual && shareRadii(usual, scan)) return { ...scan, radius };
    if (!needsGrid) return scan;
    const { whole } = scan;
    const onGrid = (values: ArrayLike<number>): Float64Array =>
      radius.map((each) => interpolate(whole.radius, values, each));
    return { ...scan, radius, signal: onGrid(whole.signal), weight: whole.weight && onGrid(whole.weight) };
  });
  return { scans: scans.map(({ whole: _, ...scan }) => scan), warnings };
}
