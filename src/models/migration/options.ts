import * as z from "zod";
import type { Measures } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";
import { gridOnlySchema } from "../../mesh/grid-only.js";
import { rateSchema } from "./history.js";
import { mappedSchema } from "./maps.js";

const GEOLOGICAL_TIME: Kind = { ...kinds.time, usual: "Myr" };
export const CAPILLARY_PRESSURE: Kind = { ...kinds.pressure, usual: "kPa" };

/** The four sides in the grid's order, and the edge of the data. */
export const OPENINGS = ["xmin", "xmax", "ymin", "ymax", "outline"] as const;

function bedSchema(measures: Measures) {
  const mapped = (kind: Kind, isSurface?: boolean) => mappedSchema(measures, kind, isSurface);
  return section({
    name: z.string().optional().describe("`bed 1`, `bed 2` and so on unless given."),
    top: mapped(kinds.length, true)
      .optional()
      .describe("Its depth. Unless given, the base of the bed above."),
    base: mapped(kinds.length, true).optional().describe("Its depth."),
    thickness: mapped(kinds.length)
      .optional()
      .describe("Instead of the base, measured vertically. At 0 the bed pinches out."),
    layers: z
      .int()
      .positive()
      .default(1)
      .describe("Equal layers of cells. More than one resolves the bed in 3D."),
    porosity: mapped(kinds.number),
    permeability: mapped(kinds.permeability).describe("Along the bed."),
    verticalPermeability: mapped(kinds.permeability).optional().describe("The same unless given."),
    entryPressure: mapped(CAPILLARY_PRESSURE).describe(
      "The capillary pressure at which oil enters the rock.",
    ),
    poreSizeIndex: mapped(kinds.number).default(2).describe("The λ of Brooks and Corey."),
    residualWater: mapped(kinds.number)
      .default(0.2)
      .describe("The saturation of the water that oil cannot displace."),
    sealPermeability: mapped(kinds.permeability)
      .optional()
      .describe("Of the rock between this bed and the one above, through which they leak. 0 unless given."),
    initialOil: mapped(kinds.number).optional().describe("The oil saturation at time 0. 0 unless given."),
    active: mapped(kinds.number)
      .optional()
      .describe("Cells where this is 0 are left out, as are those where a map has no data."),
  });
}

function sourceSchema(measures: Measures) {
  const rate = rateSchema(measures).optional();
  const time = measures.quantity(GEOLOGICAL_TIME).optional();
  return section({
    bed: z
      .string()
      .optional()
      .describe("The name of the bed whose lowest layer it feeds. The deepest unless given."),
    at: measures.list(kinds.length).optional().describe("A point, by x and y."),
    area: mappedSchema(measures, kinds.number)
      .optional()
      .describe("Or a kitchen: the rate is shared out in proportion to this, for each unit of area."),
    oil: rate.describe("The oil that enters: one rate, or `{ time: [...], values: [...] }`."),
    water: rate.describe("The water that enters."),
    withdrawal: rate.describe("The fluid that is taken out, of each kind as it is mobile."),
    from: time.describe("When it starts. 0 unless given."),
    until: time.describe("When it stops. Never, unless given."),
  });
}

function modelProblemSchema(measures: Measures) {
  const field = measures.field(kinds.number);
  const bed = section({
    storage: field.default(1).describe("Φ."),
    conductivity: field.default(1).describe("K. A formula may use the bed's own unknown, as `u`."),
    velocity: measures.vectorField(kinds.number).optional(),
    source: field.default(0).describe("Q. A formula may use `u`."),
  }).prefault({});
  return section({
    upper: bed,
    lower: bed,
    between: section({ storage: field.default(1), conductivity: field.default(1) }).prefault({}),
    initial: field.describe("Of x, y and z. The beds start from its values at the top and bottom."),
  });
}

export function migrationSchema(measures: Measures) {
  const duration = measures.quantity(GEOLOGICAL_TIME, "positive");
  const liquid = section({
    density: measures.quantity(kinds.density, "positive"),
    viscosity: measures.quantity(kinds.viscosity, "positive"),
  });
  const opening = section({
    potential: measures
      .field(kinds.pressure)
      .default(0)
      .describe("Of the water outside: its pressure above hydrostatic."),
    oil: z.enum(["leaves", "stays"]).default("leaves").describe("Whether oil may cross it too."),
  }).optional();
  return section({
    domain: gridOnlySchema(measures).describe("The plan of the basin, in x and y."),
    beds: z.array(bedSchema(measures)).readonly().default([]).describe("From the top down."),
    fluid: section({
      water: liquid,
      oil: liquid,
      gravity: measures
        .quantity(kinds.acceleration, "positive")
        .optional()
        .describe("Standard gravity unless given."),
    })
      .optional()
      .describe("At the conditions of the basin. It is required with `beds`."),
    sources: z.array(sourceSchema(measures)).readonly().default([]),
    boundary: section({
      xmin: opening,
      xmax: opening,
      ymin: opening,
      ymax: opening,
      outline: opening.describe("Where a bed meets cells that are inactive or have no data."),
    })
      .prefault({})
      .describe("What is not named is closed."),
    time: section({
      end: duration.describe("The run goes from 0 to this time."),
      steps: z
        .int()
        .positive()
        .optional()
        .describe("The number of equal steps. With neither this nor `step`, they are chosen."),
      step: duration.optional().describe("The length of equal steps."),
      maxStep: duration
        .optional()
        .describe("For chosen steps: the longest. A fiftieth of the run unless given."),
      tolerance: z
        .number()
        .positive()
        .lt(1)
        .default(1e-3)
        .describe("For chosen steps: the share of the oil that one may misplace."),
    }),
    method: section({
      scheme: z
        .enum(["newton", "peaceman-rachford", "douglas", "douglas-as-printed", "fractional-steps"])
        .default("newton")
        .describe("The others are Yuan's: three splitting iterations, and the scheme for `modelProblem`."),
      tolerance: z
        .number()
        .positive()
        .max(1e-3)
        .optional()
        .describe(
          "A cell's imbalance in a step, over its pore volume: 1e-6 for `newton`, and 1e-9 for splitting.",
        ),
      maxIterations: z
        .int()
        .positive()
        .optional()
        .describe("Before a step is cut: 20 for `newton`, and 1000 for splitting."),
    }).prefault({}),
    modelProblem: modelProblemSchema(measures)
      .optional()
      .describe(
        "In place of a basin, for `fractional-steps`: two planes joined by diffusion, on a box in x, y and z.",
      ),
    output: section({
      times: measures
        .list(GEOLOGICAL_TIME)
        .optional()
        .describe(
          "Times at which to keep the fields and list the pools, besides the end. Up to ten are chosen unless given.",
        ),
    }).prefault({}),
  });
}

type AnyOptions = z.input<ReturnType<typeof migrationSchema>>;
/** The options of `migration`, which are also its case file's keys. Numbers are in SI. */
export type MigrationOptions = Omit<AnyOptions, "modelProblem">;
export type ModelProblemOptions = AnyOptions & { modelProblem: object };
export type Settings = z.output<ReturnType<typeof migrationSchema>>;
export type BedSettings = Settings["beds"][number];
