// Gets the scans that the options name, as checked signals in order of time.
import type { Workspace } from "../../../bindings/workspace.js";
import { experimentOf, rotorOf } from "../../centrifuge/experiment.js";
import { bySpeed, type Scan, scanName } from "../../centrifuge/scan.js";
import { selectScans } from "../../centrifuge/scan-selection.js";
import { SiltflowError, within } from "../../core/errors.js";
import { withValues } from "../../core/fit.js";
import { limitMemory } from "../../core/limits.js";
import { Random } from "../../core/random.js";
import { median } from "../../core/statistics.js";
import type { AucFitSettings, Noise } from "./options.js";
import { Points } from "./points.js";
import { Simulator } from "./simulator.js";

const MOST_POINTS = 2e7;

function simulated(
  space: Workspace,
  settings: AucFitSettings,
  marked: NonNullable<AucFitSettings["scans"]["simulate"]>,
): Scan[] {
  const { times, radii, noise, seed, ...run } = withValues(marked);
  limitMemory(8 * times.length * radii.length, { key: "times" });
  if (times.length * radii.length > MOST_POINTS)
    throw new SiltflowError("too-large", "So many points do not fit in memory.", { key: "times" });
  if (!times.some((time) => time > 0) || times.some((time) => time < 0))
    throw new SiltflowError("bad-value", "The scans must come after the start, at time 0.", { key: "times" });
  const rotor = rotorOf(run.rotor);
  const radius = Float64Array.from(radii).sort();
  const headers = times
    .toSorted((a, b) => a - b)
    .map((time) => ({
      time,
      radius,
      speed: rotor.speedAt(time),
      omega2t: rotor.omega2t(0, time),
      temperature: run.buffer.temperature,
    }));
  const signals = space.scratch((scope) => {
    const points = new Points(scope, headers);
    const sum = scope.f64(points.rows);
    new Simulator(settings).run(experimentOf(run, run.cell, rotor), {
      points,
      values: [],
      take: (_, part) => scope.kernels.combine(points.rows, 1, sum, 1, part, sum),
    });
    return points.split(sum);
  });
  const random = new Random(seed);
  const pattern = random.normals(radius.length);
  return headers.map((header, j) => {
    const offset = noise.radiallyInvariant * random.normal();
    return {
      ...header,
      signal: signals[j].map(
        (value, i) => value + offset + noise.timeInvariant * pattern[i] + noise.random * random.normal(),
      ),
    };
  });
}

function requireSound(scan: Scan, index: number): void {
  const bad = (key: string, reason: string, hint?: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: `scans.data.${index}.${key}`, hint });
  const { radius, time, weight = [] } = scan;
  for (const key of ["signal", "deviation", "second", "weight"] as const) {
    const length = scan[key]?.length ?? radius.length;
    if (length !== radius.length) throw bad(key, `This has ${length} values for ${radius.length} radii.`);
  }
  if (radius.length < 2 || Array.from(radius).some((each, i) => each <= 0 || each < radius[i - 1]))
    throw bad("radius", "These must be two or more, positive and rising.");
  if (radius[0] > 1)
    throw bad("radius", `No rotor has a radius of ${radius[0]} m.`, "Numbers are in metres.");
  if (Array.from(weight).some((each) => each <= 0)) throw bad("weight", "These must be positive.");
  if (time < 0) throw bad("time", "The run starts at time 0.");
}

/**
 * A = log10(reference / sample). The brighter sector is the reference, since instruments differ in which they
 * list first. One sector alone is compared with a constant, and the lamp's profile is time-invariant noise.
 */
function asAbsorbance(scans: readonly Scan[], sector?: "first" | "second"): Scan[] {
  const isPaired = scans.every(({ second }) => second);
  if (sector === "second" && !isPaired)
    throw new SiltflowError("bad-value", "These scans hold one sector only.", { key: "scans.sector" });
  const [first, second] = [scans[0].signal, scans[0].second ?? []].map(median);
  const isSwapped = sector ? sector === "second" : isPaired && second < first;
  const brightness = isSwapped ? second : first;
  // Behind the cell's walls the counts can be 0.
  const logOf = (counts: number): number => Math.log10(Math.max(counts, 1e-4 * brightness, Number.MIN_VALUE));
  return scans.map(({ signal, second: other, deviation: _, ...scan }) => {
    const [sample, reference] = isSwapped ? [other as ArrayLike<number>, signal] : [signal, other];
    const absorbance = Float64Array.from(
      sample,
      (counts, i) => logOf(reference && isPaired && !sector ? reference[i] : brightness) - logOf(counts),
    );
    return { ...scan, type: isPaired && !sector ? "absorbance" : "intensity", signal: absorbance };
  });
}

export function scansOf(space: Workspace, settings: AucFitSettings): { scans: Scan[]; warnings: string[] } {
  const { folder, data, simulate, sector, ...selection } = settings.scans;
  if (folder !== undefined && !data && !simulate) {
    throw new SiltflowError("unsupported", "A model reads no files.", {
      key: "scans.folder",
      hint: "Pass what readScans or loadScans returns as scans.data, or use a case file.",
    });
  }
  if ([folder, data, simulate].filter((source) => source !== undefined).length !== 1)
    throw new SiltflowError("bad-value", "Give one of folder, data and simulate.", { key: "scans" });
  data?.forEach(requireSound);
  const all = simulate
    ? within("scans.simulate", () => simulated(space, settings, simulate))
    : (data as readonly Scan[]);
  const chosen = selectScans(
    all.map((scan, index) => ({ ...scan, number: scan.number ?? index + 1 })),
    selection,
  );
  let scans: Scan[] = chosen.scans;
  const { type } = scans[0];
  if (type === "wavelength")
    throw new SiltflowError(
      "unsupported",
      `${scanName(scans[0])} is a spectrum at one radius, and a fit needs radial scans.`,
      { key: "scans" },
    );
  if (sector && type !== "intensity")
    throw new SiltflowError("unsupported", "This is for intensity scans.", { key: "scans.sector" });
  if (settings.equilibrium && !selection.numbers)
    scans = bySpeed(scans).flatMap((group) =>
      group.filter(({ time }) => time === group[group.length - 1].time),
    );
  // A run often starts with a scan or two at 3000 rpm, to check for leaks. The rotor has not stretched by then.
  const top = Math.max(...scans.map(({ speed = 0 }) => speed));
  const checks = scans.filter(({ name, speed = top }) => name !== undefined && speed < top / 4);
  if (
    !settings.equilibrium &&
    !selection.numbers &&
    checks.length > 0 &&
    checks.length <= Math.max(2, scans.length / 10) &&
    checks.length < scans.length / 3
  ) {
    scans = scans.filter((scan) => !checks.includes(scan));
    chosen.warnings.push(`Left out for being far below the run's speed: ${checks.map(scanName).join(", ")}.`);
  }
  return { scans: type === "intensity" ? asAbsorbance(scans, sector) : scans, warnings: chosen.warnings };
}

/** Offsets at each radius can be told from the signal only if that moves. */
export function usualNoise(
  { equilibrium, initial, measured, scans: { simulate } }: AucFitSettings,
  scans: readonly Scan[],
): Noise[] {
  const { type } = scans[0];
  const jumps = type
    ? type === "interference" || type === "intensity"
    : Boolean(simulate?.noise.radiallyInvariant);
  const hasPattern = type !== undefined || Boolean(simulate?.noise.timeInvariant);
  const isMoving = !equilibrium && !initial && scans.length > 2;
  const kinds: (Noise | false)[] = [
    hasPattern && isMoving && "time-invariant",
    jumps && "radially-invariant",
    type !== undefined && !isMoving && !jumps && !initial && measured === "concentration" && "baseline",
  ];
  return kinds.filter((kind) => kind !== false);
}
