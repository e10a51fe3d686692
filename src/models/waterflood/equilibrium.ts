// The state at time 0: as given, or that of fluids at rest.
import { evenlySpaced, interpolate } from "../../core/interpolate.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { type Curves, saturationAt } from "./curves.js";
import type { Liquid } from "./liquid.js";
import type { WaterfloodSettings } from "./options.js";
import type { Reservoir } from "./reservoir.js";
import { badEntry } from "./tables.js";

type Initial = WaterfloodSettings["initial"];
/** The pressure of each liquid against g · x. */
type Columns = Record<"oil" | "water", (head: number) => number>;

const COLUMN_POINTS = 2001;
/** Each pass gains a factor of the compression over the column's height, a few per cent at most. */
const MOST_PASSES = 12;
/** The passes end once no pressure moves by this share of itself. */
const ROUNDING = 1e-15;

/** The pressure of a liquid at rest against g · x, over `heads`, from its value at one head among them. */
function column(liquid: Liquid, heads: number[], head: number, pressure: number): (head: number) => number {
  const pressures = heads.map(() => pressure);
  const weights = heads.map(() => 0);
  for (let pass = 0, isSettled = false; pass < MOST_PASSES && !isSettled; pass++) {
    const shrinkage = liquid.shrinkageAt(pressures);
    for (let i = 1; i < heads.length; i++)
      weights[i] =
        weights[i - 1] + (liquid.density * (shrinkage[i - 1] + shrinkage[i]) * (heads[i] - heads[i - 1])) / 2;
    const offset = pressure - interpolate(heads, weights, head);
    isSettled = true;
    for (let i = 0; i < heads.length; i++) {
      isSettled &&= Math.abs(weights[i] + offset - pressures[i]) <= ROUNDING * Math.abs(pressures[i]);
      pressures[i] = weights[i] + offset;
    }
  }
  return (at) => interpolate(heads, pressures, at);
}

/** The pressures of oil and water at rest. Without a contact, oil fills the whole height. */
function columns(reservoir: Reservoir, initial: Initial, datum: number): Columns {
  const { formation, oil, water } = reservoir;
  const { pressure, contactCapillaryPressure: jump = 0 } = initial;
  if (typeof pressure !== "number") throw badEntry("initial.pressure", "With datum, this must be one value.");
  const start = formation.headAt(datum, "initial.datum");
  const contact =
    initial.contact === undefined ? undefined : formation.headAt(initial.contact, "initial.contact");
  const { largestWhere } = reservoir.space.kernels;
  const [lowest, highest] = [-1, 1].map(
    (sign) =>
      sign * Math.max(sign * start, largestWhere(reservoir.size, sign, formation.head, formation.poreVolume)),
  );
  // Slices reach beyond the cells' centres. The contact may be far below, and then needs no fine spacing.
  const margin =
    Math.abs(formation.headAt(formation.grid.extent(formation.grid.dimension - 1), "initial.datum")) / 2;
  const heads = [
    ...new Set([...evenlySpaced(lowest - margin, highest + margin, COLUMN_POINTS), contact ?? start]),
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

/** In a cell around `head` that spans `height` of g · x. Its saturation is the mean over that many slices. */
function stateAtRest(
  { oil, water }: Columns,
  curves: Curves,
  head: number,
  height: number,
  slices: number,
): { pressure: number; saturation: number } {
  const inSlice = (slice: number): number => {
    const at = head + height * ((slice + 0.5) / slices - 0.5);
    return saturationAt(curves, oil(at) - water(at));
  };
  let saturation = inSlice(0);
  if (slices > 1 && inSlice(slices - 1) !== saturation)
    for (let slice = 1; slice < slices; slice++) saturation += (inSlice(slice) - saturation) / (slice + 1);
  // Where oil cannot move, its pressure follows the water's.
  const pressure = Math.max(oil(head), water(head) + curves.capillaryPressure[curves.saturation.length - 1]);
  return { pressure, saturation };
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
  const layerSize = grid.cellCount / grid.shape[grid.dimension - 1];
  const edges = grid.edges[grid.dimension - 1];
  // Cells side by side are mostly at one level, and then in one state.
  let last = { head: NaN, type: -1, layer: -1, pressure: 0, saturation: 0 };
  for (let cell = 0; cell < reservoir.size; cell++) {
    if (!active[cell]) continue;
    const type = types[cell];
    if (!atRest) {
      saturation[cell] = curves[type].saturation[0];
      continue;
    }
    const layer = Math.floor(cell / layerSize);
    if (head[cell] !== last.head || type !== last.type || layer !== last.layer) {
      const height = gravity[grid.dimension - 1] * (edges[layer + 1] - edges[layer]);
      last = {
        head: head[cell],
        type,
        layer,
        ...stateAtRest(atRest, curves[type], head[cell], height, slices),
      };
    }
    pressure[cell] = last.pressure;
    saturation[cell] = last.saturation;
  }
  if (given) reservoir.space.kernels.copy(reservoir.size, given, reservoir.saturation);
}
