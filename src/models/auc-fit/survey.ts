// A first look at velocity scans, as a user would take it: where the boundary starts, how fast it moves, and
// how far the artefacts at the two ends of the column reach.
import type { Scan } from "../../centrifuge/scan.js";
import { evenlySpaced, interpolate, thinned } from "../../core/interpolate.js";
import { mean, median, quantile } from "../../core/statistics.js";
import { units } from "../../core/units.js";
import { spacingOf } from "./window.js";

const { cm } = units;
/** Slopes are taken between the means of bins: narrow ones, or for a weak signal wider. */
const BINS = [0.006 * cm, 0.018 * cm, 0.05 * cm];
/** The early scans all count, since a fast boundary is in no others. */
const [EARLY_SCANS, LATER_SCANS] = [16, 32];
/** A boundary's track must stand out by this many deviations of a track through noise. */
const LEAST_SIGNIFICANCE = 7;
/** In a standard cell, the base's shadow and the pellet lie beyond this. */
const [USUAL_END, USUAL_BOTTOM] = [7.15 * cm, 7.2 * cm];

export interface Survey {
  meniscus: number;
  bottom: number;
  window: number[];
  /** Of the most striking boundary. */
  s: number;
}

/** Roughly the loading signal: the most that a scan differs from the first, across the middle of the radii. */
export function boundaryHeight(scans: readonly Scan[]): number {
  const { radius, signal } = scans[0];
  const radii = evenlySpaced(radius[0], radius[radius.length - 1], 100).slice(0, 85);
  const spanOf = (values: number[]): number => quantile(values, 0.97) - quantile(values, 0.03);
  const first = radii.map((each) => interpolate(radius, signal, each));
  const changes = thinned(scans, 20).map((scan) =>
    spanOf(radii.map((each, i) => interpolate(scan.radius, scan.signal, each) - first[i])),
  );
  return Math.max(...changes) || spanOf(first);
}

/** The rise from each bin to the next, for each scan. It is free of any offset that the whole scan has. */
class Slopes {
  readonly start: number;
  readonly width: number;
  readonly radii: number[];
  readonly rises: number[][];
  /** At each radius: the median over the scans, which is the fixed pattern, and how much the scans differ. */
  readonly typical: number[];
  readonly spread: number[];

  constructor(scans: readonly Scan[], bin = BINS[0]) {
    this.start = median(scans.map(({ radius }) => radius[0]));
    this.width = Math.max(bin, 1.5 * spacingOf(scans));
    const bins = Math.max(
      3,
      Math.floor((median(scans.map(({ radius }) => radius[radius.length - 1])) - this.start) / this.width),
    );
    this.radii = Array.from({ length: bins - 1 }, (_, i) => this.start + (i + 1) * this.width);
    const samples = Math.ceil((1.5 * this.width) / spacingOf(scans));
    this.rises = scans.map(({ radius, signal }) => {
      const means = Array.from({ length: bins }, (_, each) =>
        mean(
          evenlySpaced(each + 0.5 / samples, each + 1 - 0.5 / samples, samples).map((at) =>
            interpolate(radius, signal, this.start + at * this.width),
          ),
        ),
      );
      return means.slice(1).map((value, i) => value - means[i]);
    });
    const columns = this.radii.map((_, i) => this.rises.map((row) => row[i]));
    this.typical = columns.map(median);
    this.spread = columns.map((column) => quantile(column, 0.85) - quantile(column, 0.15));
  }
}

/** The path r = meniscus × exp(s ∫ω²dt) along which the moving slopes add up to most, if it stands out from noise. */
function boundaryTrack(
  { start, width, radii, rises, typical, spread }: Slopes,
  forces: readonly number[],
): { meniscus: number; s: number } | undefined {
  // Radii at which all the scans differ wildly are artefacts, and count for less.
  const usual = Math.max(2 * median(spread), 1e-3 * Math.max(...spread), Number.MIN_VALUE);
  const scores = rises.map((row) =>
    row.map((rise, i) => Math.asinh((rise - typical[i]) / Math.max(spread[i], usual))),
  );
  const end = radii[radii.length - 1];
  const [slowest, fastest] = [
    (4 * width) / end / forces[forces.length - 1],
    Math.log(end / start) / forces[Math.min(2, forces.length - 1)],
  ];
  let best = { meniscus: 0, s: 0, sum: 0, count: 1 };
  for (let s = slowest; s < fastest && s < 1e4 * slowest; s *= 1.015) {
    const growth = forces.map((force) => Math.exp(s * force));
    for (let meniscus = start - 0.2 * cm; meniscus < start + 0.85 * (end - start); meniscus += width / 2) {
      let [sum, count] = [0, 0];
      for (let j = 0; j < growth.length; j++) {
        const at = (meniscus * growth[j] - start) / width - 1;
        if (at >= radii.length - 1) break;
        if (at < 0) continue;
        const i = Math.floor(at);
        sum += scores[j][i] + (at - i) * (scores[j][i + 1] - scores[j][i]);
        count++;
      }
      if (sum > best.sum) best = { meniscus, s, sum, count };
    }
  }
  // The noise is judged from second differences, which a broad boundary hardly has.
  const noise =
    median(
      scores.flatMap((row) => row.slice(2).map((score, i) => Math.abs(score - 2 * row[i + 1] + row[i]))),
    ) / 2;
  // What hardly moves is a profile that is settling, or a drifting artefact.
  return best.count >= 3 &&
    best.s > 1.5 * slowest &&
    best.sum > LEAST_SIGNIFICANCE * noise * Math.sqrt(best.count)
    ? best
    : undefined;
}

/** The last radius near the meniscus at which most scans have a spike. A running median follows boundaries and not spikes. */
function lastSpike(scans: readonly Scan[], meniscus: number, height: number): number {
  const step = Math.max(spacingOf(scans), 0.001 * cm);
  const reach = Math.max(2, Math.round((0.012 * cm) / step));
  const radii = Array.from(
    { length: Math.round((0.3 * cm) / step) },
    (_, i) => meniscus - 0.08 * cm + i * step,
  );
  const rough = thinned(scans, 12).map(({ radius, signal }) => {
    const values = radii.map((each) => interpolate(radius, signal, each));
    return values.map((_, i) => {
      const side = Math.min(reach, i, values.length - 1 - i);
      return Math.abs(values[i] - median(values.slice(i - side, i + side + 1)));
    });
  });
  const roughness = radii.map((_, i) =>
    quantile(
      rough.map((row) => row[i]),
      0.7,
    ),
  );
  const limit = Math.max(4 * quantile(roughness.slice(radii.length / 2), 0.9), 0.03 * height);
  return radii.findLast((radius, i) => radius < meniscus + 0.05 * cm && roughness[i] > limit) ?? -Infinity;
}

/** The first radius, in the outer part of the column, at which solute piles up or the base casts its shadow. */
function pileUp(
  { radii, width, typical, spread }: Slopes,
  meniscus: number,
  height: number,
): number | undefined {
  const from = radii[radii.length - 1] - 0.3 * (radii[radii.length - 1] - meniscus);
  const inColumn = (values: number[]): number[] => values.filter((_, i) => radii[i] > meniscus).map(Math.abs);
  const steep = (height * width) / (0.08 * cm);
  const [moving, fixed] = [4 * median(inColumn(spread)), 12 * median(inColumn(typical))].map((noise) =>
    Math.max(steep, noise),
  );
  const isBad = radii.map((_, i) => spread[i] > moving || Math.abs(typical[i]) > fixed);
  // A scratch is bad for a bin or two, and the bottom for many, or to the end.
  return radii.find(
    (radius, i) => radius > from && isBad[i] && mean(isBad.slice(i, i + 8).map(Number)) > 0.4,
  );
}

/** Undefined if no boundary moves outward. `forceAt` gives ∫ω²dt at a time. */
export function surveyScans(all: readonly Scan[], forceAt: (time: number) => number): Survey | undefined {
  const moving = all.filter(({ time }) => forceAt(time) > 0);
  if (moving.length < 4) return undefined;
  const scans = [...moving.slice(0, EARLY_SCANS), ...thinned(moving.slice(EARLY_SCANS), LATER_SCANS)];
  const forces = scans.map(({ time }) => forceAt(time));
  const track = BINS.reduce<ReturnType<typeof boundaryTrack>>(
    (found, bin) => found ?? boundaryTrack(new Slopes(scans, bin), forces),
    undefined,
  );
  if (!track) return undefined;
  const { meniscus, s } = track;
  const last = median(scans.map(({ radius }) => radius[radius.length - 1]));
  const column = evenlySpaced(meniscus + 0.04 * cm, last, 100);
  const height = boundaryHeight(
    scans.map(({ time, radius, signal }) => ({
      time,
      radius: column,
      signal: column.map((each) => interpolate(radius, signal, each)),
    })),
  );
  const from = Math.max(
    median(scans.map(({ radius }) => radius[0])),
    meniscus + 0.02 * cm,
    lastSpike(scans, meniscus, height) + 0.01 * cm,
  );
  const isStandard = last < USUAL_BOTTOM + 0.15 * cm && last > USUAL_BOTTOM - 0.3 * cm;
  const piled = pileUp(new Slopes(thinned(moving, LATER_SCANS)), meniscus, height) ?? Infinity;
  const to = Math.min(last, piled - 0.01 * cm, isStandard ? USUAL_END : Infinity);
  if (to < from + 0.05 * cm) return undefined;
  return {
    meniscus,
    s,
    window: [from, to],
    bottom: isStandard && to > USUAL_BOTTOM - 0.3 * cm ? USUAL_BOTTOM : to + 0.05 * cm,
  };
}
