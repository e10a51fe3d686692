// An overloaded tank, in plain words.
import { describeTime, inUnit } from "../../../core/presentation.js";
import { formatNumber } from "../../../core/text.js";
import type { StatePoint, ThickenerSummary } from "./result.js";
import type { Run } from "./run.js";
import type { Tank } from "./tank.js";

const NOTABLE_LOSS = 0.01;

const describeArea = (area: number | null): string =>
  area === null ? "no area is enough" : `that needs ${formatNumber(area, 4)} m2`;

/** Each criterion that a load fails, as a sentence. */
function failures({ material }: Tank, point: StatePoint): string[] {
  const { area, areaNeeded, clarificationArea, requiredUnderflowConcentration: required } = point;
  const [rising, sinking] = [point.overflowRate, point.feedVelocity].map((speed) => inUnit(speed, "m/h", 3));
  const has = `the tank has ${formatNumber(area, 4)} m2`;
  const found = point.clarifies
    ? []
    : [
        `Clarification fails: the overflow rises at ${rising} m/h and the feed settles at ${sinking} m/h; ${describeArea(clarificationArea)}, and ${has}.`,
      ];
  if (required === null) return [...found, "Thickening fails: there is no underflow."];
  const asked = `the underflow would have to be ${required > 1 ? "more than solid" : material.describe(required)}`;
  if (required > material.limit)
    found.push(`Thickening fails: ${asked}, which is above the packing limit. Draw more underflow.`);
  else if (!point.thickens && (areaNeeded ?? Infinity) > (clarificationArea ?? Infinity) * (1 + 1e-6))
    found.push(`Thickening fails: ${asked}; ${describeArea(areaNeeded)}, and ${has}.`);
  else if (point.thickens && point.steadyBedHeight === null)
    found.push(`Compression fails: ${asked}, and the bed for that is deeper than the tank.`);
  return found;
}

function outcome({ end, height }: Tank, summary: Omit<ThickenerSummary, "overloaded">): string {
  const { weirTime, blanketHeight, highestBlanket, balance } = summary;
  const lost = `${formatNumber((100 * balance.overflow) / balance.fed, 3)} % of the solids that are fed`;
  if (weirTime === 0 || (weirTime === undefined && blanketHeight === height))
    return `The blanket is at the weir${end ? " from the start" : ""}, and the overflow takes ${lost}.`;
  if (weirTime)
    return `The blanket reaches the weir at ${describeTime(weirTime)}, and the overflow takes ${lost}.`;
  const stays = `stays ${formatNumber(height - highestBlanket, 3)} m under the weir`;
  return `${end && highestBlanket < height ? `In this run the blanket ${stays}, and the` : "The"} overflow takes ${lost}.`;
}

/** The warning for a tank that is overloaded. */
export function overloadOf(tank: Tank, summary: Omit<ThickenerSummary, "overloaded">): string | undefined {
  const { statePoint, peakStatePoint: peak, weirTime, blanketHeight } = summary;
  const point = peak && tank.end && failures(tank, peak).length > 0 ? peak : statePoint;
  const failed = failures(tank, point);
  if (failed.length === 0 && weirTime === undefined && (tank.end || blanketHeight < tank.height))
    return undefined;
  const when = peak && failed.length > 0 ? ` by the load at ${describeTime(point.time)}` : "";
  return [`The tank is overloaded${when}.`, ...failed, outcome(tank, summary)].join(" ");
}

/** The warning for a tank that meets the criteria, and loses solids because its inlet reaches the weir. */
export function shortCircuitOf({ feed, height }: Tank, { balance, count }: Run): string | undefined {
  const lost = balance.overflow / balance.fed;
  const isAtWeir = feed.level + (feed.dispersion?.reach ?? 0) > height * (1 - 1 / count);
  if (!(isAtWeir && lost > NOTABLE_LOSS)) return undefined;
  return `The inlet or its mixing reaches the weir, and the overflow takes ${formatNumber(100 * lost, 3)} % of the solids that are fed.`;
}
