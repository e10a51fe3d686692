// The schemes for a closed vessel, and how finely one must be run.
import { Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { interpolate } from "../../../core/interpolate.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import { compressionZone } from "../consolidation/compression-zone.js";
import { massPressure } from "../consolidation/mass-pressure.js";
import type { SCHEMES, SettlingSettings } from "../options.js";
import { godunovScheme } from "../thickener/batch-scheme.js";
import type { Column } from "./column.js";
import { layers } from "./layers.js";
import type { BatchScheme, SchemePlan } from "./scheme.js";

type SchemeName = (typeof SCHEMES)[number];

export interface ChosenScheme {
  name: SchemeName;
  run: BatchScheme;
  /** The coarser of two trial runs has `trialCells`, and no more than `mostCells` are chosen. */
  trialCells: number;
  mostCells: number;
}

const BATCH_SCHEMES: Partial<Record<SchemeName, (settings: SettlingSettings) => Omit<ChosenScheme, "name">>> =
  {
    godunov: () => ({ run: godunovScheme, trialCells: 100, mostCells: 4000 }),
    layers: () => ({ run: layers, trialCells: 50, mostCells: 8000 }),
    "mass-pressure": ({ method }) => massPressure(method),
    "compression-zone": () => ({ run: compressionZone, trialCells: 10, mostCells: 2000 }),
  };

export const USUAL_TOLERANCE = 8e-4;
/** The error that a step may make, as a share of the height, times the number of cells: the two are refined together. */
const STEP_ERROR = 0.04;

export function schemeFor(column: Column, settings: SettlingSettings): ChosenScheme {
  const { isHindered } = column.material;
  const { scheme: name = isHindered ? "layers" : "godunov" } = settings.method;
  const refuse = (reason: string, hint?: string): SiltflowError =>
    new SiltflowError("unsupported", reason, { key: "method.scheme", hint });
  if (name === "layers" && !isHindered)
    throw refuse(
      "This scheme needs a sharp interface, and so a velocity that never rises with the concentration.",
      "Use godunov.",
    );
  const make = BATCH_SCHEMES[name];
  if (!make) throw refuse("This scheme is for a continuous thickener, which needs a feed.");
  return { name, ...make(settings) };
}

export const planWith = (cells: number, stops: readonly number[], step?: number): SchemePlan => ({
  cells,
  stops,
  step,
  tolerance: STEP_ERROR / cells,
});

export interface SettlingCurve {
  time: number[];
  interfaceHeight: number[];
}

/** The furthest that a curve is from a finer one, at its own times. */
export function gapBetween(coarse: SettlingCurve, fine: SettlingCurve): number {
  return coarse.time.reduce(
    (most, time, at) =>
      Math.max(
        most,
        Math.abs(interpolate(fine.time, fine.interfaceHeight, time) - coarse.interfaceHeight[at]),
      ),
    0,
  );
}

export function curveOf(
  column: Column,
  { run }: ChosenScheme,
  plan: SchemePlan,
  control: RunControl,
): SettlingCurve {
  const curve: SettlingCurve = { time: [], interfaceHeight: [] };
  Workspace.lend((space) => {
    for (const { time, interfaceHeight } of run(column, { ...plan, space })) {
      reportProgress(control, "Choosing the resolution", time / plan.stops[plan.stops.length - 1]);
      curve.time.push(time);
      curve.interfaceHeight.push(interfaceHeight);
    }
  });
  return curve;
}

export interface Resolution {
  plan: SchemePlan;
  /** A run on fewer cells, against which the error can be estimated. There is none if the cells were given. */
  trial?: { cells: number; curve: SettlingCurve };
}

/** The cells that were given, or else those that should meet the tolerance if the error is of first order. */
export function resolutionFor(
  column: Column,
  scheme: ChosenScheme,
  { method, time }: SettlingSettings,
  stops: readonly number[],
  control: RunControl,
): Resolution {
  if (method.cells) return { plan: planWith(method.cells, stops, time.step) };
  const allowed = (method.tolerance ?? USUAL_TOLERANCE) * column.height;
  const trialWith = (cells: number): NonNullable<Resolution["trial"]> => ({
    cells,
    curve: curveOf(column, scheme, planWith(cells, stops, time.step), control),
  });
  const [coarse, fine] = [scheme.trialCells, 2 * scheme.trialCells].map(trialWith);
  const needed = 20 * Math.ceil((fine.cells * gapBetween(coarse.curve, fine.curve)) / allowed / 20);
  const cells = Math.max(2 * fine.cells, Math.min(scheme.mostCells, needed));
  return { plan: planWith(cells, stops, time.step), trial: fine };
}
