// Relative permeabilities and capillary pressure, against the saturation of water.
import { within } from "../../core/errors.js";
import { evenlySpaced } from "../../core/interpolate.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { Coefficient, type Sites } from "../../mesh/coefficient.js";
import type { WaterfloodSettings } from "./options.js";
import { badEntry, requireRows, requireTrend } from "./tables.js";

type CurveSettings = NonNullable<WaterfloodSettings["curves"]>[number];

/** A broken line through this many points is within 3e-7 of a square, and 2e-6 of a fourth power. */
const COREY_POINTS = 1001;

export interface Curves {
  saturation: number[];
  water: number[];
  oil: number[];
  /** In Pa. */
  capillaryPressure: number[];
}

function fromCorey(corey: NonNullable<CurveSettings["corey"]>): Curves {
  const { residualWater, residualOil, capillaryPressure = 0 } = corey;
  if (residualWater + residualOil >= 1)
    throw badEntry("residualOil", "The two residual saturations leave nothing that can move.");
  if (capillaryPressure < 0)
    throw badEntry("capillaryPressure", "This cannot be negative.", "Give a table for oil-wet rock.");
  const mobile = evenlySpaced(0, 1, COREY_POINTS);
  return {
    saturation: evenlySpaced(residualWater, 1 - residualOil, COREY_POINTS),
    water: mobile.map((share) => corey.waterEndpoint * share ** corey.waterExponent),
    oil: mobile.map((share) => corey.oilEndpoint * (1 - share) ** corey.oilExponent),
    capillaryPressure: mobile.map((share) => capillaryPressure * (1 - share) ** corey.capillaryExponent),
  };
}

function fromTable(table: NonNullable<CurveSettings["table"]>): Curves {
  const { saturation, water, oil, capillaryPressure = saturation.map(() => 0) } = table;
  requireRows({ saturation, water, oil, capillaryPressure });
  for (const [key, column] of Object.entries({ saturation, water, oil })) {
    const row = column.findIndex((value) => value < 0 || value > 1);
    if (row >= 0)
      throw badEntry(`${key}.${row}`, `This must be from 0 to 1, not ${formatNumber(column[row])}.`);
  }
  requireTrend("saturation", "The saturation", saturation, "rise");
  requireTrend("water", "Water's relative permeability", water, "not fall");
  requireTrend("oil", "Oil's relative permeability", oil, "not rise");
  requireTrend("capillaryPressure", "The capillary pressure", capillaryPressure, "not rise");
  const last = oil.length - 1;
  if (water[0] !== 0)
    throw badEntry(
      "water.0",
      "Water's relative permeability must start at 0, or water could flow where there is none.",
    );
  if (oil[last] !== 0)
    throw badEntry(
      `oil.${last}`,
      "Oil's relative permeability must end at 0, or oil could flow where there is none.",
    );
  const stuck = water.findIndex((value, row) => value + oil[row] === 0);
  if (stuck >= 0)
    throw badEntry(
      `water.${stuck}`,
      `Neither fluid can move at a saturation of ${formatNumber(saturation[stuck])}.`,
    );
  return { saturation, water, oil, capillaryPressure };
}

/** The checked curves of each type of rock. */
export function curvesOf(all: WaterfloodSettings["curves"]): Curves[] {
  if (!all?.length) throw missingKey("curves", "Give corey or a table.");
  return all.map(({ corey, table }, type) => {
    const key = all.length > 1 ? `curves.${type}` : "curves";
    if (corey && !table) return within(`${key}.corey`, () => fromCorey(corey));
    if (table && !corey) return within(`${key}.table`, () => fromTable(table));
    throw badEntry(key, "Give either corey or a table.");
  });
}

/** Which of `count` sets of curves each cell has, from 0. */
export function rockTypesOf(cells: Sites, type: ResolvedField | undefined, count: number): Int32Array {
  if (type === undefined) {
    if (count > 1) throw missingKey("rock.type", `There are ${count} sets of curves.`);
    return new Int32Array(cells.count);
  }
  const given = new Coefficient(cells, type, { key: "rock.type", kind: kinds.number }).constant().view();
  const active = cells.mask?.view();
  return new Int32Array(cells.count).map((_, cell) => {
    if (active && !active[cell]) return 0;
    const value = given[cell];
    if (Number.isInteger(value) && value >= 1 && value <= count) return value - 1;
    throw badEntry(
      "rock.type",
      `This is ${formatNumber(value)} ${cells.describe(cell)}, and the curves have ${formatCount(count, "table")}.`,
    );
  });
}

/** The saturation that holds a capillary pressure, or the end of the table that is nearest to doing so. */
export function saturationAt({ saturation, capillaryPressure }: Curves, pressure: number): number {
  const last = saturation.length - 1;
  if (pressure <= capillaryPressure[last]) return saturation[last];
  if (pressure >= capillaryPressure[0]) return saturation[0];
  let [low, high] = [0, last];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (capillaryPressure[middle] > pressure) low = middle;
    else high = middle;
  }
  const share = (capillaryPressure[low] - pressure) / (capillaryPressure[low] - capillaryPressure[high]);
  return saturation[low] + share * (saturation[high] - saturation[low]);
}
