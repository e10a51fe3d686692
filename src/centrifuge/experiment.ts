// A run in the ultracentrifuge as the solvers take it: checked, in SI, and with its formulas read.
import { locating, SiltflowError, within } from "../core/errors.js";
import { apply, type Expression } from "../core/formula/expression.js";
import { parseFormula } from "../core/formula/parse.js";
import type { FieldFormula } from "../core/measures.js";
import { inUnit } from "../core/presentation.js";
import { type Kind, kinds, unitOf } from "../core/quantities.js";
import { missingKey } from "../core/schema.js";
import { quote } from "../core/text.js";
import { Hydrodynamics, STANDARD_WATER } from "./hydrodynamics.js";
import { type Loading, loadingOf } from "./loading.js";
import type { RotorSettings, Sample } from "./options.js";
import { type Reaction, reactionOf } from "./reactions.js";
import { Rotor } from "./rotor.js";

export interface Cell {
  meniscus: number;
  bottom: number;
}

export interface Oligomer {
  size: number;
  constant: number;
  s: number;
  D: number;
}

export interface Solute {
  name: string;
  /** Numbers, or formulas of r, omega, c, the species' names and the parameters. */
  s: Expression;
  D: Expression;
  ks: number;
  kD: number;
  oligomers: Oligomer[];
  loading: Loading;
  /** Unknown if s or D is a formula. */
  molarMass?: number;
  hydrodynamics?: Hydrodynamics;
}

export type IdealSolute = Solute & { s: number; D: number };

export interface Experiment {
  cell: Cell;
  rotor: Rotor;
  species: Solute[];
  reactions: Reaction[];
  parameters: Record<string, number>;
  incubation?: number;
  solver: Sample["solver"];
  /** Radii that span all the places where the solution will be read, if that is not the whole cell. */
  watched?: readonly number[];
  /** Solve it as not ideal even if it is, since a fit may make it so. */
  isCoupled?: boolean;
}

/** What formulas may use besides the species and parameters: the radius, the speed and the total concentration. */
const VARIABLES = ["r", "omega", "c"];
/** A million svedbergs. A value above it was meant in S and typed in s. */
const LARGEST_S = 1e-7;
/** A hundred times a proton's in water. A value above it was meant in cm²/s. */
const LARGEST_D = 1e-6;

export function hasConstants(solute: Solute): solute is IdealSolute {
  return typeof solute.s === "number" && typeof solute.D === "number" && !solute.ks && !solute.kD;
}

/** True if every species moves by itself with constant s and D, so that the equation is linear. */
export function isIdeal({ species, reactions, isCoupled }: Experiment): boolean {
  return (
    !isCoupled &&
    reactions.length === 0 &&
    species.every((solute) => hasConstants(solute) && solute.oligomers.length === 0)
  );
}

export function requireCell({ meniscus, bottom }: Cell): void {
  if (bottom > 1) {
    throw new SiltflowError("bad-value", `No rotor has a radius of ${bottom} m.`, {
      key: "cell.bottom",
      hint: 'Write it with its unit, such as "7.2 cm".',
    });
  }
  if (bottom > meniscus * (1 + 1e-6)) return;
  throw new SiltflowError(
    "bad-value",
    `The bottom, at ${inUnit(bottom, "cm")} cm, must lie beyond the meniscus, at ${inUnit(meniscus, "cm")} cm.`,
    { key: "cell.bottom" },
  );
}

export function requireSvedbergs(s: number, key: string): void {
  if (Math.abs(s) <= LARGEST_S) return;
  throw new SiltflowError("bad-value", `${s} seconds is far too large for s.`, {
    key,
    hint: `The svedberg is a capital: "${s} S".`,
  });
}

export function rotorOf({ speed, ramp, acceleration = Infinity, changes = [] }: RotorSettings): Rotor {
  const all = [{ at: 0, speed, ramp }, ...changes];
  return Rotor.of(
    all.map((change, i) => ({
      ...change,
      ramp: change.ramp ?? Math.abs(change.speed - (all[i - 1]?.speed ?? 0)) / acceleration,
    })),
  );
}

export function hydrodynamicsOf(
  { buffer, partialSpecificVolume }: Pick<Sample, "buffer" | "partialSpecificVolume">,
  own?: number,
): Hydrodynamics {
  const found = new Hydrodynamics(
    { ...buffer, temperature: buffer.temperature ?? STANDARD_WATER.temperature },
    own ?? partialSpecificVolume,
  );
  if (Math.abs(found.buoyancy) > 1e-9 && Math.abs(found.buoyancy) < 10) return found;
  throw new SiltflowError(
    "bad-value",
    `With the buffer's density this makes 1 − v̄ρ equal to ${inUnit(found.buoyancy, "", 3)}.`,
    { key: "partialSpecificVolume", hint: 'A protein has about "0.73 ml/g".' },
  );
}

type SpeciesSettings = Sample["species"][number];

/** s and D from any two of s, D, mass and shape. Equilibrium needs the mass alone. */
function coefficientsOf(
  given: SpeciesSettings,
  s: number | undefined,
  D: number | undefined,
  particle: Hydrodynamics,
  atEquilibrium: boolean,
): number[] {
  const { molarMass, buoyantMass = molarMass && molarMass * particle.buoyancy, frictionalRatio } = given;
  const count = [s, D, molarMass, given.buoyantMass, frictionalRatio].filter(
    (value) => value !== undefined,
  ).length;
  const hint = "Give two of s, D, a mass and frictionalRatio, such as s and D.";
  if (count > 2 || (molarMass !== undefined && given.buoyantMass !== undefined))
    throw new SiltflowError("bad-value", "This says more than is needed to fix s and D.", { hint });
  if (s !== undefined && D !== undefined) return [s, D];
  if (s !== undefined && frictionalRatio && s !== 0) return [s, particle.diffusionFromS(s, frictionalRatio)];
  // At one shape, D goes as the inverse root of s.
  if (D !== undefined && frictionalRatio)
    return [Math.sign(particle.buoyancy) * (particle.diffusionFromS(1, frictionalRatio) / D) ** 2, D];
  if (buoyantMass === undefined || (count < 2 && !atEquilibrium))
    throw missingKey(s === undefined ? "s" : "D", hint);
  const sOverD = buoyantMass / particle.thermalEnergy;
  if (s === undefined) {
    const diffusion =
      D ?? particle.diffusionFromMass(Math.abs(buoyantMass / particle.buoyancy) || 1, frictionalRatio ?? 1);
    return [sOverD * diffusion, diffusion];
  }
  if (s * sOverD > 0) return [s, s / sOverD];
  throw new SiltflowError("bad-value", "s and the buoyant mass must have the same sign.", {
    key: "s",
    hint: "Check partialSpecificVolume and the buffer's density.",
  });
}

/** Reads a number or a formula, in SI. */
export type LawReader = (law: number | FieldFormula, kind: Kind, key: string) => Expression;

function soluteOf(
  given: SpeciesSettings,
  name: string,
  sample: Sample,
  cell: Cell,
  read: LawReader,
  atEquilibrium: boolean,
): Solute {
  const { ks = 0, kD = 0, oligomers = [] } = given;
  const isProduct = sample.reactions?.length && sample.species.some(({ loading }) => loading !== undefined);
  const common = {
    name,
    ks,
    kD,
    loading: locating({ key: "loading" }, () =>
      loadingOf(given.loading ?? (isProduct ? 0 : 1), cell, sample.parameters),
    ),
  };
  if (typeof given.s === "object" || typeof given.D === "object") {
    if (given.s === undefined || given.D === undefined)
      throw missingKey(given.s ? "D" : "s", "If one of s and D is a formula, give both.");
    if (oligomers.length > 0)
      throw new SiltflowError("unsupported", "A species with oligomers cannot have formulas.", {
        key: "oligomers",
        hint: "Use ks and kD, or a fast reaction.",
      });
    return {
      ...common,
      s: read(given.s, kinds.sedimentation, "s"),
      D: read(given.D, kinds.diffusivity, "D"),
      oligomers: [],
      molarMass: given.molarMass,
    };
  }
  const hydrodynamics = hydrodynamicsOf(sample, given.partialSpecificVolume);
  requireSvedbergs(given.s ?? 0, "s");
  if (given.D && given.D > LARGEST_D)
    throw new SiltflowError("bad-value", `${given.D} m²/s is far too large for D.`, {
      key: "D",
      hint: 'A protein has about "5e-7 cm2/s".',
    });
  const [s, D] = coefficientsOf(given, given.s, given.D, hydrodynamics, atEquilibrium);
  const filledIn = oligomers.map(({ size, constant, s: own, D: ownD }, index) => {
    requireSvedbergs(own ?? 0, `oligomers.${index}.s`);
    const larger = own ?? (ownD ? (size * s * ownD) / D : s * size ** (2 / 3));
    return {
      size,
      constant,
      s: larger,
      D: ownD ?? (s === 0 ? D / Math.cbrt(size) : Math.abs((D * larger) / (size * s))),
    };
  });
  return { ...common, s, D, oligomers: filledIn, molarMass: hydrodynamics.molarMass(s, D), hydrodynamics };
}

function requireDistinct(names: string[], keys: string[]): void {
  const index = names.findIndex((name, i) => [...VARIABLES, ...names.slice(0, i)].includes(name));
  if (index < 0) return;
  throw new SiltflowError("bad-value", `The name ${quote(names[index])} is already in use.`, {
    key: keys[index],
    hint: `Formulas keep ${VARIABLES.join(", ")} for the radius, the speed and the total concentration.`,
  });
}

export function experimentOf(sample: Sample, cell: Cell, rotor: Rotor, atEquilibrium = false): Experiment {
  requireCell(cell);
  hydrodynamicsOf(sample);
  const { parameters = {}, incubation, solver } = sample;
  const speciesNames = sample.species.map(({ name }, k) => name ?? `c${k + 1}`);
  const names = [...speciesNames, ...Object.keys(parameters)];
  requireDistinct(
    names,
    names.map((name, k) => (k < speciesNames.length ? `species.${k}.name` : `parameters.${name}`)),
  );
  const read: LawReader = (law, kind, key) =>
    typeof law === "number"
      ? law
      : locating({ key }, () =>
          apply(
            "multiply",
            unitOf(law.unit ?? kind.si, kind).factor,
            parseFormula(law.formula, [...VARIABLES, ...names]),
          ),
        );
  const species = sample.species.map((given, k) =>
    within(`species.${k}`, () => soluteOf(given, speciesNames[k], sample, cell, read, atEquilibrium)),
  );
  const reactions = (sample.reactions ?? []).map((given, k) =>
    within(`reactions.${k}`, () => reactionOf(given, species, read)),
  );
  return { cell, rotor, species, reactions, parameters, incubation, solver };
}
