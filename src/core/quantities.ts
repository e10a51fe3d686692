import { SiltflowError } from "./errors.js";
import { quote } from "./text.js";
import { parseUnit, plainText, sameDimension, type Unit } from "./units.js";

/** A kind of physical quantity. */
export interface Kind {
  name: string;
  /** Its SI unit, or "" for a pure number. */
  si: string;
  /** A unit that people use for it, for hints. */
  usual: string;
}

const kind = (name: string, si: string, usual = si): Kind => ({ name, si, usual });

export const kinds = {
  number: kind("pure number", ""),
  length: kind("length", "m"),
  volume: kind("volume", "m3"),
  angle: kind("angle", "rad", "deg"),
  perLength: kind("inverse length", "1/m"),
  time: kind("time", "s", "h"),
  pressure: kind("pressure", "Pa", "bar"),
  permeability: kind("permeability", "m2", "mD"),
  viscosity: kind("viscosity", "Pa s", "cP"),
  density: kind("density", "kg/m3"),
  velocity: kind("velocity", "m/s", "m/day"),
  acceleration: kind("acceleration", "m/s2"),
  volumeRate: kind("volume rate", "m3/s", "m3/day"),
  perTime: kind("rate per volume", "1/s", "1/day"),
  compressibility: kind("compressibility", "1/Pa", "1/bar"),
  forcePerVolume: kind("force per volume", "N/m3"),
  resistance: kind("resistance", "Pa s/m2"),
  leakance: kind("rate per volume and pressure", "1/Pa/s", "1/bar/day"),
  temperature: kind("temperature", "K", "degC"),
  rotorSpeed: kind("rotor speed", "rad/s", "rpm"),
  rotorAcceleration: kind("rotor acceleration", "rad/s2", "rpm/s"),
  sedimentation: kind("sedimentation coefficient", "s", "S"),
  diffusivity: kind("diffusion coefficient", "m2/s", "cm2/s"),
  rateConstant: kind("rate constant", "1/s"),
  molarMass: kind("molar mass", "kg/mol", "kDa"),
  specificVolume: kind("specific volume", "m3/kg", "ml/g"),
} satisfies Record<string, Kind>;

/** Reads a unit and checks that it measures that kind of quantity. */
export function unitOf(text: string, wanted: Kind): Unit {
  const unit = parseUnit(text);
  // A rotor's hertz counts turns, not radians.
  if (wanted === kinds.rotorSpeed && /^hz$/i.test(text)) return { ...unit, factor: 2 * Math.PI };
  if (sameDimension(unit, parseUnit(wanted.si))) return unit;
  const found = Object.values(kinds).find(({ si }) => sameDimension(unit, parseUnit(si)));
  throw new SiltflowError(
    "bad-unit",
    `${quote(text)} is ${found ? `a unit of ${found.name}, ` : ""}not a unit of ${wanted.name}.`,
    {
      hint: wanted.si ? `Use one such as ${wanted.usual}.` : "Leave the unit out.",
    },
  );
}

export function missingUnit(value: unknown, wanted: Kind): SiltflowError {
  return new SiltflowError("bad-unit", `${String(value)} has no unit.`, {
    hint: `Write it with one, such as "${String(value)} ${wanted.usual}" (a case file may instead say "units: si").`,
  });
}

/** The number at the start of the text, and what follows it. Fortran's 1.0D-3 and the decimal comma are read. */
function splitNumber(text: string): [value: number, rest: string] {
  // The exponent of 10⁻³ would turn into plain digits.
  const raised = text.replace(/\s*[×x*·]\s*10(?:\^|(?=[⁻⁰¹²³⁴-⁹]))/, "e");
  const match = /^([+-]?(?:\d+[.,]?\d*|\.\d+))(?:[eEdD]([+-]?\d+))?\s*(.*)$/s.exec(plainText(raised));
  if (!match || /^[.,^]|^\d(?!\s*\/)/.test(match[3]) || /^[+-]?\d+[⁻⁰¹²³⁴-⁹]/.test(raised.trim())) {
    throw new SiltflowError("bad-value", `${quote(text)} is not a number followed by its unit.`);
  }
  const [, digits, exponent = "0", rest] = match;
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(digits)) {
    throw new SiltflowError("bad-value", `The comma in ${quote(text)} could mark decimals or thousands.`, {
      hint: `Write ${digits.replace(",", ".")} or ${digits.replace(",", "")}.`,
    });
  }
  return [Number(`${digits.replace(",", ".")}e${exponent}`), rest];
}

/** The SI value of text such as "500 mD". Text with no unit is SI only if `bareIsSI`. */
export function parseQuantity(text: string, wanted: Kind, bareIsSI: boolean): number {
  const [value, unitText] = splitNumber(text);
  if (unitText === "") {
    if (bareIsSI || wanted.si === "") return value;
    throw missingUnit(text.trim(), wanted);
  }
  const { factor, offset = 0 } = unitOf(unitText, wanted);
  return value * factor + offset;
}

/** The SI value of text such as "500 mD" or "20 °C". With `like`, the text must measure what that unit does. */
export function quantity(text: string, like?: string): number {
  const si = like ?? splitNumber(text)[1];
  return parseQuantity(text, { name: `the same kind as ${si}`, si, usual: si }, false);
}
