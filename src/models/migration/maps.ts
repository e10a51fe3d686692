// A property of a bed over the plan of the basin: a field, or a map that may have gaps.
import * as z from "zod";
import { Workspace } from "../../../bindings/workspace.js";
import { locating, SiltflowError } from "../../core/errors.js";
import type { Field, Measures, ResolvedField } from "../../core/measures.js";
import { type Kind, unitOf } from "../../core/quantities.js";
import { isList, isMap, leaf, missingKey, parseOptions, section } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import type { MapData, MapOptions } from "../../formats/map.js";
import { tableKeys } from "../../formats/table/options.js";
import { XYZ_ROLES } from "../../formats/xyz.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import type { Grid } from "../../mesh/grid.js";
import { type Raster, rasterSurface } from "../../mesh/raster.js";
import { ScatteredSurface } from "../../mesh/scattered.js";
import { Lattice } from "../../volumes/lattice.js";

type GivenMap = (MapData | ({ file: string } & Partial<MapOptions>)) & { positive?: "up" | "down" };
export type Mapped = ResolvedField | GivenMap;

const isGivenMap = (value: unknown): value is GivenMap =>
  isMap(value) && ["file", "raster", "points"].some((key) => key in value);

function columnsSchema(isRaster: boolean) {
  const numbers = leaf<ArrayLike<number>, ArrayLike<number>>({ type: "array" }, (given) => {
    if (!isList(given)) throw new SiltflowError("bad-value", "This must be a list of numbers in SI.");
    return Array.isArray(given)
      ? given.map((own) => (typeof own === "number" ? own : NaN))
      : (given as Float64Array);
  });
  const columns = section({ x: numbers, y: numbers, values: numbers });
  return leaf<Raster, Raster>({ type: "object" }, (given) => {
    const read = parseOptions(columns, given);
    for (const key of ["x", "y"] as const) {
      const nodes = Array.from(read[key]);
      const isBad = (own: number, at: number): boolean =>
        !Number.isFinite(own) || (isRaster && own <= nodes[at - 1]);
      if (nodes.length < 2 || nodes.some(isBad))
        throw new SiltflowError(
          "bad-value",
          `These must be two or more ${isRaster ? "ascending" : "finite"} numbers.`,
          { key },
        );
    }
    const [{ length: across }, { length: up }] = [read.x, read.y];
    if (isRaster ? read.values.length === across * up : read.values.length === across && across === up)
      return read;
    throw new SiltflowError(
      "bad-value",
      `This has ${formatCount(read.values.length, "value")} for ${across} of x and ${up} of y.`,
    );
  });
}

/** A map of a `surface` must say which way it counts. */
export function mappedSchema(
  measures: Measures,
  kind: Kind,
  isSurface = false,
): z.ZodType<Mapped, Field | GivenMap> {
  const { columns, decimal } = tableKeys(XYZ_ROLES);
  const direction: z.ZodRawShape = isSurface ? { positive: z.enum(["up", "down"]).optional() } : {};
  const [text, number] = [z.string().optional(), z.number().optional()];
  const forms = {
    file: section({
      file: z.string(),
      unit: text,
      coordinateUnit: text,
      noData: number,
      columns,
      decimal,
      ...direction,
    }),
    raster: section({ raster: columnsSchema(true), ...direction }),
    points: section({ points: columnsSchema(false), ...direction }),
  };
  const json = { type: ["number", "string", "array", "object"], title: `field or map of ${kind.name}` };
  return leaf(json, (given) => {
    if (!isGivenMap(given)) return parseOptions(measures.field(kind), given);
    const map = parseOptions(
      forms["file" in given ? "file" : "raster" in given ? "raster" : "points"],
      given,
    ) as GivenMap;
    if (isSurface && !map.positive)
      throw missingKey("positive", "Say down if the map holds depths, or up if it holds elevations.");
    if (!("file" in map)) return map;
    if (map.unit === undefined && kind.si !== "")
      throw missingKey(
        "unit",
        `Map files do not say what their values are in. Give one such as ${kind.usual}.`,
      );
    locating({ key: "unit" }, () => unitOf(map.unit ?? "", kind));
    return map;
  });
}

/** Samples properties at the centres of the plan's cells. */
export class Plan {
  readonly #sites: Lattice;
  readonly #space = new Workspace();

  constructor(
    readonly grid: Grid,
    private readonly warnings: string[],
  ) {
    this.#sites = Lattice.cells(this.#space, grid);
  }

  /** A map as a value for each cell, having cleared `present` where it has no data. A field is returned as it is. */
  resolve(given: Mapped, key: string, present: Uint8Array): ResolvedField {
    if (!isGivenMap(given)) return given;
    if ("file" in given)
      throw new SiltflowError("bad-value", "A model reads no files.", {
        key: `${key}.file`,
        hint: "Read it with readMap, and pass the map that it returns.",
      });
    const values = locating({ key }, () => {
      const surface = this.#surfaceOf(given, key);
      const [xs, ys] = [this.grid.centres(0), this.grid.centres(1)];
      return new Float64Array(this.grid.cellCount).map((_, cell) =>
        surface(xs[cell % xs.length], ys[Math.floor(cell / xs.length)]),
      );
    });
    values.forEach((value, cell) => Number.isNaN(value) && (present[cell] = 0));
    const depths = given.positive === "up" ? values.map((elevation) => -elevation) : values;
    if (given.positive && !depths.some((depth) => depth >= 0))
      this.warnings.push(
        `All of ${key} lies above the datum. Check that its values count ${given.positive}ward.`,
      );
    return depths;
  }

  /** The values, checked where `present` is 1, and 0 elsewhere. */
  sample(field: ResolvedField, meaning: Meaning, present?: Uint8Array): Float64Array {
    this.#sites.mask = present && this.#space.f64From(present);
    return new Coefficient(this.#sites, field, meaning).constant().read();
  }

  /** The values at the middles of a side's faces. */
  sampleSide(field: ResolvedField, meaning: Meaning, side: number): Float64Array {
    const sites = Lattice.side(this.#space, this.grid, this.grid.sides[side]);
    return new Coefficient(sites, field, meaning).constant().read();
  }

  #surfaceOf(map: MapData, key: string): (x: number, y: number) => number {
    if ("raster" in map) return rasterSurface(map.raster);
    const surface = new ScatteredSurface(map.points);
    if (surface.conflicts > 0)
      this.warnings.push(
        `${key} has ${formatCount(surface.conflicts, "point")} at the place of another, with another value. Their mean was used.`,
      );
    return (x, y) => surface.at(x, y);
  }
}
