// The SOLUTION section: the state at time 0.
import { SiltflowError } from "../../../core/errors.js";
import type { WaterfloodOptions } from "../../../models/waterflood/options.js";
import { cellName, requiredArray } from "../deck.js";
import type { Context } from "./context.js";
import { recordFor } from "./records.js";

const NO_GAS = "Free gas is not simulated";

/** `top` is the depth of the highest active cell's top, in m. */
function fromEquilibrium(context: Context, top: number): WaterfloodOptions["initial"] {
  const { length, pressure } = context.units;
  const record = recordFor(context.required("EQUIL"), context.onlyRegionOf("EQLNUM")).requireAtMost(11);
  if (context.has("NOGRAV")) throw record.refusal(1, "Equilibrium needs gravity, and the deck says NOGRAV.");
  const datum = record.optional(1, length) ?? 0;
  const gasContact = context.has("GAS") ? (record.optional(5, length) ?? 0) : -Infinity;
  if (gasContact > top + 1e-9 * Math.abs(top))
    throw record.refusal(5, `${NO_GAS}, and the gas-oil contact is below the top of the reservoir.`);
  if (datum < gasContact) throw record.refusal(1, `${NO_GAS}, and the datum is above the gas-oil contact.`);
  for (const name of ["PRESSURE", "SWAT"].filter((each) => context.deck.arrays.has(each)))
    context.warnings.push(`${name} is not used, since the deck has EQUIL.`);
  context.places.set("initial", record.place());
  const level = { datum, pressure: record.number(2, "the pressure at the datum", pressure) };
  if (!context.has("OIL")) return { ...level, waterSaturation: 1 };
  return {
    ...level,
    contact: record.optional(3, length) ?? 0,
    contactCapillaryPressure: record.optional(4, pressure),
    // Item 9 counts the slices in each half of a cell.
    slices: 2 * Math.abs(record.optional(9) ?? 5) || 1,
  };
}

export function initialOf(context: Context, top: number): WaterfloodOptions["initial"] {
  const { deck } = context;
  const gas = deck.arrays.get("SGAS");
  const gassy = gas?.values.findIndex((value, cell) => value > 0 && context.isActive(cell)) ?? -1;
  if (gassy >= 0)
    throw new SiltflowError("unsupported", `${NO_GAS}, and ${cellName(deck, gassy)} holds some.`, gas?.place);
  const polymer = context
    .array("SPOLY", "initial.polymer")
    ?.map((value) => value * context.units.concentration);
  if (context.has("EQUIL")) return { ...fromEquilibrium(context, top), polymer };
  for (const name of context.has("OIL") ? ["PRESSURE", "SWAT"] : ["PRESSURE"])
    requiredArray(deck, name, "Give EQUIL, or PRESSURE and SWAT.");
  return {
    pressure: context.array("PRESSURE", "initial.pressure"),
    waterSaturation: context.has("OIL") ? context.array("SWAT", "initial.waterSaturation") : 1,
    polymer,
  };
}
