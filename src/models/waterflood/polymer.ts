// Polymer in the water. Partial mixing follows Todd and Longstaff, "The development, testing, and application of a
// numerical simulator for predicting miscible flood performance" (1972).
import { within } from "../../core/errors.js";
import { evenlySpaced, interpolate } from "../../core/interpolate.js";
import { missingKey } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import type { WaterfloodSettings } from "./options.js";
import { badEntry, requireRows, requireTrend, type Table } from "./tables.js";

type PolymerSettings = NonNullable<WaterfloodSettings["polymer"]>;

/** With partial mixing the laws are curved between the user's rows, and are sampled at this many points more. */
const MIXING_POINTS = 1001;

/** The laws as the kernels take them, in which a concentration is a share of `highest`. */
export interface PolymerLaws {
  /** In kg/m³: where the viscosity's table ends. */
  highest: number;
  table: Table;
  constants: number[];
  /** In kg/m³. */
  rockDensity: number;
}

function requireFromZero(key: string, concentration: number[], values: Record<string, number[]>): void {
  within(key, () => {
    requireRows({ concentration, ...values });
    if (concentration[0] !== 0)
      throw badEntry("concentration.0", "The table must start at a concentration of 0.");
    requireTrend("concentration", "The concentration", concentration, "rise");
  });
}

function check({ viscosity, adsorption, rockDensity, residualResistance = 1 }: PolymerSettings): void {
  if (!viscosity) throw missingKey("viscosity");
  requireFromZero("viscosity", viscosity.concentration, { factor: viscosity.factor });
  if (viscosity.factor[0] !== 1)
    throw badEntry(
      "viscosity.factor.0",
      `With no polymer the factor must be 1, not ${formatNumber(viscosity.factor[0])}.`,
    );
  requireTrend("viscosity.factor", "The viscosity", viscosity.factor, "not fall");
  if (!adsorption) {
    if (residualResistance > 1)
      throw missingKey("adsorption", "It is adsorbed polymer that gives residualResistance.");
    return;
  }
  requireFromZero("adsorption", adsorption.concentration, { adsorbed: adsorption.adsorbed });
  if (adsorption.adsorbed[0] !== 0)
    throw badEntry(
      "adsorption.adsorbed.0",
      `Adsorption at zero concentration must be 0, not ${formatNumber(adsorption.adsorbed[0])}.`,
    );
  requireTrend("adsorption.adsorbed", "The adsorption", adsorption.adsorbed, "not fall");
  if (rockDensity === undefined) throw missingKey("rockDensity", "Adsorption needs it.");
}

export function polymerLaws(settings: PolymerSettings): PolymerLaws {
  within("polymer", () => check(settings));
  const { concentration, factor } = settings.viscosity as NonNullable<PolymerSettings["viscosity"]>;
  const { adsorption = { concentration: [0], adsorbed: [0] }, mixing = 1, residualResistance = 1 } = settings;
  const { maxConcentration = concentration[concentration.length - 1] } = settings;
  const knots = [...concentration, ...adsorption.concentration, maxConcentration];
  const highest = Math.max(...knots);
  const points = [
    ...knots.map((knot) => knot / highest),
    ...(mixing < 1 ? evenlySpaced(0, 1, MIXING_POINTS) : []),
  ];
  const x = points.sort((a, b) => a - b).filter((point, at) => at === 0 || point > points[at - 1] + 1e-12);

  // Viscosities over that of water.
  const unmixed = interpolate(concentration, factor, maxConcentration);
  const viscosities = x.map((point) => {
    const mixed = interpolate(concentration, factor, point * highest) ** mixing;
    const solution = mixed * unmixed ** (1 - mixing);
    const share = Math.min(1, (point * highest) / maxConcentration);
    return { water: 1 / ((1 - share) / mixed + share / solution), solution };
  });
  const adsorbed = x.map(
    (point) => interpolate(adsorption.concentration, adsorption.adsorbed, point * highest) / highest,
  );
  const mostAdsorbed =
    settings.maxAdsorbed === undefined ? adsorbed[x.length - 1] : settings.maxAdsorbed / highest;
  return {
    highest,
    table: {
      x,
      columns: [
        viscosities.map(({ water }) => water),
        viscosities.map(({ water, solution }) => water / solution),
        adsorbed,
      ],
    },
    constants: [
      1 - (settings.deadPoreVolume ?? 0),
      Number(settings.desorption === false),
      mostAdsorbed > 0 ? (residualResistance - 1) / mostAdsorbed : 0,
    ],
    rockDensity: settings.rockDensity ?? 0,
  };
}
