import * as z from "zod";
import type { Measures, Quantity } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { leaf, parseOptions, section } from "../../core/schema.js";
import type { DomainOptions } from "../../mesh/domain.js";
import type { Grid } from "../../mesh/grid.js";
import type { MeshData } from "../../mesh/mesh.js";
import { meshDomainSchema, type MeshOptions } from "../../mesh/mesh-options.js";
import { rockKeys } from "../../volumes/rock.js";
import { wellKeys } from "../../volumes/wells.js";
import { brinkmanKeys } from "./brinkman/options.js";

/** A map, or a list of such maps. Either is read as a list. */
function oneOrList<Schema extends z.ZodType>(schema: Schema) {
  const { $schema: _, ...one } = z.toJSONSchema(schema, {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
  });
  return leaf<z.input<Schema> | readonly z.input<Schema>[], z.output<Schema>[]>(
    { anyOf: [one, { type: "array", items: one }] },
    (value) => (Array.isArray(value) ? parseOptions(z.array(schema), value) : [parseOptions(schema, value)]),
  );
}

function liquidSchema(measures: Measures) {
  const perPressure = measures.quantity(kinds.compressibility).optional();
  return section({
    viscosity: measures
      .quantity(kinds.viscosity, "positive")
      .optional()
      .describe("Required unless `table` gives it."),
    density: measures
      .quantity(kinds.density, "positive")
      .optional()
      .describe("At the surface. Required with `gravity`."),
    volumeFactor: z
      .number()
      .positive()
      .optional()
      .describe("B, the volume in the reservoir of a unit at the surface. 1 unless given."),
    compressibility: perPressure.describe("0 unless given."),
    viscosibility: perPressure.describe("The viscosity's relative rise with pressure. 0 unless given."),
    referencePressure: measures
      .quantity(kinds.pressure)
      .optional()
      .describe("Where the viscosity and B are as given. The mean initial pressure unless given."),
    table: section({
      pressure: measures.list(kinds.pressure).describe("Instead of the laws above: ascending pressures."),
      volumeFactor: measures.list(kinds.number, "positive").describe("B at each."),
      viscosity: measures.list(kinds.viscosity, "positive").describe("The viscosity at each."),
    }).optional(),
  });
}

function curvesSchema(measures: Measures) {
  const share = z.number().min(0).lt(1);
  const exponent = z.number().min(1).default(2);
  const endpoint = z.number().positive().max(1).default(1);
  const numbers = measures.list(kinds.number);
  return section({
    corey: section({
      residualWater: share.default(0).describe("The saturation below which water does not move."),
      residualOil: share.default(0).describe("Likewise for oil."),
      waterExponent: exponent.describe("Of the mobile saturation, in water's relative permeability."),
      oilExponent: exponent.describe("Likewise for oil."),
      waterEndpoint: endpoint.describe("Water's relative permeability at residual oil."),
      oilEndpoint: endpoint.describe("Oil's at residual water."),
      capillaryPressure: measures
        .quantity(kinds.pressure)
        .optional()
        .describe("Oil's pressure less water's, at residual water."),
      capillaryExponent: exponent.describe("It falls to 0 as this power of the mobile oil saturation."),
    }).optional(),
    table: section({
      saturation: numbers.describe("Instead of `corey`: ascending saturations of water."),
      water: numbers.describe("Water's relative permeability at each, rising from 0."),
      oil: numbers.describe("Oil's, falling to 0."),
      capillaryPressure: measures
        .list(kinds.pressure)
        .optional()
        .describe("Oil's pressure less water's. It must not rise."),
    }).optional(),
  });
}

function polymerSchema(measures: Measures) {
  const concentrations = measures
    .list(kinds.density)
    .describe("Ascending from 0, in the water at the surface.");
  return section({
    viscosity: section({
      concentration: concentrations,
      factor: measures
        .list(kinds.number, "positive")
        .describe("What each multiplies water's viscosity by, from 1."),
    }).optional(),
    mixing: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe("Todd and Longstaff's ω. 1, fully mixed, unless given."),
    maxConcentration: measures
      .quantity(kinds.density, "positive")
      .optional()
      .describe("For `mixing`, that of the unmixed solution. The last of `viscosity` unless given."),
    adsorption: section({
      concentration: concentrations,
      adsorbed: measures.list(kinds.number).describe("The mass on a unit mass of rock at each, from 0."),
    }).optional(),
    rockDensity: measures
      .quantity(kinds.density, "positive")
      .optional()
      .describe("Of the grains. Required with `adsorption`."),
    desorption: z
      .boolean()
      .optional()
      .describe("Whether adsorbed polymer can come off again. It can unless this is false."),
    deadPoreVolume: z
      .number()
      .min(0)
      .lt(1)
      .optional()
      .describe("The share of the water that polymer cannot enter."),
    residualResistance: z
      .number()
      .min(1)
      .optional()
      .describe("What water's permeability is divided by at `maxAdsorbed`."),
    maxAdsorbed: z.number().positive().optional().describe("The last of `adsorption` unless given."),
  });
}

function wellSchema(measures: Measures) {
  const limit = (kind: Kind, meaning: string) =>
    leaf<Quantity, number | "none">(
      { type: ["number", "string"], title: `${kind.name}, or none` },
      (value) => (value === "none" ? value : parseOptions(measures.quantity(kind), value)),
    )
      .optional()
      .describe(meaning);
  return section({
    ...wellKeys(measures),
    side: z
      .string()
      .optional()
      .describe("Instead of a place: a whole side of the grid, as the end of a core is."),
    datum: measures
      .quantity(kinds.length)
      .optional()
      .describe(
        "The coordinate on the last axis that its pressure is taken at. That of its highest cell unless given.",
      ),
    type: z.enum(["injector", "producer"]).optional().describe("Required for a well that is open."),
    open: z.boolean().optional().describe("False shuts it."),
    pressure: limit(
      kinds.pressure,
      "Bottom-hole: an injector's highest, a producer's lowest. The tightest limit rules.",
    ),
    waterRate: limit(kinds.volumeRate, "The most that it injects or produces, at the surface."),
    oilRate: limit(kinds.volumeRate, "Likewise."),
    liquidRate: limit(kinds.volumeRate, "Likewise, for both together."),
    reservoirRate: limit(kinds.volumeRate, "Likewise, measured at the reservoir's mean pressure."),
    polymer: measures.quantity(kinds.density).optional().describe("Its concentration in the injected water."),
  });
}

export function waterfloodSchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive");
  const length = measures.quantity(kinds.length).optional();
  const number = measures.field(kinds.number).optional();
  const wells = z.array(wellSchema(measures)).readonly();
  return section({
    deck: section({
      file: z
        .string()
        .describe("In a case file: a deck that gives all the rest. Other keys then change what it says."),
      ignore: z
        .array(z.string())
        .readonly()
        .optional()
        .describe("Keywords to pass over that would be refused."),
    }).optional(),
    domain: meshDomainSchema(measures).optional(),
    rock: section({
      ...rockKeys(measures),
      poreMultiplier: number.describe("A factor on the pore volume."),
      type: number.describe("Which of `curves` a cell has, counted from 1."),
      level: measures
        .field(kinds.length)
        .optional()
        .describe(
          "For layers that dip: the cells' true coordinate on the last axis, which gravity then uses.",
        ),
      compressibility: measures.quantity(kinds.compressibility).optional().describe("Of the pore volume."),
      referencePressure: measures
        .quantity(kinds.pressure)
        .optional()
        .describe("Where the porosity is as given. The mean initial pressure unless given."),
    }).prefault({}),
    oil: liquidSchema(measures).optional(),
    water: liquidSchema(measures).optional(),
    curves: oneOrList(curvesSchema(measures)).optional(),
    polymer: polymerSchema(measures).optional(),
    gravity: measures
      .quantityOrList(kinds.acceleration)
      .optional()
      .describe("None unless given. One value acts downward along the last axis; a list is a vector."),
    initial: section({
      pressure: measures
        .field(kinds.pressure)
        .optional()
        .describe("Of the oil. With `datum`, the one value there."),
      waterSaturation: number.describe(
        "The lowest of `curves` unless given, or unless there is a `contact`.",
      ),
      polymer: measures.field(kinds.density).optional().describe("Its concentration. 0 unless given."),
      datum: length.describe("A coordinate on the last axis. The pressure is then that of fluids at rest."),
      contact: length.describe("With `datum`: the coordinate of the oil-water contact."),
      contactCapillaryPressure: measures
        .quantity(kinds.pressure)
        .optional()
        .describe("At the contact. 0 unless given."),
      slices: z
        .int()
        .min(1)
        .max(1000)
        .optional()
        .describe(
          "With `contact`: a cell's saturation is the mean over this many heights. 1, the centre, unless given.",
        ),
    }).prefault({}),
    wells: wells.default([]),
    schedule: z
      .array(
        section({
          time: measures.quantity(kinds.time).describe("When the changes take effect."),
          wells: wells.describe("Each by its `name`, with the keys that change. `none` lifts a limit."),
        }),
      )
      .readonly()
      .default([]),
    ...brinkmanKeys(measures),
    time: section({
      end: duration
        .optional()
        .describe("The run goes from 0 to this time. Required unless `output.reports` is a list."),
      steps: z
        .int()
        .positive()
        .optional()
        .describe("The number of equal steps. With neither this nor `step`, the steps are chosen for you."),
      step: duration.optional().describe("The length of equal steps."),
      tolerance: z
        .number()
        .min(1e-5)
        .max(1)
        .default(0.05)
        .describe(
          "For chosen steps: the error of one, relative to the fluid moved so far. On a mesh: the change in the flow from one solve to the next.",
        ),
      maxStep: duration
        .optional()
        .describe("For chosen steps: the longest. On a grid, 1/100 of the run unless given."),
      flowStep: duration
        .optional()
        .describe(
          "On a mesh: the time between solves for the flow. They follow the saturation unless given.",
        ),
    }).prefault({}),
    solver: section({
      tolerance: z
        .number()
        .min(1e-12)
        .max(1e-2)
        .optional()
        .describe(
          "Of the pressure and of the saturations: 5e-4, or 1e-10 if nothing is compressible. Oil and water are conserved at any.",
        ),
      maxIterations: z
        .int()
        .positive()
        .optional()
        .describe("The most iterations of one solve for the pressure: 500 unless given."),
    }).prefault({}),
    output: section({
      reports: measures
        .list(kinds.time, "positive")
        .optional()
        .describe("The times of the series. 200 equally spaced unless given."),
      every: duration.optional().describe("Instead of `reports`: the time between them."),
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Up to ten are chosen unless given."),
      units: z
        .enum(["metric", "field", "lab"])
        .optional()
        .describe("Of the plots and summary.csv: a deck's own, or else `metric`."),
    }).prefault({}),
  });
}

/** The options of `waterflood` on any domain, which are also its case file's keys. Numbers are in SI. */
export type AnyFloodOptions = z.input<ReturnType<typeof waterfloodSchema>>;

/** Its options on a grid. */
export interface WaterfloodOptions extends Omit<
  AnyFloodOptions,
  "domain" | keyof ReturnType<typeof brinkmanKeys>
> {
  domain?: DomainOptions | Grid;
}

type MeshKey =
  "mesh" | "polygon" | "disc" | "nodes" | "simplices" | "map" | "boundaries" | "regions" | "refine";
type MeshKeys = Exclude<MeshOptions, Grid | MeshData>;

/** Its options on a mesh, or on a domain with a key that makes one. */
export interface BrinkmanFloodOptions extends Omit<
  AnyFloodOptions,
  "domain" | "deck" | "wells" | "schedule" | "polymer" | "solver"
> {
  domain: MeshData | { [Key in MeshKey]: MeshKeys & Required<Pick<MeshKeys, Key>> }[MeshKey];
}

export type WaterfloodSettings = z.output<ReturnType<typeof waterfloodSchema>>;
export type WellSettings = WaterfloodSettings["wells"][number];
