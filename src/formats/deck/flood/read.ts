import { type Place, SiltflowError } from "../../../core/errors.js";
import { units } from "../../../core/units.js";
import type { WaterfloodOptions } from "../../../models/waterflood/options.js";
import type { FileContents, Files } from "../../files.js";
import { type Deck, requiredArray } from "../deck.js";
import { readDeck } from "../reader.js";
import { rockOf } from "../rock.js";
import { Context } from "./context.js";
import { curvesOf, liquidsOf, polymerOf } from "./fluids.js";
import { FloodKeywords, recordFor } from "./records.js";
import { scheduleOf } from "./schedule.js";
import { initialOf } from "./solution.js";

export interface DeckWaterflood {
  /** For `waterflood`, in SI. The z axis is depth. */
  options: WaterfloodOptions;
  title?: string;
  /** Keywords that were passed over. */
  ignored: string[];
  warnings: string[];
}

const SHOWN_UNITS = { METRIC: "metric", "PVT-M": "metric", FIELD: "field", LAB: "lab" } as const;

const notAFlood = (file: string): SiltflowError =>
  new SiltflowError("unsupported", "A waterflood needs a whole deck, with WATER among its phases.", {
    file,
    hint: 'For rock alone, use "siltflow upscale" or "siltflow inspect", or name the file as domain.file in a case.',
  });

function requireWater({ file }: Deck, keywords: FloodKeywords): void {
  if (keywords.last("WATER")) return;
  const gas = keywords.last("GAS");
  throw gas
    ? new SiltflowError(
        "unsupported",
        "Free gas is not simulated, and this deck has gas and no WATER.",
        gas.place,
      )
    : notAFlood(file);
}

/** The depth of each cell's centre in m, from TOPS and DZ, which the grid has completed. */
function depthsOf(deck: Deck): Float64Array {
  const [tops, heights] = ["TOPS", "DZ"].map((name) => requiredArray(deck, name).values);
  return tops.map((top, cell) => (top + heights[cell] / 2) * deck.lengthUnit);
}

/** The same as `readWaterflood`, with where each option came from. */
export function readFloodDeck(
  path: string,
  files: Files | FileContents,
  ignore: readonly string[] = [],
): DeckWaterflood & { places: Map<string, Place> } {
  if (/\.grdecl(\.gz)?$/i.test(path)) throw notAFlood(path);
  const keywords = new FloodKeywords(ignore);
  const deck = readDeck(path, files, keywords);
  requireWater(deck, keywords);
  const porosityPlace = requiredArray(deck, "PORO").place;
  const { domain, rock, isLevel, cells, warnings } = rockOf(deck);
  const isActive = (cell: number): boolean => (rock.porosity?.[cell] ?? 0) > 0 && rock.active?.[cell] !== 0;
  const context = new Context(deck, keywords, cells, isActive);
  context.places.set("rock.porosity", porosityPlace);
  const pinch = keywords.excused.get("PINCH");
  if (
    pinch &&
    !ignore.includes("PINCH") &&
    domain.shape[2] > 2 &&
    rock.porosity?.some((_, cell) => !isActive(cell))
  )
    throw new SiltflowError("unsupported", "Flow across inactive cells is not simulated.", {
      ...pinch,
      hint: "To run without it, remove it or list it in deck.ignore.",
    });

  const level = isLevel ? undefined : depthsOf(deck);
  const [layer, depths] = [domain.cellCount / domain.shape[2], domain.edges[2]];
  const topOf = (cell: number, k = Math.floor(cell / layer)): number =>
    level ? level[cell] - (depths[k + 1] - depths[k]) / 2 : depths[k];
  const top =
    rock.porosity?.reduce(
      (least, _, cell) => (isActive(cell) ? Math.min(least, topOf(cell)) : least),
      Infinity,
    ) ?? 0;
  const [fluidRegion, rockRegions] = [context.onlyRegionOf("PVTNUM"), context.regionsOf("SATNUM")];
  const types = rockRegions.at(-1) ?? 1;
  const compaction =
    keywords.last("ROCK") && recordFor(context.required("ROCK"), fluidRegion ?? 1).requireAtMost(6);
  if (compaction) context.places.set("rock.compressibility", compaction.place());
  const { reports, ...wells } = scheduleOf(context);
  const poreMultiplier = cells.values("MULTPV");

  const options: WaterfloodOptions = {
    domain,
    rock: {
      ...rock,
      level,
      poreMultiplier: cells.scales(poreMultiplier) ? poreMultiplier : undefined,
      type: types > 1 ? context.array("SATNUM", "rock.type") : undefined,
      referencePressure: compaction && (compaction.optional(1, context.units.pressure) ?? units.atm),
      compressibility: compaction?.optional(2, 1 / context.units.pressure),
    },
    ...liquidsOf(context, fluidRegion ?? 1),
    curves: curvesOf(context, types),
    polymer: polymerOf(context, fluidRegion ?? 1, rockRegions),
    gravity: context.has("NOGRAV") ? undefined : units.gravity,
    initial: initialOf(context, top),
    ...wells,
    output: { reports, units: SHOWN_UNITS[deck.unitSystem] },
  };
  const excused = [...keywords.excused]
    .filter(([name]) => name !== "PINCH")
    .map(([name, { file, line }]) => `${file}:${line}: ${name} is ignored, as asked.`);
  return {
    options,
    title: deck.title,
    ignored: deck.ignored,
    warnings: [...warnings, ...context.warnings, ...excused],
    places: context.places,
  };
}

/**
 * The waterflood that an Eclipse-format deck describes. `files` holds it and its includes; in Node, `loadWaterflood`
 * from `siltflow/node` reads them from disk. A keyword that is not read and could matter is refused, unless it is in `ignore`.
 *
 * @example
 * const { options } = readWaterflood("EGG.DATA", files);
 * waterflood({ ...options, time: { maxStep: 10 * units.day } });
 */
export function readWaterflood(
  path: string,
  files: Files | FileContents,
  { ignore }: { ignore?: readonly string[] } = {},
): DeckWaterflood {
  const { places: _, ...read } = readFloodDeck(path, files, ignore);
  return read;
}
