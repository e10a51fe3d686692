import type { ByAxis } from "../../core/measures.js";
import { units } from "../../core/units.js";
import { Grid, type Layers, parseLayers } from "../../mesh/grid.js";
import type { FileContents, Files } from "../files.js";
import { BlockCentred } from "./block-centred.js";
import { CornerPoint } from "./corner-point.js";
import { arrayUnit, badCell, type Deck, requiredArray } from "./deck.js";
import type { DeckGeometry } from "./geometry.js";
import { readDeck } from "./reader.js";

export interface RockSelection {
  /** A layer, or a range such as "1-35", counted from 1 at the top. All unless given. */
  layers?: string | number;
  /** Use the inactive cells too. */
  allCells?: boolean;
}

/** A deck's grid and rock in SI, ready to be a model's `domain` and `rock`. Its z axis is depth. */
export interface DeckRock {
  domain: Grid;
  rock: {
    permeability: ByAxis<Float64Array>;
    porosity?: Float64Array;
    active?: Float64Array;
    netToGross?: Float64Array;
    multipliers?: ByAxis<Float64Array>;
  };
  /** False if the layers dip, which the grid does not show. Gravity would then be wrong. */
  isLevel: boolean;
  /** Keywords that were not read. */
  ignored: string[];
  warnings: string[];
}

export function geometryOf(deck: Deck): DeckGeometry {
  return deck.arrays.has("COORD") || deck.arrays.has("ZCORN")
    ? new CornerPoint(deck)
    : new BlockCentred(deck);
}

/** A deck's arrays within some layers: in SI, checked in the active cells, and 0 in the others. */
export class DeckCells {
  /** Undefined if all are active. */
  readonly active: Float64Array | undefined;
  readonly #start: number;
  readonly #count: number;
  readonly #converted = new Set<string>();

  constructor(
    private readonly deck: Deck,
    private readonly geometry: DeckGeometry,
    layers: Layers,
    allCells = false,
  ) {
    const layer = deck.shape[0] * deck.shape[1];
    this.#start = layers.first * layer;
    this.#count = (layers.end - layers.first) * layer;
    if (allCells) return;
    this.active = this.values("ACTNUM");
    if (deck.leastPoreVolume === undefined) return;
    const volumeUnit = deck.unitSystem === "FIELD" ? units.bbl : deck.unitSystem === "LAB" ? units.ml : 1;
    const least = deck.leastPoreVolume * volumeUnit;
    this.active = this.poreVolumes()?.map((volume) => Number(volume > 0 && volume >= least)) ?? this.active;
  }

  /** It converts the deck's own array, to save a copy of a million cells, so the deck serves one DeckCells only. */
  values(name: string): Float64Array | undefined {
    const array = this.deck.arrays.get(name);
    const values = array?.values.subarray(this.#start, this.#start + this.#count);
    if (!array || !values || this.#converted.has(name)) return values;
    this.#converted.add(name);
    const { active } = this;
    const unit = arrayUnit(this.deck, name);
    const highest = name === "PORO" ? 1 : Number.MAX_VALUE;
    for (let cell = 0; cell < values.length; cell++) {
      const value = active?.[cell] === 0 ? 0 : values[cell];
      if (!(value >= 0 && value <= highest))
        throw badCell(
          this.deck,
          array.place,
          this.#start + cell,
          value,
          highest === 1 ? "from 0 to 1" : "zero or more",
        );
      values[cell] = value * unit;
    }
    return values;
  }

  /** In m³. */
  poreVolumes(): Float64Array | undefined {
    const [netToGross, multiplier] = [this.values("NTG"), this.values("MULTPV")];
    const unit = this.deck.lengthUnit ** 3;
    return this.values("PORO")?.map(
      (porosity, cell) =>
        porosity &&
        porosity *
          (netToGross?.[cell] ?? 1) *
          (multiplier?.[cell] ?? 1) *
          this.geometry.volume(this.#start + cell) *
          unit,
    );
  }

  /** The factor from each cell to the next along an axis: its own MULTX times that one's MULTX-. */
  multipliers(axis: number): Float64Array | undefined {
    const [forward, backward] = ["", "-"].map((suffix) => this.values(`MULT${"XYZ"[axis]}${suffix}`));
    const stride = [1, this.deck.shape[0], this.deck.shape[0] * this.deck.shape[1]][axis];
    return backward
      ? backward.map((_, cell) => (forward?.[cell] ?? 1) * (backward[cell + stride] ?? 1))
      : forward;
  }
}

function permeabilityOf(deck: Deck, cells: DeckCells, warnings: string[]): ByAxis<Float64Array> {
  requiredArray(deck, "PERMX");
  const [x, y, z] = ["PERMX", "PERMY", "PERMZ"].map((name) => cells.values(name));
  const missing = [...(y ? [] : ["PERMY"]), ...(z ? [] : ["PERMZ"])];
  if (missing.length > 0)
    warnings.push(`The file gives no ${missing.join(" or ")}, so PERMX is used instead.`);
  return { x, y: y ?? x, z: z ?? x };
}

/**
 * The grid and rock of an Eclipse-format deck or GRDECL file. `files` holds it and its includes;
 * in Node, `loadRock` from `siltflow/node` reads them from disk.
 *
 * @example
 * const { domain, rock } = readRock("CORE.GRDECL", { "CORE.GRDECL": text });
 * upscale({ domain, rock });
 */
export function readRock(
  path: string,
  files: Files | FileContents,
  { layers: range, allCells }: RockSelection = {},
): DeckRock {
  const deck = readDeck(path, files);
  const layers = parseLayers(range, deck.shape[2], "domain.layers");
  const geometry = geometryOf(deck);
  const box = geometry.box(layers);
  const cells = new DeckCells(deck, geometry, layers, allCells);
  const warnings = [...deck.warnings, ...box.warnings];

  const rock: DeckRock["rock"] = {
    permeability: permeabilityOf(deck, cells, warnings),
    porosity: cells.values("PORO"),
    active: cells.active,
  };
  const differs = (values?: Float64Array): boolean =>
    values?.some((value, cell) => value !== 1 && cells.active?.[cell] !== 0) ?? false;
  const netToGross = cells.values("NTG");
  if (differs(netToGross)) rock.netToGross = netToGross;
  for (const [axis, name] of (["x", "y", "z"] as const).entries()) {
    const multipliers = cells.multipliers(axis);
    if (differs(multipliers)) rock.multipliers = { ...rock.multipliers, [name]: multipliers };
  }
  if (rock.netToGross) warnings.push("NTG scales the permeability along x and y, and the pore volume.");
  if (rock.multipliers)
    warnings.push(`Transmissibility multipliers act along ${Object.keys(rock.multipliers).join(" and ")}.`);
  if (differs(cells.values("MULTPV"))) warnings.push("MULTPV is not applied to the porosity.");

  const edges = box.edges.map((list) => list.map((edge) => edge * deck.lengthUnit));
  return {
    domain: new Grid(edges, false, true),
    rock,
    isLevel: box.isLevel,
    ignored: deck.ignored,
    warnings,
  };
}
