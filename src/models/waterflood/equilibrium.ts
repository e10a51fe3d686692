// The state at time 0: as given, or that of fluids at rest.
import { evenlySpaced, interpolate } from "../../core/interpolate.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { saturationAt } from "./curves.js";
import type { Liquid } from "./liquid.js";
import type { WaterfloodSettings } from "./options.js";
import type { Reservoir } from "./reservoir.js";
import { badEntry } from "./tables.js";

type Initial = WaterfloodSettings["initial"];

const COLUMN_POINTS = 2001;
/** Each pass gains a factor of the compression over the column's height, a few per cent at most. */
const COLUMN_PASSES = 12;

/** The pressure of a liquid at rest against g · x, over `heads`, from its value at one head among them. */
function column(liquid: Liquid, heads: number[], head: number, pressure: number): (head: number) => number {
  let pressures = heads.map(() => pressure);
  for (let pass = 0; pass < COLUMN_PASSES; pass++) {
    const shrinkage = liquid.shrinkageAt(pressures);
    let weight = 0;
    const weights = heads.map((at, i) =>
      i === 0
        ? 0
        : (weight += (liquid.density * (shrinkage[i - 1] + shrinkage[i]) * (at - heads[i - 1])) / 2),
    );
    const offset = pressure - interpolate(heads, weights, head);
    pressures = weights.map((each) => each + offset);
  }
  return (at) => interpolate(heads, pressures, at);
}

/** The pressures of oil and water at rest. Without a contact, oil fills the whole height. */
function columns(
  reservoir: Reservoir,
  initial: Initial,
  datum: number,
): Record<"oil" | "water", (head: number) => number> {
  const { formation, oil, water } = reservoir;
  const { pressure, contactCapillaryPressure: jump = 0 } = initial;
  if (typeof pressure !== "number") throw badEntry("initial.pressure", "With datum, this must be one value.");
  const start = formation.headAt(datum, "initial.datum");
  const contact =
    initial.contact === undefined ? undefined : formation.headAt(initial.contact, "initial.contact");
  const ends = formation.head
    .view()
    .reduce(([low, high], head) => [Math.min(low, head), Math.max(high, head)], [start, start]);
  // Slices reach beyond the cells' centres. The contact may be far below, and then needs no fine spacing.
  const margin =
    Math.abs(formation.headAt(formation.grid.extent(formation.grid.dimension - 1), "initial.datum")) / 2;
  const heads = [
    ...new Set([...evenlySpaced(ends[0] - margin, ends[1] + margin, COLUMN_POINTS), contact ?? start]),
  ].sort((a, b) => a - b);
  if (contact !== undefined && start > contact) {
    const ofWater = column(water, heads, start, pressure);
    return { water: ofWater, oil: column(oil, heads, contact, ofWater(contact) + jump) };
  }
  const ofOil = column(oil, heads, start, pressure);
  return {
    oil: ofOil,
    water: contact === undefined ? () => -Infinity : column(water, heads, contact, ofOil(contact) - jump),
  };
}

/** Sets the reservoir's saturation, and with a datum its pressure. */
export function settle(reservoir: Reservoir, initial: Initial): void {
  const { formation, curves } = reservoir;
  const { datum, contact, waterSaturation } = initial;
  if (contact !== undefined && datum === undefined) throw missingKey("initial.datum", "A contact needs it.");
  if (contact !== undefined && !formation.hasGravity) throw missingKey("gravity", "A contact needs it.");
  if (contact !== undefined && waterSaturation !== undefined)
    throw badEntry("initial.waterSaturation", "This cannot be given together with contact.");
  const given =
    waterSaturation === undefined
      ? undefined
      : formation.sample("initial.waterSaturation", waterSaturation, kinds.number, "fraction");
  const atRest = datum === undefined ? undefined : columns(reservoir, initial, datum);

  const [active, head, types] = [formation.rock.active, formation.head, reservoir.rockType].map((array) =>
    array.view(),
  );
  const [pressure, saturation] = [reservoir.pressure.view(), reservoir.saturation.view()];
  const { grid, gravity } = formation;
  const { slices = 1 } = initial;
  const layer = grid.cellCount / grid.shape[grid.dimension - 1];
  const edges = grid.edges[grid.dimension - 1];
  for (let cell = 0; cell < reservoir.size; cell++) {
    if (!active[cell]) continue;
    const own = curves[types[cell]];
    saturation[cell] = own.saturation[0];
    if (!atRest) continue;
    // Where oil cannot move, its pressure follows the water's.
    pressure[cell] = Math.max(
      atRest.oil(head[cell]),
      atRest.water(head[cell]) + own.capillaryPressure[own.saturation.length - 1],
    );
    const k = Math.floor(cell / layer);
    const height = gravity[grid.dimension - 1] * (edges[k + 1] - edges[k]);
    const inSlice = (slice: number): number => {
      const at = head[cell] + height * ((slice + 0.5) / slices - 0.5);
      return saturationAt(own, atRest.oil(at) - atRest.water(at));
    };
    saturation[cell] = inSlice(0);
    if (slices === 1 || inSlice(slices - 1) === saturation[cell]) continue;
    for (let slice = 1; slice < slices; slice++)
      saturation[cell] += (inSlice(slice) - saturation[cell]) / (slice + 1);
  }
  if (given) reservoir.space.kernels.copy(reservoir.size, given, reservoir.saturation);
}
