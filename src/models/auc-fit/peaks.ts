import type { Hydrodynamics } from "../../centrifuge/hydrodynamics.js";
import { total } from "../../core/statistics.js";
import { roundedIn, units } from "../../core/units.js";
import type { Peak } from "./result.js";

/** Two maxima are one peak unless the valley between them falls below this share of the lower. */
const DEEP_VALLEY = 0.7;
const LEAST_SHARE = 0.005;
/** A peak ends where it has fallen to this share of its height. */
const FOOT = 1e-3;

/** The ranges of s that hold peaks, the largest first. A spike at an end of the grid is not one. */
export function findPeaks(signal: readonly number[], edges: readonly number[]): number[][] {
  const hills: { from: number; to: number; top: number }[] = [];
  signal.forEach((value, k) => {
    const hill = hills.at(-1);
    if (
      hill &&
      !(value > signal[k - 1] && signal[k - 1] < signal[hill.top]) &&
      !(value > 0 && signal[k - 1] === 0 && signal[hill.top] > 0)
    ) {
      Object.assign(hill, { to: k, top: value > signal[hill.top] ? k : hill.top });
    } else hills.push({ from: k, to: k, top: k });
  });
  for (let i = hills.length - 2; i >= 0; i--) {
    const [left, right] = [hills[i], hills[i + 1]];
    if (signal[left.to] <= DEEP_VALLEY * Math.min(signal[left.top], signal[right.top])) continue;
    hills.splice(i, 2, {
      from: left.from,
      to: right.to,
      top: signal[left.top] > signal[right.top] ? left.top : right.top,
    });
  }
  const inner = hills
    .filter(({ top }) => top > 0 && top < signal.length - 1)
    .map(({ from, to, top }) => {
      while (from < top && signal[from] <= FOOT * signal[top]) from++;
      while (to > top && signal[to] <= FOOT * signal[top]) to--;
      return {
        range: [edges[from], edges[to + 1]].map((edge) => roundedIn(edge, units.S, 5)),
        size: total(signal.slice(from, to + 1)),
      };
    });
  const least = LEAST_SHARE * total(inner.map(({ size }) => size));
  return inner
    .filter(({ size }) => size > least)
    .sort((a, b) => b.size - a.size)
    .map(({ range }) => range);
}

export interface Member {
  s: number;
  /** Unknown without diffusion. */
  frictionalRatio?: number;
  signal: number;
}

/** Adds up the members whose s is in a range, with its ends. */
export function integratePeak(
  members: readonly Member[],
  range: readonly number[],
  particle: Hydrodynamics,
): Peak {
  const slack = 1e-9 * (range[1] - range[0]);
  const inside = members.filter(({ s }) => s >= range[0] - slack && s <= range[1] + slack);
  const signal = total(inside.map((member) => member.signal));
  const meanOf = (valueOf: (member: Member) => number): number =>
    total(inside.map((member) => member.signal * valueOf(member))) / signal;
  const s = meanOf((member) => member.s);
  const frictionalRatio = meanOf((member) => member.frictionalRatio ?? NaN);
  const D = particle.diffusionFromS(s, frictionalRatio);
  const known = (value: number): number | null => (Number.isFinite(value) ? value : null);
  return {
    range: [...range],
    signal,
    share: signal / total(members.map((member) => member.signal)) || 0,
    s: known(s),
    s20w: known(particle.standardS(s)),
    width: known(Math.sqrt(meanOf((member) => (member.s - s) ** 2))),
    frictionalRatio: known(frictionalRatio),
    D: known(D),
    molarMass: known(particle.molarMass(s, D)),
  };
}
