import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import type { Measures, Quantity } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { isMap, leaf, parseOptions, section } from "../../core/schema.js";
import { quote } from "../../core/text.js";
import { domainSchema } from "../../mesh/domain.js";
import { Grid } from "../../mesh/grid.js";

const kind = (name: string, si: string, usual = si): Kind => ({ name, si, usual });

export const acidKinds = {
  concentration: kind("molar concentration", "mol/m3", "mol/L"),
  dissolvingPower: kind("mass per mole", "kg/mol", "g/mol"),
  molarEnergy: kind("energy per mole", "J/mol", "kJ/mol"),
  specificHeat: kind("specific heat", "J/kg/K"),
  conductivity: kind("thermal conductivity", "W/m/K"),
  molarSource: kind("moles per volume and time", "mol/m3/s"),
  heatSource: kind("power per volume", "W/m3"),
};

/** 25 °C */
export const ROOM_TEMPERATURE = 298.15;
const MOST_RATES = 200;

/** Rates spaced evenly in their logarithm. */
export interface RateRange<Value = number> {
  from: Value;
  to: Value;
  count?: number;
  refine?: number;
}
export type Rates = number | number[] | Required<RateRange>;

function zeroOrMore(measures: Measures, of: Kind): z.ZodType<number, Quantity> {
  return leaf({ type: ["number", "string"], title: of.name }, (value) => {
    const si = parseOptions(measures.quantity(of), value);
    if (si >= 0) return si;
    throw new SiltflowError("bad-value", `This must be zero or more, not ${quote(value)}.`);
  });
}

function rates(measures: Measures, of: Kind): z.ZodType<Rates, Quantity | Quantity[] | RateRange<Quantity>> {
  const one = measures.quantity(of, "positive");
  const range = section({
    from: one,
    to: one,
    count: z.int().min(2).max(MOST_RATES).default(7),
    refine: z.int().min(0).max(10).default(2),
  });
  const json = { type: ["number", "string", "array", "object"], title: `${of.name}, a list, or a range` };
  return leaf(json, (value) => {
    if (isMap(value)) return parseOptions(range, value);
    if (typeof value !== "object") return parseOptions(one, value);
    const list = parseOptions(measures.list(of, "positive"), value);
    if (list.length >= 1 && list.length <= MOST_RATES) return list;
    throw new SiltflowError("bad-value", `This must have 1 to ${MOST_RATES} values, not ${list.length}.`);
  });
}

function rockDomainSchema(measures: Measures) {
  const { file: _file, layers: _layers, allCells: _allCells, ...keys } = domainSchema(measures).shape;
  const schema = section({
    ...keys,
    sectors: z
      .int()
      .min(4)
      .optional()
      .describe("With `radius`, the number of cells round the well. Unless given, they are about square."),
  });
  // A grid's getters must not be taken for keys.
  const plain = (given: unknown): unknown => (given instanceof Grid ? { ...given } : given);
  return z.preprocess(plain, schema) as unknown as typeof schema;
}

function rockSchema(measures: Measures) {
  const number = measures.field(kinds.number);
  return section({
    porosity: number.describe("Before the acid. Strictly between 0 and 1."),
    permeability: measures
      .field(kinds.permeability)
      .describe("At the reference porosity. It follows Carman and Kozeny's law from there."),
    referencePorosity: number.optional().describe("`porosity`, without `heterogeneity`, unless given."),
    heterogeneity: section({
      amplitude: z
        .number()
        .min(0)
        .lt(0.5)
        .describe(
          "A random number, spread evenly from minus this to this, is added to each cell's porosity.",
        ),
      correlationLength: measures
        .list(kinds.length, "positive")
        .optional()
        .describe("One, or one for each of x, y and z. Cells are independent unless given."),
      seed: z.int().default(1).describe("The same seed gives the same rock."),
    }).optional(),
    surfaceArea: measures
      .field(kinds.perLength)
      .default(5000)
      .describe("The area of the pores' walls in a unit of volume, before the acid. 50 1/cm unless given."),
    poreRadius: measures
      .quantity(kinds.length, "positive")
      .optional()
      .describe("At the reference porosity. With it, mass transfer follows the flow and the pores' growth."),
    density: measures.quantity(kinds.density, "positive").optional().describe("Of the mineral."),
    compressibility: measures
      .field(kinds.compressibility)
      .optional()
      .describe("Of pores and fluid together, for each unit of the initial pore volume."),
    porosityCap: z
      .number()
      .min(0.5)
      .max(1)
      .default(0.99)
      .describe("Permeability stops rising at this porosity."),
    active: number.optional().describe("Cells where this is 0 or false are left out, as round a cylinder."),
  });
}

function acidSchema(measures: Measures) {
  return section({
    strength: measures
      .quantity(kinds.number, "positive")
      .optional()
      .describe("The share of hydrochloric acid by weight, such as `15 %`."),
    concentration: zeroOrMore(measures, acidKinds.concentration)
      .optional()
      .describe("Instead of `strength`."),
    viscosity: measures
      .quantity(kinds.viscosity, "positive")
      .default(1e-3)
      .describe("Of all the fluid. 1 cP unless given."),
    density: measures
      .quantity(kinds.density, "positive")
      .optional()
      .describe("That of hydrochloric acid of this concentration unless given."),
    temperature: measures
      .quantity(kinds.temperature, "positive")
      .optional()
      .describe("With `heat`: as it enters. That of the rock unless given."),
  });
}

function reactionSchema(measures: Measures) {
  return section({
    preset: z
      .enum(["hcl-limestone", "hcl-dolomite"])
      .optional()
      .describe("Supplies `rock.density` and the keys here that are left out."),
    surfaceRate: zeroOrMore(measures, kinds.velocity)
      .optional()
      .describe("The rate constant of the first-order reaction on the pores' walls."),
    temperature: measures
      .quantity(kinds.temperature, "positive")
      .default(ROOM_TEMPERATURE)
      .describe("At which `surfaceRate` holds. 25 °C unless given."),
    activationEnergy: zeroOrMore(measures, acidKinds.molarEnergy)
      .optional()
      .describe("In Arrhenius's law. The preset's, or 0, unless given."),
    dissolvingPower: measures
      .quantity(acidKinds.dissolvingPower, "positive")
      .optional()
      .describe("The mass of rock that a mole of acid dissolves."),
    heat: measures
      .field(acidKinds.molarEnergy)
      .optional()
      .describe("What a mole of acid gives off: one value, or a formula of T in K. Else the preset's, or 0."),
    massTransfer: measures
      .quantity(kinds.velocity, "positive")
      .optional()
      .describe("Instead of `rock.poreRadius`: the coefficient from fluid to wall. 1 mm/s unless given."),
    sherwood: z.number().positive().default(3).describe("With `rock.poreRadius`: its value with no flow."),
  });
}

function heatSchema(measures: Measures) {
  const capacity = measures.quantity(acidKinds.specificHeat, "positive");
  const conductivity = zeroOrMore(measures, acidKinds.conductivity);
  return section({
    rockCapacity: capacity
      .default(850)
      .describe("The specific heat of the mineral. 850 J/kg/K unless given."),
    fluidCapacity: capacity.default(4184).describe("And of the fluid. 4184 J/kg/K unless given."),
    rockConductivity: conductivity.default(3).describe("Of the mineral. 3 W/m/K unless given."),
    fluidConductivity: conductivity
      .default(0.58)
      .describe("0.58 W/m/K unless given. The two are averaged by volume."),
    boundary: z
      .record(z.string(), measures.quantity(kinds.temperature, "positive"))
      .default({})
      .describe("By side, a temperature that it is held at. The other sides are insulated."),
  });
}

function timeSchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive").optional();
  return section({
    end: duration.describe("The run stops here, if it has not broken through."),
    poreVolumes: z
      .number()
      .positive()
      .optional()
      .describe("Instead of `end`: after this many are injected. A million unless given."),
    steps: z.int().positive().optional().describe("The number of equal steps to that end."),
    step: duration.describe("The length of equal steps. With neither, the steps are chosen for you."),
    maxStep: duration.describe("For chosen steps: the longest."),
    maxChange: z
      .number()
      .min(1e-3)
      .max(0.5)
      .default(0.1)
      .describe("For chosen steps: about how much a cell's porosity may rise in one."),
  }).prefault({});
}

function paperKeys(measures: Measures) {
  return {
    method: section({
      convection: z
        .enum(["centred", "upwind"])
        .default("centred")
        .describe("`centred` is the papers', and does not keep the bounds."),
      clip: measures
        .quantity(acidKinds.concentration, "positive")
        .optional()
        .describe("The most acid that the rock feels. The papers have 1 mol/m3."),
      heat: z
        .enum(["carried", "printed"])
        .default("carried")
        .describe("With `printed`, fluid enters at 0 K and leaves its heat behind."),
    }).optional(),
    forcing: section({
      fluid: measures.field(kinds.perTime).optional().describe("Added to the balance of fluid alone."),
      acid: measures.field(acidKinds.molarSource).optional().describe("To that of acid."),
      porosity: measures.field(kinds.perTime).optional().describe("To the porosity's rate of change."),
      heat: measures.field(acidKinds.heatSource).optional().describe("To the balance of heat."),
    }).optional(),
  };
}

export function acidizingSchema(measures: Measures) {
  const length = zeroOrMore(measures, kinds.length);
  const perTime = measures.field(kinds.perTime).optional();
  return section({
    domain: rockDomainSchema(measures),
    rock: rockSchema(measures),
    acid: acidSchema(measures),
    reaction: reactionSchema(measures),
    dispersion: section({
      longitudinal: length.default(0).describe("The dispersivity along the flow."),
      transverse: length.optional().describe("Across it. A tenth of that unless given."),
      diffusion: zeroOrMore(measures, kinds.diffusivity)
        .default(3.6e-9)
        .describe("Of the acid in the pores. 3.6e-9 m2/s unless given."),
    }).prefault({}),
    heat: heatSchema(measures).optional(),
    injection: section({
      rate: rates(measures, kinds.volumeRate)
        .optional()
        .describe(
          "Through `xmin` or the well. A list, or `{ from, to, count, refine }`, makes a run of each.",
        ),
      velocity: rates(measures, kinds.velocity)
        .optional()
        .describe("Instead of `rate`: that over the inlet's area."),
      inlet: z
        .enum(["manifold", "even"])
        .default("manifold")
        .describe("The inlet has one pressure all over, or else one velocity."),
    }).optional(),
    outlet: section({
      pressure: measures
        .quantity(kinds.pressure)
        .default(0)
        .describe("On `xmax`, or at the outer radius. 0 unless given."),
      closed: z.boolean().default(false).describe("Seal it, for flow between `sources`."),
    }).prefault({}),
    sources: section({
      injection: perTime.describe("The rate of acid into each unit of volume."),
      production: perTime.describe("The rate of fluid out of each unit of volume, as a positive number."),
    }).optional(),
    initial: section({
      pressure: measures.field(kinds.pressure).optional().describe("The outlet's unless given."),
      concentration: measures.field(acidKinds.concentration).default(0).describe("Of acid in the pores."),
      temperature: measures
        .field(kinds.temperature)
        .default(ROOM_TEMPERATURE)
        .describe("Without `heat` it stays so, and still sets the reaction's rate. 25 °C unless given."),
    }).prefault({}),
    time: timeSchema(measures),
    breakthrough: section({
      ratio: z
        .number()
        .gt(1)
        .default(100)
        .describe("It is when the drop in pressure has fallen from its peak by this factor."),
      stop: z
        .boolean()
        .default(true)
        .describe("Whether the run ends there, as it does unless this is false."),
    }).prefault({}),
    scheme: z
      .enum(["conservative", "block-centred", "staggered"])
      .default("conservative")
      .describe("The others are the papers'. They need equal steps, and take `method` and `forcing`."),
    ...paperKeys(measures),
    solver: section({
      tolerance: z
        .number()
        .min(1e-13)
        .max(1e-3)
        .optional()
        .describe("Of each solve, relative to the flow: 1e-5, or 1e-10 for the papers' schemes."),
      maxIterations: z.int().positive().default(1000).describe("The most iterations of one solve."),
    }).prefault({}),
    output: section({
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Some are chosen unless given."),
    }).prefault({}),
  });
}

/** The options of `acidizing`, which are also its case file's keys. Numbers are in SI. */
export type AcidizingOptions = z.input<ReturnType<typeof acidizingSchema>>;
export type AcidizingSettings = z.output<ReturnType<typeof acidizingSchema>>;
