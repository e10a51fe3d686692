import type { Hydrodynamics } from "../../centrifuge/hydrodynamics.js";
import { total } from "../../core/statistics.js";
import { roundedIn, units } from "../../core/units.js";
import type { Peak } from "./result.js";

/** Two maxima are one peak unless the valley between them falls below this share of the lower. */
const DEEP_VALLEY = 0.7;
const LEAST_SHARE = 0.005;
/** A peak ends where it has fallen to this share of its height. */
const FOOT = 1e-3;
/** Its range goes on by this share of its s, short of its neighbours, so that it still holds the peak in a refit. */
const MARGIN = 0.12;

interface Hill {
  from: number;
  to: number;
  top: number;
}

/** Splits the grid at every valley, and joins the parts again where that is shallow. */
function hillsOf(signal: readonly number[]): Hill[] {
  const hills: Hill[] = [{ from: 0, to: 0, top: 0 }];
  for (let k = 1; k < signal.length; k++) {
    const hill = hills[hills.length - 1];
    if (signal[k] > signal[k - 1] && signal[k - 1] < signal[hill.top]) hills.push({ from: k, to: k, top: k });
    else Object.assign(hill, { to: k, top: signal[k] > signal[hill.top] ? k : hill.top });
  }
  for (let i = hills.length - 2; i >= 0; i--) {
    const [left, right] = [hills[i], hills[i + 1]];
    if (signal[left.to] <= DEEP_VALLEY * Math.min(signal[left.top], signal[right.top])) continue;
    hills.splice(i, 2, {
      from: left.from,
      to: right.to,
      top: signal[left.top] > signal[right.top] ? left.top : right.top,
    });
  }
  return hills.map(({ from, to, top }) => {
    while (from < top && signal[from] <= FOOT * signal[top]) from++;
    while (to > top && signal[to] <= FOOT * signal[top]) to--;
    return { from, to, top };
  });
}

/** The ranges of s that hold peaks, the largest first. A spike at an end of the grid is not one. */
export function findPeaks(signal: readonly number[], edges: readonly number[]): number[][] {
  const sizeOf = ({ from, to }: Hill): number => total(signal.slice(from, to + 1));
  const isInner = ({ top }: Hill): boolean => top > 0 && top < signal.length - 1;
  const all = hillsOf(signal);
  const least = LEAST_SHARE * total(all.filter(isInner).map(sizeOf));
  const hills = all.filter((hill) => sizeOf(hill) > least);
  const rangeOf = (hill: Hill): number[] => {
    const i = hills.indexOf(hill);
    const margin = Math.floor((MARGIN * Math.abs(edges[hill.top])) / (edges[hill.top + 1] - edges[hill.top]));
    const first = Math.max(
      hill.from - margin,
      i > 0 ? Math.ceil((hills[i - 1].to + hill.from) / 2 + 0.25) : 0,
    );
    const last = Math.min(
      hill.to + margin,
      i + 1 < hills.length ? Math.floor((hill.to + hills[i + 1].from) / 2) : signal.length - 1,
    );
    return [edges[first], edges[last + 1]].map((edge) => roundedIn(edge, units.S, 5));
  };
  return hills
    .filter(isInner)
    .sort((a, b) => sizeOf(b) - sizeOf(a))
    .map(rangeOf);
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
