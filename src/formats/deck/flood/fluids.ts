// The PROPS section: the liquids, the curves and the polymer.
import { SiltflowError } from "../../../core/errors.js";
import { interpolate } from "../../../core/interpolate.js";
import { units } from "../../../core/units.js";
import type { WaterfloodSettings } from "../../../models/waterflood/options.js";
import type { Context } from "./context.js";
import { type DeckRecord, type Keyword, recordFor } from "./records.js";

type Liquid = NonNullable<WaterfloodSettings["oil"]>;
type Curves = NonNullable<NonNullable<WaterfloodSettings["curves"]>[number]["table"]>;

/** For a deck of water alone, in which no oil is ever met. */
const ONE_PHASE: Curves = { saturation: [0, 1], water: [0, 1], oil: [1, 0] };

/** PVTW or PVCDO. */
function constantLaws({ units: unit, places }: Context, record: DeckRecord, key: string): Liquid {
  places.set(key, record.requireAtMost(5).place());
  return {
    referencePressure: record.number(1, "the reference pressure", unit.pressure),
    volumeFactor: record.optional(2) ?? 1,
    compressibility: record.number(3, "the compressibility", 1 / unit.pressure),
    viscosity: record.number(4, "the viscosity", units.cP),
    viscosibility: record.optional(5, 1 / unit.pressure) ?? 0,
  };
}

export function liquidsOf(context: Context, region: number): { oil: Liquid; water: Liquid } {
  const { units: unit, places } = context;
  const density = context.has("NOGRAV")
    ? undefined
    : recordFor(context.required("DENSITY"), region).requireAtMost(3);
  if (density) for (const key of ["oil.density", "water.density"]) places.set(key, density.place());
  const water = {
    ...constantLaws(context, recordFor(context.required("PVTW"), region), "water"),
    density: density && (density.optional(2, unit.density) ?? 999.014),
  };
  if (!context.has("OIL")) return { water, oil: water };
  const keyword = context.required("PVCDO", "PVDO");
  const record = recordFor(keyword, region);
  const laws =
    keyword.name === "PVCDO"
      ? constantLaws(context, record, "oil")
      : {
          table: context.table(record, "oil.table", {
            pressure: unit.pressure,
            volumeFactor: 1,
            viscosity: units.cP,
          }),
        };
  return { water, oil: { ...laws, density: density && (density.optional(1, unit.density) ?? 600) } };
}

/** SWFN and SOF2 as one table, at the saturations of both. */
function joinedCurves(context: Context, region: number, key: string): Curves {
  const ofWater = context.table(recordFor(context.required("SWFN"), region), key, {
    saturation: 1,
    water: 1,
    capillaryPressure: context.units.pressure,
  });
  const oilRecord = recordFor(context.required("SOF2"), region);
  const ofOil = context.table(oilRecord, "SOF2", { saturation: 1, oil: 1 });
  for (const [{ saturation }, name] of [
    [ofWater, key],
    [ofOil, "SOF2"],
  ] as const) {
    const row = saturation.findIndex((value, at) => at > 0 && !(value > saturation[at - 1]));
    if (row > 0)
      throw new SiltflowError(
        "bad-value",
        "The saturation must rise down the table.",
        context.places.get(`${name}.saturation.${row}`),
      );
  }
  const [first, last] = [ofWater.saturation[0], ofWater.saturation[ofWater.saturation.length - 1]];
  const added = ofOil.saturation
    .map((value) => 1 - value)
    .filter(
      (value) =>
        value > first && value < last && ofWater.saturation.every((other) => Math.abs(other - value) > 1e-9),
    );
  const saturation = [...ofWater.saturation, ...added].sort((a, b) => a - b);
  for (const path of context.places.keys()) if (path.startsWith(`${key}.`)) context.places.delete(path);
  context.places.set(`${key}.oil`, oilRecord.place());
  const along = (y: number[]): number[] =>
    saturation.map((value) => interpolate(ofWater.saturation, y, value));
  // Rounding in 1 - s must not leave oil mobile at its residual.
  const oil = saturation.map((value) =>
    interpolate(ofOil.saturation, ofOil.oil, Number((1 - value).toFixed(12))),
  );
  return {
    saturation,
    water: along(ofWater.water),
    oil,
    capillaryPressure: along(ofWater.capillaryPressure),
  };
}

/** A table for each region up to `regions`. */
export function curvesOf(context: Context, regions: number): { table: Curves }[] {
  return Array.from({ length: regions }, (_, type) => {
    if (!context.has("OIL")) return { table: ONE_PHASE };
    const key = regions > 1 ? `curves.${type}.table` : "curves.table";
    const keyword = context.required("SWOF", "SWFN");
    if (keyword.name === "SWFN") return { table: joinedCurves(context, type + 1, key) };
    return {
      table: context.table(recordFor(keyword, type + 1), key, {
        saturation: 1,
        water: 1,
        oil: 1,
        capillaryPressure: context.units.pressure,
      }),
    };
  });
}

/** The one record that all those regions have. */
function sharedRecord(keyword: Keyword, regions: number[]): DeckRecord {
  const [first, ...others] = regions.map((region) => recordFor(keyword, region));
  const numbersOf = (record: DeckRecord): string =>
    record.items.map((_, item) => record.optional(item + 1)).join();
  const odd = others.find((record) => numbersOf(record) !== numbersOf(first));
  if (odd) throw odd.refusal(1, "Polymer must behave the same in every type of rock.");
  return first;
}

export function polymerOf(
  context: Context,
  fluidRegion: number,
  rockRegions: number[],
): WaterfloodSettings["polymer"] {
  if (!context.has("POLYMER")) {
    const stray = context.keywords.last("PLYVISC", "PLYADS", "PLYROCK");
    if (stray) throw new SiltflowError("bad-file", "This needs POLYMER in the RUNSPEC section.", stray.place);
    return undefined;
  }
  const { concentration } = context.units;
  const rock = sharedRecord(context.required("PLYROCK"), rockRegions).requireAtMost(5);
  const [most, mixing] = [context.keywords.last("PLYMAX"), context.keywords.last("PLMIXPAR", "TLMIXPAR")].map(
    (keyword) => keyword && recordFor(keyword, 1).requireAtMost(2),
  );
  const index = rock.optional(4) ?? 1;
  if (index !== 1 && index !== 2)
    throw rock.error(
      4,
      `Item 4 must be 1, for polymer that can come off the rock again, or 2, not ${index}.`,
    );
  if (most?.optional(2)) throw most.refusal(2, "Salt is not simulated.");
  context.places.set("polymer", rock.place());
  if (most) context.places.set("polymer.maxConcentration", most.place());
  if (mixing) context.places.set("polymer.mixing", mixing.place());
  return {
    viscosity: context.table(recordFor(context.required("PLYVISC"), fluidRegion), "polymer.viscosity", {
      concentration,
      factor: 1,
    }),
    mixing: mixing?.number(1, "the mixing parameter"),
    maxConcentration: most?.number(1, "the concentration", concentration),
    adsorption: context.table(sharedRecord(context.required("PLYADS"), rockRegions), "polymer.adsorption", {
      concentration,
      adsorbed: 1,
    }),
    deadPoreVolume: rock.number(1, "the dead pore volume"),
    residualResistance: rock.number(2, "the residual resistance"),
    // This density is by the barrel in field units.
    rockDensity: rock.number(3, "the rock's density", concentration),
    desorption: index === 1,
    maxAdsorbed: rock.number(5, "the most that is adsorbed") || undefined,
  };
}
