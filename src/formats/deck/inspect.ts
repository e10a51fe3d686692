import { SiltflowError } from "../../core/errors.js";
import { inUnit, type Presentation } from "../../core/presentation.js";
import type { Result } from "../../core/result.js";
import { formatCount, formatNumber } from "../../core/text.js";
import type { Layers } from "../../mesh/grid.js";
import type { FileContents, Files } from "../files.js";
import { arrayUnit } from "./deck.js";
import type { DeckGeometry } from "./geometry.js";
import { CELL_ARRAYS, LENGTH_ARRAYS, PERMEABILITY_ARRAYS, ROCK_ARRAYS, type UnitSystem } from "./keywords.js";
import { readDeck } from "./reader.js";
import { DeckCells, geometryOf } from "./rock.js";

export interface ArrayRange {
  min: number;
  mean: number;
  max: number;
}

export interface DeckSummary {
  title?: string;
  units: UnitSystem;
  /** Cells along i, j and k. */
  dimensions: number[];
  geometry: DeckGeometry["kind"];
  /** The box's extent along each axis in m, or null if the grid is not a box. */
  size: number[] | null;
  activeCells: number;
  /** In m³, or null if there is no porosity. */
  poreVolume: number | null;
  /** Each array that was read, over the active cells and in SI. */
  arrays: Record<string, ArrayRange>;
  ignored: string[];
}

export type DeckInspection = Result<DeckSummary>;

function rangeOf(
  values: Float64Array,
  active: Float64Array | undefined,
  unit: number,
): ArrayRange | undefined {
  let [min, max, sum, count] = [Infinity, -Infinity, 0, 0];
  for (let cell = 0; cell < values.length; cell++) {
    if (active?.[cell] === 0 || Number.isNaN(values[cell])) continue;
    min = Math.min(min, values[cell]);
    max = Math.max(max, values[cell]);
    sum += values[cell];
    count++;
  }
  return count === 0 ? undefined : { min: min * unit, mean: (sum / count) * unit, max: max * unit };
}

/** The box's extents in the deck's units. A grid that is no box can still be described, so that is only a warning. */
function extentsOf(geometry: DeckGeometry, layers: Layers, warnings: string[]): number[] | undefined {
  try {
    const box = geometry.box(layers);
    warnings.push(...box.warnings);
    return box.edges.map((edges) => edges[edges.length - 1] - edges[0]);
  } catch (error) {
    if (!(error instanceof SiltflowError)) throw error;
    warnings.push(error.message);
    return undefined;
  }
}

/** What is in a deck or GRDECL file, and what would be ignored. */
export function inspectDeck(path: string, files: Files | FileContents): DeckInspection {
  const deck = readDeck(path, files);
  const geometry = geometryOf(deck);
  const layers = { first: 0, end: deck.shape[2] };
  const cells = new DeckCells(deck, geometry, layers);
  const warnings = [...deck.warnings];
  const arrays: DeckSummary["arrays"] = {};
  for (const [name, { values }] of deck.arrays) {
    if (!CELL_ARRAYS.has(name) || name === "ACTNUM") continue;
    const checked = ROCK_ARRAYS.has(name) && !LENGTH_ARRAYS.has(name) ? cells.values(name) : undefined;
    const range = rangeOf(checked ?? values, cells.active, checked ? 1 : arrayUnit(deck, name));
    if (range) arrays[name] = range;
  }
  const summary: DeckSummary = {
    title: deck.title,
    units: deck.unitSystem,
    dimensions: [...deck.shape],
    geometry: geometry.kind,
    size: extentsOf(geometry, layers, warnings)?.map((extent) => extent * deck.lengthUnit) ?? null,
    activeCells:
      cells.active?.reduce((count, flag) => count + Number(flag !== 0), 0) ??
      deck.shape.reduce((product, count) => product * count),
    poreVolume: cells.poreVolumes()?.reduce((total, volume) => total + volume) ?? null,
    arrays,
    ignored: deck.ignored,
  };
  return { model: "inspect", summary, series: { time: [] }, diagnostics: {}, warnings };
}

const SHOWN_UNITS = {
  METRIC: { length: "m", pressure: "bar" },
  FIELD: { length: "ft", pressure: "psi" },
  LAB: { length: "cm", pressure: "atm" },
  "PVT-M": { length: "m", pressure: "atm" },
};

/** In the deck's own units. */
export function presentDeck({ summary }: DeckInspection): Presentation<never> {
  const { length, pressure } = SHOWN_UNITS[summary.units];
  const { size, poreVolume } = summary;
  const unitOf = (name: string): string =>
    LENGTH_ARRAYS.has(name)
      ? length
      : PERMEABILITY_ARRAYS.has(name)
        ? "mD"
        : name === "PRESSURE"
          ? pressure
          : "";
  const inOwnUnits = (volume: number): string =>
    length === "m" ? "" : ` (${inUnit(volume, `${length}3`, 7)} ${length}3)`;
  const arrays = Object.entries(summary.arrays).map(([name, { min, mean, max }]) => [
    unitOf(name) ? `${name} (${unitOf(name)})` : name,
    ...[min, mean, max].map((value) => inUnit(value, unitOf(name), 8)),
  ]);
  return {
    heading: [
      ...(summary.title ? [summary.title] : []),
      `${summary.dimensions.join(" × ")} ${summary.geometry} grid in ${summary.units} units, ${formatCount(summary.activeCells, "active cell")}`,
      size
        ? `Size ${size.map((extent) => inUnit(extent, length)).join(" × ")} ${length}`
        : "Not a box, so it cannot be solved on",
      poreVolume === null
        ? "No porosity"
        : `Pore volume ${formatNumber(poreVolume, 7)} m3${inOwnUnits(poreVolume)}`,
    ].join("\n"),
    findings: [[["Array", "lowest", "mean", "highest"], ...arrays]],
    health: `Ignored keywords: ${summary.ignored.join(", ") || "none"}`,
    figures: [],
    tables: [],
  };
}
