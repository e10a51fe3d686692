import { type Place, readingAt, SiltflowError } from "../core/errors.js";
import { isMap } from "../core/schema.js";
import { readFloodDeck } from "../formats/deck/flood/read.js";
import { type Files, pathFrom } from "../formats/files.js";
import type { WaterfloodSettings, WellSettings } from "../models/waterflood/options.js";
import { changedWell } from "../models/waterflood/schedule.js";

type Options = Record<string, unknown>;

/** A map with one of these is a single value, which replaces what the deck gives and is not merged with it. */
const WHOLE_VALUES = ["formula", "regions"];
/** Keys that take the place of others, which the deck may have given. */
const RIVALS: Record<string, string[]> = {
  "oil.viscosity": ["table"],
  "oil.table": ["viscosity", "volumeFactor", "compressibility", "viscosibility", "referencePressure"],
  "initial.waterSaturation": ["contact"],
  "initial.contact": ["waterSaturation"],
};

/** `replace` hears the path of each value that the case gives. */
function merge(fromDeck: unknown, fromCase: unknown, path: string, replace: (path: string) => void): unknown {
  if (fromCase === undefined) return fromDeck;
  if (!isMap(fromDeck) || !isMap(fromCase) || WHOLE_VALUES.some((key) => key in fromCase)) {
    replace(path);
    return fromCase;
  }
  const pathOf = (key: string): string => (path ? `${path}.${key}` : key);
  const given = Object.keys(fromCase).filter((key) => fromCase[key] !== undefined);
  const rivals = given.flatMap((key) => RIVALS[pathOf(key)] ?? []);
  return Object.fromEntries([
    ...Object.entries(fromDeck).filter(([key]) => !rivals.includes(key)),
    ...given.map((key) => [key, merge(fromDeck[key], fromCase[key], pathOf(key), replace)]),
  ]);
}

export interface FloodCase {
  options: Options;
  warnings: string[];
  title?: string;
  /** Gives an error about the options the keyword, file and line in the deck that they came from. */
  locate(error: SiltflowError): SiltflowError;
}

/**
 * Replaces a `deck` by all that it gives. The case's own keys win. Its wells change the deck's of the same name at
 * time 0, or are added, and its schedule is added to the deck's.
 */
export function withFloodDeck(options: Options, caseFile: string, files: Files): FloodCase {
  const { deck, wells, schedule, ...rest } = options as Partial<WaterfloodSettings>;
  if (!deck) return { options, warnings: [], locate: (error) => error };
  if (rest.domain)
    throw new SiltflowError("bad-value", "This cannot be given together with deck.", { key: "domain" });
  const read = readingAt("deck.file", () => readFloodDeck(pathFrom(caseFile, deck.file), files, deck.ignore));
  const places = new Map<string, Place | undefined>(read.places);
  const replace = (path: string, by?: string): void => {
    for (const key of places.keys()) if (key.startsWith(`${path}.`)) places.delete(key);
    places.set(path, by === undefined ? undefined : { key: by });
  };

  const [allWells, allChanges] = [
    [...(read.options.wells ?? [])] as WellSettings[],
    [...(read.options.schedule ?? [])],
  ];
  wells?.forEach((well, given) => {
    const found = allWells.findIndex(({ name }) => name === well.name);
    const at = found < 0 ? allWells.length : found;
    allWells[at] = changedWell(allWells[at] ?? {}, well);
    replace(`wells.${at}`, `wells.${given}`);
  });
  schedule?.forEach((change, given) =>
    replace(`schedule.${allChanges.push(change) - 1}`, `schedule.${given}`),
  );

  return {
    options: {
      ...(merge(read.options, rest, "", replace) as Options),
      wells: allWells,
      schedule: allChanges,
    },
    warnings: read.warnings,
    title: read.title,
    locate(error) {
      const steps = error.key?.split(".") ?? [];
      const length = steps.findLastIndex((_, last) => places.has(steps.slice(0, last + 1).join("."))) + 1;
      const place = places.get(steps.slice(0, length).join("."));
      if (!place) return error;
      const key = place.file ? place.key : [place.key, ...steps.slice(length)].join(".");
      const { code, reason, hint, partial } = error;
      return new SiltflowError(code, reason, { ...place, key, hint, partial });
    },
  };
}
