// Fills in the window, the walls and the range of s where the options leave them out, and mends those choices
// when a fit shows them to be poor.
import { hydrodynamicsOf } from "../../centrifuge/experiment.js";
import type { Rotor } from "../../centrifuge/rotor.js";
import type { Scan } from "../../centrifuge/scan.js";
import { SiltflowError } from "../../core/errors.js";
import { type Fit, isFit, startOf } from "../../core/fit.js";
import { inUnit } from "../../core/presentation.js";
import { missingKey } from "../../core/schema.js";
import { roundedIn, units } from "../../core/units.js";
import type { AucFitSettings } from "./options.js";
import type { AucSummary, Choices } from "./result.js";
import { type Survey, surveyScans } from "./survey.js";
import { describeRadii, extentOf, ROUNDING } from "./window.js";

const { cm, S } = units;
export const USUAL_POINTS = 100;
const MOST_POINTS = 250;
/** The range reaches this multiple of the main boundary's s, which takes in its trimer and more. */
const HEADROOM = 2.5;
/** The meniscus disturbs the optics this far into the liquid. */
const CLEARANCE = 0.02 * cm;

const toMicrons = (radius: number): number => roundedIn(radius, cm, 5);

function wallFit(fit: number, min: number, max: number): Fit {
  return { fit: toMicrons(Math.min(max, Math.max(min, fit))), min: toMicrons(min), max: toMicrons(max) };
}

const meniscusFit = (start: number, windowStart: number): Fit =>
  wallFit(start, Math.min(start, windowStart) - 0.15 * cm, windowStart);

function gridUpTo(top: number, points: number): number[] {
  const high = roundedIn(top, S, 2);
  return [roundedIn(high / points, S, 4), high];
}

/** True if a globular particle's boundary would have spread over much of the column before the first scan. */
function isBlurred({ s, meniscus, bottom }: Survey, settings: AucFitSettings, firstTime: number): boolean {
  return (
    Math.sqrt(2 * hydrodynamicsOf(settings).diffusionFromS(s, 1.4) * firstTime) > (bottom - meniscus) / 4
  );
}

export function choose(settings: AucFitSettings, scans: readonly Scan[], rotor: Rotor): Choices {
  const { window: given, cell, species, distribution, equilibrium, massConservation } = settings;
  const extent = extentOf(scans);
  const isMeasured = scans.some(({ name }) => name !== undefined);
  const hint = `The scans cover ${describeRadii(extent)}.`;
  const chosen: Choices = {};
  // Scans that were made in code have no artefacts to keep clear of.
  if (
    !given &&
    !isMeasured &&
    (equilibrium || [cell.meniscus, cell.bottom].every((wall) => typeof wall === "number"))
  ) {
    chosen.window = [
      Math.max(extent[0], startOf(cell.meniscus ?? 0)),
      Math.min(extent[1], startOf(cell.bottom ?? Infinity)),
    ];
  }
  if (equilibrium) {
    if (!given && !chosen.window) throw missingKey("window", hint);
    const wall = (["meniscus", "bottom"] as const).find((key) => cell[key] === undefined);
    if (wall && massConservation)
      throw missingKey(`cell.${wall}`, "Mass conservation needs both ends of the column.");
    return chosen;
  }

  const open = {
    window: !given && !chosen.window,
    "cell.meniscus": cell.meniscus === undefined,
    "distribution.range": !species && !distribution?.range,
  };
  const wanted = Object.entries(open).find(([, isOpen]) => isOpen)?.[0];
  const survey =
    wanted && settings.measured !== "gradient"
      ? surveyScans(scans, (time) => rotor.omega2t(0, time))
      : undefined;
  if (wanted && (!survey || isBlurred(survey, settings, scans[0].time))) {
    throw new SiltflowError(
      "missing-key",
      "No boundary is seen to move outward in these scans, so this cannot be chosen.",
      {
        key: wanted,
        hint: `${hint} A run at equilibrium needs a case file with "equilibrium: true" and species; one that floats needs window, cell and distribution.range.`,
      },
    );
  }
  if (survey && open.window) {
    const from = Math.max(survey.window[0], startOf(cell.meniscus ?? 0) + CLEARANCE / 2);
    chosen.window = [from, Math.min(survey.window[1], startOf(cell.bottom ?? Infinity) - CLEARANCE / 2)].map(
      toMicrons,
    );
  }
  const [from, to] = (given ?? chosen.window) as number[];
  if (survey && open["cell.meniscus"]) chosen.meniscus = meniscusFit(survey.meniscus, from);
  if (cell.bottom === undefined) {
    const start = Math.max(survey?.bottom ?? (to > 6.9 * cm ? 7.2 * cm : 0), to + CLEARANCE);
    chosen.bottom = wallFit(start, to + CLEARANCE / 4, start + 0.1 * cm);
  }
  if (survey && open["distribution.range"])
    chosen.range = gridUpTo(HEADROOM * survey.s, distribution?.points ?? USUAL_POINTS);
  return chosen;
}

/** The same choices, starting from what a fit has found. */
export function resume(
  chosen: Choices,
  { distribution }: AucFitSettings,
  found: Pick<AucSummary, "meniscus" | "bottom" | "frictionalRatio">,
): Choices {
  const resumed = { ...chosen };
  for (const wall of ["meniscus", "bottom"] as const) {
    const [mark, radius] = [chosen[wall], found[wall]];
    if (mark && radius) resumed[wall] = { ...mark, fit: toMicrons(radius) };
  }
  if (found.frictionalRatio && distribution?.frictionalRatio === undefined)
    resumed.frictionalRatio = { fit: roundedIn(found.frictionalRatio, 1, 4) };
  return resumed;
}

/** Better choices, if the fit found the meniscus too near the window, or a spike at the top of the range. */
export function revise(
  chosen: Choices,
  settings: AucFitSettings,
  meniscus: number,
  hasTopSpike: boolean,
): Choices | undefined {
  const { window, range } = chosen;
  if (
    window &&
    chosen.meniscus &&
    meniscus > window[0] - CLEARANCE / 2 &&
    meniscus + 4 * CLEARANCE < window[1]
  ) {
    const from = toMicrons(meniscus + CLEARANCE);
    return { ...chosen, window: [from, window[1]], meniscus: meniscusFit(meniscus, from) };
  }
  if (!range || !hasTopSpike) return undefined;
  const given = settings.distribution?.points;
  const points = given ?? Math.min(MOST_POINTS, 2 * (chosen.points ?? USUAL_POINTS));
  return { ...chosen, range: gridUpTo(2 * range[1], points), ...(!given && { points }) };
}

export function requireWindowInCell(
  window: readonly number[],
  cell: { meniscus: number | Fit; bottom: number | Fit },
  referenceRadius?: number,
): void {
  const walls = [cell.meniscus, cell.bottom].map(startOf);
  const isInside = (radius: number): boolean =>
    radius >= walls[0] - ROUNDING && radius <= walls[1] + ROUNDING;
  const hint = `The liquid is from ${describeRadii(walls)}${isFit(cell.meniscus) || isFit(cell.bottom) ? " at the start of the fit" : ""}.`;
  if (!window.every(isInside) || window[0] >= window[1])
    throw new SiltflowError("bad-value", `${describeRadii(window)} reaches outside the liquid.`, {
      key: "window",
      hint,
    });
  if (referenceRadius && !isInside(referenceRadius))
    throw new SiltflowError("bad-value", `${inUnit(referenceRadius, "cm")} cm is outside the liquid.`, {
      key: "referenceRadius",
      hint,
    });
}
