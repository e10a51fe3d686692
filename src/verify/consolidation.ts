// The alumina column of Dorobantu, "One-dimensional consolidation models" (1997), by its two formulations and by the
// default scheme. The paper omits the particles' radius: 0.2 µm gives its counts of steps on 10 and 20 cells.
import { evenlySpaced } from "../core/interpolate.js";
import { indexOfLargest, total } from "../core/statistics.js";
import { units } from "../core/units.js";
import type { BatchResult } from "../models/settling/batch/result.js";
import type { SettlingOptions } from "../models/settling/options.js";
import { settling } from "../models/settling/settling.js";
import { atMost, between, largestGap, type Measurement, type Suite, within, withinShare } from "./check.js";

const { day } = units;
const [HEIGHT, GEL_POINT, PACKING, SCALE] = [0.2, 0.15, 0.595, 6000];
/** Δρ g, in N/m³. */
const WEIGHT = (3960 - 877) * 9.81;
const yieldStress = (fraction: number): number => (SCALE * fraction ** 3) / (PACKING - fraction);
/** p_crit / (Δρ g φ0): the depth of solids that never yield. */
const FINAL_GAP = yieldStress(GEL_POINT) / (WEIGHT * GEL_POINT);

/** The compression zone on 160 intervals, in a separate program. */
const DAYS = [6, 13, 20, 27, 39, 75, 126];
const INTERFACE = [0.18432, 0.16677, 0.15058, 0.13697, 0.12319, 0.11645, 0.11627];
const CAKE = [0.06589, 0.09238, 0.10668, 0.11201, 0.10999, 0.10635, 0.10623];
const FLOOR = [0.2418, 0.2733, 0.2936, 0.3086, 0.326, 0.3381, 0.3385];

type Method = NonNullable<SettlingOptions["method"]>;

function alumina(method: Method, days = DAYS, height = HEIGHT): BatchResult {
  return settling({
    vessel: { height },
    solids: { density: 3960 },
    liquid: { density: 877, viscosity: 2.6e-3 },
    gravity: 9.81,
    initial: GEL_POINT,
    velocity: { law: "brinkman", radius: 0.2e-6 },
    stress: { law: "packing", gelPoint: GEL_POINT, scale: SCALE, exponent: 3, maxFraction: PACKING },
    method,
    output: { times: days.map((own) => own * day) },
  }) as BatchResult;
}

/** The largest share of the solids that a profile has lost or gained. */
function massDrift({ snapshots }: BatchResult): number {
  const held = snapshots.map(({ edges, concentration }) =>
    total(concentration.map((own, cell) => own * (edges[cell + 1] - edges[cell]))),
  );
  return Math.max(...held.map((solids) => Math.abs(solids / (GEL_POINT * HEIGHT) - 1)));
}

const floorsOf = ({ profiles }: BatchResult): number[] =>
  profiles.map(({ concentration }) => concentration[0]);

function defaultScheme(): Measurement[] {
  const { summary, series } = alumina({});
  const { finalBedHeight, finalCakeHeight, finalFloorConcentration, initialVelocity } = summary;
  return [
    within("analytic", "u0 in mm/day", 1000 * day * initialVelocity, 2.8084, 5e-5),
    withinShare("analytic", "steady bed: φ at the floor", finalFloorConcentration, 0.338504, 1e-5),
    withinShare("analytic", "steady bed: top of the cake", finalCakeHeight, 0.106233, 1e-5),
    withinShare("analytic", "steady bed: interface", finalBedHeight, 0.116264, 1e-5),
    withinShare("analytic", "steady bed: gap", finalBedHeight - finalCakeHeight, FINAL_GAP, 1e-4),
    atMost(
      "independent",
      "default: interface",
      largestGap(series.interfaceHeight, INTERFACE),
      0.002 * HEIGHT,
    ),
    atMost("independent", "default: top of the cake", largestGap(series.bedHeight, CAKE), 0.002 * HEIGHT),
  ];
}

/** `fronts` and `floor` are the errors that are allowed. */
function transient(cells: number, fronts: number, floor: number): Measurement[] {
  const run = alumina({ scheme: "compression-zone", cells });
  const { interfaceHeight, bedHeight } = run.series;
  const name = `compression-zone, ${cells} intervals`;
  const gap = run.summary.interfaceHeight - run.summary.bedHeight;
  return [
    atMost("independent", `${name}: interface`, largestGap(interfaceHeight, INTERFACE), fronts),
    atMost("independent", `${name}: top of the cake`, largestGap(bedHeight, CAKE), fronts),
    atMost("independent", `${name}: φ at the floor`, largestGap(floorsOf(run), FLOOR), floor),
    withinShare("printed", `${name}: gap at 126 days`, gap, 0.0101, 0.015),
  ];
}

function overshoot(): Measurement[] {
  const run = alumina({ scheme: "compression-zone", cells: 20 }, evenlySpaced(0.25, 126, 504));
  const { time, interfaceHeight, bedHeight } = run.curve;
  const peak = indexOfLargest(bedHeight);
  const rises = interfaceHeight.slice(1).map((own, at) => own - interfaceHeight[at]);
  const narrowest = Math.min(...interfaceHeight.map((own, at) => own - bedHeight[at]));
  return [
    within("independent", "compression-zone: highest cake", bedHeight[peak], 0.11225, 2e-4),
    within("independent", "compression-zone: its day", time[peak] / day, 29.1, 0.25),
    atMost("invariant", "compression-zone: rise of the interface", Math.max(0, ...rises), 0),
    atMost(
      "invariant",
      "compression-zone: gap's shortfall from 0.01003 m",
      Math.max(0, 0.01003 - narrowest),
      0,
    ),
    atMost("invariant", "compression-zone: drift of the mass", massDrift(run), 1e-12),
  ];
}

/** How far in φ the last state is from the graph. The stress law is inverted by its tangent. */
function distanceFromGraph({ profiles, diagnostics }: BatchResult): number {
  const { concentration } = profiles[profiles.length - 1];
  const distances = (diagnostics.finalStress as number[]).map((stress, cell) => {
    const own = concentration[cell];
    if (stress === 0) return own - GEL_POINT;
    if (stress <= yieldStress(GEL_POINT)) return stress < 0 ? Infinity : Math.abs(own - GEL_POINT);
    return Math.abs(stress / yieldStress(own) - 1) / (3 / own + 1 / (PACKING - own));
  });
  return Math.max(...distances);
}

function bounds(run: BatchResult, iteration: string): Measurement[] {
  const { cells } = run.diagnostics;
  const name = `mass-pressure, ${cells} cells, ${iteration}`;
  const lowest = Math.min(...run.snapshots.map(({ concentration }) => Math.min(...concentration)));
  const error = largestGap(run.series.interfaceHeight, INTERFACE);
  return [
    atMost("independent", `${name}: interface`, error, HEIGHT / cells / 2),
    atMost("invariant", `${name}: depth below zero`, Math.max(0, -lowest), 0),
    // The stress law is tabulated to about 1e-6 of φ.
    atMost("invariant", `${name}: distance from the graph`, distanceFromGraph(run), 1e-6),
    atMost("invariant", `${name}: drift of the mass`, massDrift(run), 1e-12),
  ];
}

function massPressure(iteration: NonNullable<Method["iteration"]>, cells: number): Measurement[] {
  const runs = [cells, 2 * cells].map((own) => alumina({ scheme: "mass-pressure", iteration, cells: own }));
  const [coarse, fine] = runs.map(({ summary }) => summary.interfaceHeight - INTERFACE[DAYS.length - 1]);
  const name = `mass-pressure, ${cells} and ${2 * cells} cells, ${iteration}`;
  const [first, second] = runs[1].diagnostics.firstSweeps as number[];
  return [
    ...runs.flatMap((run) => bounds(run, iteration)),
    between("order", `${name}: ratio of the errors at 126 days`, coarse / fine, 1.7, 2.3),
    ...(iteration === "newton"
      ? []
      : [
          atMost(
            "printed",
            `${name}: the second step's sweeps over the first's`,
            second / first,
            1 - 1 / first,
          ),
        ]),
  ];
}

/** Theorem 3.1: 9 mm of the network weigh less than it bears. */
function noSettling(): Measurement[] {
  const height = 0.009;
  const [cells, zone] = (["mass-pressure", "compression-zone"] as const).map((scheme) =>
    alumina({ scheme, cells: 10 }, [126], height),
  );
  const weights = cells.profiles[0].height.map((own) => WEIGHT * GEL_POINT * (height - own));
  const stress = cells.diagnostics.finalStress as number[];
  return [
    within("analytic", "no settling, mass-pressure: interface", cells.summary.interfaceHeight, height, 1e-15),
    atMost("analytic", "no settling, mass-pressure: stress in Pa", largestGap(stress, weights), 1e-10),
    within(
      "analytic",
      "no settling, compression-zone: interface",
      zone.summary.interfaceHeight,
      height,
      1e-15,
    ),
  ];
}

export const consolidation: Suite = (full) => [
  defaultScheme,
  () => transient(20, 2e-4, 1e-3),
  () => transient(160, 1e-5, 1e-4),
  overshoot,
  () => massPressure("gauss-seidel", full ? 80 : 20),
  () => massPressure("newton", 80),
  noSettling,
];
