// The acid and its reaction, from the keys and a preset. docs/acidizing.md gives the source of every figure.
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { missingKey } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { type AcidizingSettings, ROOM_TEMPERATURE } from "./options.js";

/** In J/(mol K). */
export const GAS_CONSTANT = 8.314462618;
/** Of HCl, in kg/mol. */
const MOLAR_MASS = 0.03646;
/** The acid's density is close to a line in its share by weight: water's, and the slope, in kg/m³. */
const [WATER_DENSITY, DENSITY_SLOPE] = [998, 500];
/** Stronger acid gives off its gas. */
const MOST_STRENGTH = 0.4;
const USUAL_MASS_TRANSFER = 1e-3;

interface Preset {
  /** At room temperature, in m/s, for acid of a concentration in mol/m³. */
  surfaceRate(concentration: number): number;
  activationEnergy: number;
  dissolvingPower: number;
  mineralDensity: number;
  heat: number;
}

const PRESETS: Record<string, Preset> = {
  "hcl-limestone": {
    surfaceRate: () => 2e-3,
    activationEnergy: 50.24e3,
    dissolvingPower: 0.10009 / 2,
    mineralDensity: 2710,
    heat: 16.8e3,
  },
  "hcl-dolomite": {
    // A mole of mineral takes four of acid, at a rate of order ½. The line through the origin matches it in fresh acid.
    surfaceRate: (concentration) =>
      concentration > 0 ? (4 * 10 ** -3.19) / Math.sqrt(1e3 * concentration) : 0,
    activationEnergy: 36.1e3,
    dissolvingPower: 0.1844 / 4,
    mineralDensity: 2860,
    heat: 21.9e3,
  },
};

/** In SI. */
export interface Chemistry {
  concentration: number;
  fluidDensity: number;
  mineralDensity: number;
  surfaceRate: number;
  /** At which that rate holds. */
  temperature: number;
  activationEnergy: number;
  /** The volume of mineral that a mole of acid dissolves, in m³. */
  molarVolume: number;
  massTransfer: number;
  heat: ResolvedField;
}

function acidOf({ strength, concentration, density }: AcidizingSettings["acid"]): [number, number] {
  if (strength !== undefined && concentration !== undefined)
    throw new SiltflowError("bad-value", "Give only one of strength and concentration.", { key: "acid" });
  if (concentration !== undefined) {
    const dissolved = concentration * MOLAR_MASS;
    const usual = (WATER_DENSITY + Math.sqrt(WATER_DENSITY ** 2 + 4 * DENSITY_SLOPE * dissolved)) / 2;
    return [concentration, density ?? usual];
  }
  if (strength === undefined) throw missingKey("acid.strength", "Or give acid.concentration.");
  if (strength > MOST_STRENGTH) {
    throw new SiltflowError(
      "bad-value",
      `This is ${formatNumber(100 * strength)} % by weight, and hydrochloric acid holds at most ${100 * MOST_STRENGTH} %.`,
      { key: "acid.strength", hint: 'Write a percentage with its sign, such as "15 %".' },
    );
  }
  const own = density ?? WATER_DENSITY + DENSITY_SLOPE * strength;
  return [(strength * own) / MOLAR_MASS, own];
}

export function chemistryOf({ acid, reaction, rock }: AcidizingSettings): Chemistry {
  const [concentration, fluidDensity] = acidOf(acid);
  const preset = reaction.preset && PRESETS[reaction.preset];
  const required = (key: string, value: number | undefined): number => {
    if (value === undefined) throw missingKey(key, "Or name a reaction.preset.");
    return value;
  };
  if (reaction.massTransfer !== undefined && rock.poreRadius !== undefined) {
    throw new SiltflowError("bad-value", "This cannot be given together with rock.poreRadius.", {
      key: "reaction.massTransfer",
    });
  }
  const surfaceRate = required(
    "reaction.surfaceRate",
    reaction.surfaceRate ?? preset?.surfaceRate(concentration),
  );
  const dissolvingPower = required(
    "reaction.dissolvingPower",
    reaction.dissolvingPower ?? preset?.dissolvingPower,
  );
  const mineralDensity = required("rock.density", rock.density ?? preset?.mineralDensity);
  return {
    concentration,
    fluidDensity,
    mineralDensity,
    surfaceRate,
    temperature: reaction.surfaceRate === undefined ? ROOM_TEMPERATURE : reaction.temperature,
    activationEnergy: reaction.activationEnergy ?? preset?.activationEnergy ?? 0,
    molarVolume: dissolvingPower / mineralDensity,
    massTransfer: reaction.massTransfer ?? USUAL_MASS_TRANSFER,
    heat: reaction.heat ?? preset?.heat ?? 0,
  };
}
