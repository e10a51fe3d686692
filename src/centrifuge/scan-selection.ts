// Picks one series of scans out of a folder that mixes cells, optics and wavelengths.
import * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import type { Measures } from "../core/measures.js";
import { inUnit } from "../core/presentation.js";
import { kinds } from "../core/quantities.js";
import { formatCount } from "../core/text.js";
import { bySpeed, isSameSpeed, SCAN_TYPES, type ScanHeader } from "./scan.js";

export function selectionKeys(measures: Measures) {
  const number = z.int().min(0);
  return {
    type: z
      .enum(SCAN_TYPES)
      .optional()
      .describe("This and the next four are needed only where the scans differ in them."),
    cell: number.optional(),
    channel: z.string().optional().describe("A letter."),
    wavelength: measures
      .quantity(kinds.length, "positive")
      .optional()
      .describe("Scans within 2 nm of each other count as one wavelength."),
    subfolder: z.string().optional(),
    speed: measures
      .quantity(kinds.rotorSpeed, "positive")
      .optional()
      .describe("Only the scans at this speed."),
    numbers: z
      .array(number)
      .min(1)
      .readonly()
      .optional()
      .describe("Only these scans, by the numbers in their files' names."),
    first: number.optional().describe("The number of the first scan to use."),
    last: number.optional().describe("The number of the last."),
    exclude: z.array(number).readonly().optional().describe("The numbers of scans to leave out."),
    every: z.int().min(1).optional().describe("Takes the first of those left, and every n-th after it."),
  };
}

type SelectionSchema = z.ZodObject<ReturnType<typeof selectionKeys>>;
export type ScanSelection = z.input<SelectionSchema>;
export type Selection = z.output<SelectionSchema>;

/** A monochromator comes back to a wavelength within this. */
const WANDER = 2.01e-9;

/** For each wavelength, the commonest of those that the instrument meant as the same. */
function nominalWavelengths(scans: readonly ScanHeader[]): Map<number | undefined, number> {
  const runs: number[][] = [];
  for (const each of [...new Set(scans.flatMap(({ wavelength }) => wavelength ?? []))].sort(
    (a, b) => a - b,
  )) {
    const run = runs.at(-1);
    if (run && each - run[run.length - 1] <= WANDER) run.push(each);
    else runs.push([each]);
  }
  return new Map(
    runs.flatMap((run) => {
      const times = run.map((each) =>
        scans.filter(({ wavelength }) => wavelength === each).map(({ time }) => time),
      );
      // A multi-wavelength detector reads neighbouring wavelengths at one time, and means them as different.
      const isSpectrum =
        run[run.length - 1] - run[0] > 2 * WANDER ||
        times.slice(1).some((each) => each.includes(times[0][0]));
      const commonest = run[times.findIndex(({ length }) => times.every((other) => other.length <= length))];
      return run.map((each) => [each, isSpectrum ? each : commonest] as const);
    }),
  );
}

const SERIES_KEYS = ["type", "cell", "channel", "wavelength", "subfolder"] as const;

/** Scans of one sample through one set of optics, in order of time. */
export interface Series<Header> extends Pick<ScanHeader, (typeof SERIES_KEYS)[number]> {
  scans: Header[];
}

function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

export function seriesOf<Header extends ScanHeader>(scans: readonly Header[]): Series<Header>[] {
  const ordered = scans.toSorted((a, b) => (a.cell ?? 0) - (b.cell ?? 0) || a.time - b.time);
  return grouped(ordered, ({ type, cell, channel, subfolder }) =>
    [type, cell, channel, subfolder].join("/"),
  ).flatMap((sample) => {
    const nominal = nominalWavelengths(sample);
    const { type, cell, channel, subfolder } = sample[0];
    return grouped(sample, ({ wavelength }) => nominal.get(wavelength))
      .map((each) => ({
        type,
        cell,
        channel,
        wavelength: nominal.get(each[0].wavelength),
        subfolder,
        scans: each,
      }))
      .sort((a, b) => (a.wavelength ?? 0) - (b.wavelength ?? 0));
  });
}

function shown(key: keyof Selection, value: unknown): string {
  if (key === "wavelength") return `${inUnit(value as number, "nm")} nm`;
  return key === "speed" ? `${inUnit(value as number, "rpm")} rpm` : String(value ?? "none");
}

/** Such as "absorbance, cell 2, 280 nm". */
export function describeSeries(series: Omit<Series<unknown>, "scans">): string {
  const prefixes = { type: "", cell: "cell ", channel: "channel ", wavelength: "", subfolder: "in " };
  return SERIES_KEYS.flatMap((key) =>
    series[key] === undefined ? [] : prefixes[key] + shown(key, series[key]),
  ).join(", ");
}

function listOf(choices: string[]): string {
  const distinct = [...new Set(choices)];
  return (distinct.length > 24 ? [...distinct.slice(0, 20), "...", ...distinct.slice(-2)] : distinct).join(
    "; ",
  );
}

function noneWith(key: keyof Selection, wanted: unknown, choices: string[]): SiltflowError {
  return new SiltflowError(
    "bad-value",
    `No scan has the ${key === "numbers" ? "number" : key} ${shown(key, wanted)}.`,
    { key: `scans.${key}`, hint: `The choices are ${listOf(choices)}.` },
  );
}

function matching<Header>(
  all: Series<Header>[],
  key: (typeof SERIES_KEYS)[number],
  wanted: string | number,
): Series<Header>[] {
  if (key !== "wavelength")
    return all.filter((series) => String(series[key]).toLowerCase() === String(wanted).toLowerCase());
  const gap = ({ wavelength = Infinity }: Series<Header>): number => Math.abs(wavelength - Number(wanted));
  return grouped(all, (series) => describeSeries({ ...series, wavelength: undefined }))
    .map((sample) => sample.reduce((best, series) => (gap(series) < gap(best) ? series : best)))
    .filter((series) => gap(series) <= WANDER);
}

function thinnedOut<Header extends ScanHeader>(
  all: Series<Header>[],
  { speed, numbers, first = 0, last = Infinity }: Selection,
): Series<Header>[] {
  const keep = (isKept: (scan: Header) => boolean): Series<Header>[] =>
    all
      .map((series) => ({ ...series, scans: series.scans.filter(isKept) }))
      .filter(({ scans }) => scans.length > 0);
  const scans = all.flatMap((series) => series.scans);
  const known = [...new Set(scans.map(({ number = 0 }) => number))].sort((a, b) => a - b);
  const isUnbroken = known.length > 2 && known[known.length - 1] - known[0] === known.length - 1;
  const choices = isUnbroken ? [`${known[0]} to ${known.at(-1)}`] : known.map(String);
  const missing = numbers?.find((number) => !known.includes(number));
  if (missing !== undefined) throw noneWith("numbers", missing, choices);
  const isAtSpeed = (scan: Header): boolean => speed === undefined || isSameSpeed(scan.speed, speed);
  if (!scans.some(isAtSpeed))
    throw noneWith(
      "speed",
      speed,
      bySpeed(scans).map(([scan]) => shown("speed", scan.speed ?? 0)),
    );
  const kept = keep((scan) => {
    const { number = 0 } = scan;
    return isAtSpeed(scan) && number >= first && number <= last && (numbers?.includes(number) ?? true);
  });
  if (kept.length > 0) return kept;
  throw new SiltflowError("bad-value", "This leaves no scan.", {
    key: first > 0 ? "scans.first" : "scans.last",
    hint: `Their numbers are ${listOf(choices)}.`,
  });
}

/** The chosen scans in order of time. It is an error, which lists the choices, if they are not all of one series. */
export function selectScans<Header extends ScanHeader>(
  scans: readonly Header[],
  selection: Selection,
): { scans: Header[]; warnings: string[] } {
  let all = seriesOf(scans);
  for (const key of SERIES_KEYS) {
    const wanted = selection[key];
    if (wanted === undefined) continue;
    const found = matching(all, key, wanted);
    if (found.length === 0)
      throw noneWith(
        key,
        wanted,
        all.map((series) => shown(key, series[key] ?? (key === "wavelength" ? 0 : undefined))),
      );
    all = found;
  }
  if (all.some(({ type }) => type !== "wavelength")) all = all.filter(({ type }) => type !== "wavelength");
  all = thinnedOut(all, selection);
  const open = SERIES_KEYS.find((key) => all.some((series) => series[key] !== all[0][key]));
  if (open) {
    const choices = listOf(
      all.map((series) => `${describeSeries(series)} (${formatCount(series.scans.length, "scan")})`),
    );
    throw new SiltflowError("missing-key", `The scans are of more than one ${open}, so choose one.`, {
      key: `scans.${open}`,
      hint: `The choices are: ${choices}.`,
    });
  }
  // Scans that were made up in code may share a time. Two files do so only if one is a copy.
  const isCopy = (scan: Header, i: number, each: Header[]): boolean =>
    scan.name !== undefined && scan.time === each[i - 1]?.time && scan.omega2t === each[i - 1].omega2t;
  const copies = all[0].scans.filter(isCopy).map(({ name }) => `${name}`);
  const { every = 1, exclude = [] } = selection;
  const kept = all[0].scans
    .filter((...args) => !isCopy(...args))
    .filter(({ number = 0 }, i) => i % every === 0 && !exclude.includes(number));
  if (kept.length === 0)
    throw new SiltflowError("bad-value", "This leaves no scan.", { key: "scans.exclude" });
  return {
    scans: kept,
    warnings: copies.length > 0 ? [`Skipped for repeating the time of another scan: ${listOf(copies)}.`] : [],
  };
}
