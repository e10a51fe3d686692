// The laws of hindered settling and of compression, as functions of the volume fraction.
import { locating, SiltflowError, within } from "../core/errors.js";
import { formula } from "../core/formula/formula.js";
import { dependsOn } from "../core/formula/expression.js";
import { parseFormula } from "../core/formula/parse.js";
import { interpolate, intervalOf } from "../core/interpolate.js";
import { type Kind, kinds, unitOf } from "../core/quantities.js";
import { missingKey } from "../core/schema.js";
import { formatCount } from "../core/text.js";
import type { Concentration, Densities } from "./concentration.js";
import type { MaterialSettings } from "./options.js";

/** Takes volume fractions, and gives a value in SI for each. */
export type Law = (fractions: Float64Array) => Float64Array;

type Velocity = MaterialSettings["velocity"];
type Stress = NonNullable<MaterialSettings["stress"]>;

/** A law's keys: those that it needs, and those that it may have. */
const FORMULA_KEYS = [["formula"], ["unit", "parameters"]];
const VELOCITY_KEYS: Record<Velocity["law"], string[][]> = {
  "richardson-zaki": [["terminal"], ["exponent"]],
  vesilind: [["terminal", "hindrance"], []],
  takacs: [
    ["terminal", "hindrance", "flocculant"],
    ["maximum", "unsettleable"],
  ],
  diehl: [["terminal", "halfConcentration", "exponent"], []],
  brinkman: [["radius"], []],
  table: [["concentration", "values"], []],
  formula: FORMULA_KEYS,
};
const STRESS_KEYS: Record<Stress["law"], string[][]> = {
  power: [["gelPoint", "scale", "exponent"], []],
  logarithmic: [["gelPoint", "scale", "offset"], []],
  packing: [["gelPoint", "scale", "exponent", "maxFraction"], []],
  table: [["concentration", "values"], []],
  formula: [["gelPoint", ...FORMULA_KEYS[0]], FORMULA_KEYS[1]],
};

function withOwnKeys<Keys extends { law: string }>(
  given: Keys,
  [needed, allowed]: string[][],
  ...common: string[]
): Required<Keys> {
  const has = Object.entries(given).flatMap(([key, value]) =>
    value === undefined || key === "law" ? [] : key,
  );
  const takes = [...needed, ...allowed, ...common];
  const hint = `The law ${given.law} takes ${takes.join(", ")}.`;
  const stray = has.find((key) => !takes.includes(key));
  if (stray) throw new SiltflowError("unknown-key", "This belongs to another law.", { key: stray, hint });
  const missing = needed.find((key) => !has.includes(key));
  if (missing) throw missingKey(missing, hint);
  return given as Required<Keys>;
}

const pointwise =
  (valueAt: (fraction: number) => number): Law =>
  (fractions) => {
    // A typed array's own map is several times slower, and a fit tabulates its laws for every probe.
    const values = new Float64Array(fractions.length);
    for (let at = 0; at < values.length; at++) values[at] = valueAt(fractions[at]);
    return values;
  };

function fromFormula(
  { formula: given, unit, parameters = {} }: Required<Velocity | Stress>,
  kind: Kind,
  densities: Densities,
): Law {
  const { factor } = locating({ key: "unit" }, () => unitOf(unit ?? kind.si, kind));
  if (typeof given === "function") return pointwise((fraction) => factor * given(fraction));
  const variables = ["phi", "X", ...Object.keys(parameters)];
  const isByMass = locating({ key: "formula" }, () => dependsOn(parseFormula(given, variables), "X"));
  const law = formula(given, variables);
  return (phi) => {
    const X = isByMass ? phi.map((own) => own * densities.solids("A formula of X")) : 0;
    return law.evaluate({ ...parameters, phi, X }).map((value) => factor * value);
  };
}

function tableOf(
  { concentration, values }: { concentration: Concentration[]; values: number[] },
  densities: Densities,
): number[] {
  const bad = (key: string, reason: string): SiltflowError => new SiltflowError("bad-value", reason, { key });
  if (concentration.length < 2) throw bad("concentration", "A table needs at least two rows.");
  if (values.length !== concentration.length)
    throw bad(
      "values",
      `This has ${formatCount(values.length, "value")} for ${formatCount(concentration.length, "concentration")}.`,
    );
  const fractions = concentration.map((own) => densities.fraction(own));
  const row = fractions.findIndex((own, at) => at > 0 && own <= fractions[at - 1]);
  if (row >= 0) throw bad(`concentration.${row}`, "The concentrations must rise.");
  const negative = values.findIndex((value) => value < 0);
  if (negative >= 0) throw bad(`values.${negative}`, "This cannot be negative.");
  return fractions;
}

/** Speeds span decades, so they are joined on a logarithmic scale, as Vesilind's law would, unless one of the two is 0. */
function velocityTable(fractions: number[], speeds: number[]): Law {
  return pointwise((fraction) => {
    const row = intervalOf(fractions, fraction);
    const [low, high] = [speeds[row], speeds[row + 1]];
    const share = Math.max(0, (fraction - fractions[row]) / (fractions[row + 1] - fractions[row]));
    if (low === 0 || high === 0 || (share > 1 && high > low)) return interpolate(fractions, speeds, fraction);
    return low * (high / low) ** share;
  });
}

export interface VelocityLaw {
  /** In m/s, under the case's gravity. It is a function of the volume fraction less the part that does not settle. */
  at: Law;
  limit: number;
  /** That part's share of the feed. */
  unsettleable: number;
}

/** `gravity` is in m/s². */
export function velocityLaw(
  { velocity, liquid }: MaterialSettings,
  densities: Densities,
  gravity: number,
): VelocityLaw {
  const given = within("velocity", () => withOwnKeys(velocity, VELOCITY_KEYS[velocity.law], "maxFraction"));
  const { law, terminal, exponent = 4.65, maximum = Infinity, unsettleable = 0 } = given;
  const fraction = (key: "maxFraction" | "hindrance" | "flocculant" | "halfConcentration"): number =>
    densities.fraction(given[key]);
  const bad = (key: string, reason: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: `velocity.${key}` });
  const most = law === "brinkman" ? 2 / 3 : 1;
  const limit = given.maxFraction === undefined ? most : fraction("maxFraction");
  if (!(limit > 0 && limit <= most))
    throw bad(
      "maxFraction",
      `As a volume fraction this must be above 0 and at most ${law === "brinkman" ? "2/3" : 1}.`,
    );
  if (unsettleable < 0 || unsettleable >= 1)
    throw bad("unsettleable", "This must be at least 0 and less than 1.");

  const lawOf = (): Law => {
    switch (law) {
      case "richardson-zaki":
        return pointwise((phi) => terminal * Math.max(0, 1 - phi / limit) ** exponent);
      case "vesilind": {
        const hindrance = fraction("hindrance");
        return pointwise((phi) => terminal * Math.exp(-hindrance * phi));
      }
      case "takacs": {
        const [hindrance, flocculant] = [fraction("hindrance"), fraction("flocculant")];
        if (flocculant <= hindrance)
          throw bad("flocculant", "This must be more than the hindrance, or nothing settles.");
        return pointwise((phi) =>
          Math.min(maximum, terminal * (Math.exp(-hindrance * phi) - Math.exp(-flocculant * phi))),
        );
      }
      case "diehl": {
        const half = fraction("halfConcentration");
        if (half === 0) throw bad("halfConcentration", "This must be positive.");
        return pointwise((phi) => terminal / (1 + (phi / half) ** exponent));
      }
      case "brinkman": {
        // Δρ g φ k / η, with Brinkman's (1947) permeability of a swarm of spheres.
        if (liquid.viscosity === undefined)
          throw missingKey("liquid.viscosity", "The law brinkman needs it.");
        const stokes =
          (2 * given.radius ** 2 * densities.excess("The law brinkman") * gravity) / (9 * liquid.viscosity);
        return pointwise(
          (phi) => (stokes * (2 - 3 * phi) ** 2) / (3 * phi + 4 + 3 * Math.sqrt(8 * phi - 3 * phi * phi)),
        );
      }
      case "table":
        for (const own of given.concentration) densities.fraction(own);
        return velocityTable(
          within("velocity", () => tableOf(given, densities)),
          given.values,
        );
      case "formula":
        return within("velocity", () => fromFormula(given, kinds.velocity, densities));
    }
  };
  return { at: lawOf(), limit, unsettleable };
}

export interface StressLaw {
  /** In Pa, from the gel point on. It may be above 0 there: the network then bears that much before it yields. */
  at: Law;
  gelPoint: number;
  /** Where it is infinite, or else 1. */
  limit: number;
}

export function stressLaw(stress: Stress, densities: Densities): StressLaw {
  const given = within("stress", () => withOwnKeys(stress, STRESS_KEYS[stress.law]));
  const { law, scale, exponent, values } = given;
  const gelPoint = (law === "table" ? given.concentration : [given.gelPoint]).map((own) =>
    densities.fraction(own),
  )[0];
  switch (law) {
    case "power":
      return { gelPoint, limit: 1, at: pointwise((phi) => scale * ((phi / gelPoint) ** exponent - 1)) };
    case "logarithmic": {
      const offset = densities.fraction(given.offset);
      if (offset === 0)
        throw new SiltflowError("bad-value", "This must be positive.", { key: "stress.offset" });
      return { gelPoint, limit: 1, at: pointwise((phi) => scale * Math.log1p((phi - gelPoint) / offset)) };
    }
    case "packing": {
      const limit = densities.fraction(given.maxFraction);
      return {
        gelPoint,
        limit,
        at: pointwise((phi) => (scale * phi ** exponent) / Math.max(0, limit - phi)),
      };
    }
    case "table": {
      const fractions = within("stress", () => tableOf(given, densities));
      const fallen = values.findIndex((value, row) => row > 0 && value < values[row - 1]);
      if (fallen >= 0)
        throw new SiltflowError("bad-value", "The stress falls here, and must rise with the concentration.", {
          key: `stress.values.${fallen}`,
        });
      const at = pointwise((phi) => {
        const row = intervalOf(fractions, phi);
        return (
          values[row] +
          ((values[row + 1] - values[row]) * (phi - fractions[row])) / (fractions[row + 1] - fractions[row])
        );
      });
      return { gelPoint, limit: 1, at };
    }
    case "formula":
      return {
        gelPoint,
        limit: 1,
        at: within("stress", () => fromFormula(given, kinds.pressure, densities)),
      };
  }
}
