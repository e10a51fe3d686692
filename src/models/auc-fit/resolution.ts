// How finely a model can vary along the radius, which tells how far its data can be condensed.
import { startOf } from "../../core/fit.js";
import { evenlySpaced } from "../../core/interpolate.js";
import type { Setup } from "./analysis.js";
import type { Observations } from "./observations.js";

/** The boundary of an ideal species that was loaded evenly. */
export interface Front {
  s: number;
  D: number;
}

/** At a radius, the length over which a model is a cubic. */
export type Resolution = (radius: number) => number;

/** A wall layer that shows at some distance from its wall is at least this share of that distance thick. */
const THINNEST_LAYER = 0.1;
/** Rows that were condensed for one resolution serve until it is finer by this factor. */
const SHARPENING = 1.5;

/** The least width √(2Dt) that any of the boundaries has when it passes a radius, in a scan. */
export function resolutionOf(
  { cell, rotor }: Setup,
  { scans }: Observations,
  fronts: readonly Front[],
): Resolution {
  const [meniscus, bottom] = [cell.meniscus, cell.bottom].map(startOf);
  const firstTime = scans.find(({ time }) => time > 0)?.time ?? 0;
  const topSpeed = Math.max(...rotor.speedsUntil(scans[scans.length - 1].time));
  const earliest = rotor.omega2t(0, firstTime) / topSpeed ** 2;
  const widthOf = ({ s, D }: Front, radius: number): number => {
    const [from, to] = s < 0 ? [bottom, meniscus] : [meniscus, bottom];
    // A boundary that has yet to arrive reaches this far by diffusion when it is a quarter as wide.
    const arrival = Math.min(
      Math.log(radius / from) / (s * topSpeed ** 2) || 0,
      (radius - from) ** 2 / (32 * D),
    );
    return Math.min(Math.sqrt(2 * D * Math.max(earliest, arrival)), THINNEST_LAYER * Math.abs(to - radius));
  };
  return (radius) => fronts.reduce((least, front) => Math.min(least, widthOf(front, radius)), Infinity);
}

export function serves(used: Resolution, needed: Resolution, [from, to]: readonly number[]): boolean {
  return evenlySpaced(from, to, 20).every((radius) => used(radius) <= SHARPENING * needed(radius));
}

/** False for the papers' schemes, whose profiles have corners, and for slopes, which vary faster. */
export function isSmoothlySolved({ solver, measured }: Setup): boolean {
  return solver.scheme === "galerkin" && measured !== "gradient";
}
