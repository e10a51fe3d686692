import { SiltflowError } from "./errors.js";
import { nearest, quote } from "./text.js";

/** Powers of the metre, kilogram, second, kelvin and mole. */
type Dimension = readonly number[];

export interface Unit {
  /** One of it, in SI. */
  factor: number;
  dimension: Dimension;
  /** The SI value of its zero, for temperatures. */
  offset?: number;
}

const ft = 0.3048;
const inch = 0.0254;
const lb = 0.45359237;
const day = 86400;
const gravity = 9.80665;

/** Units as their SI values: multiply on the way in (`500 * mD`) and divide on the way out. */
export const units = Object.freeze({
  m: 1,
  km: 1e3,
  cm: 1e-2,
  mm: 1e-3,
  um: 1e-6,
  ft,
  inch,
  s: 1,
  minute: 60,
  hour: 3600,
  day,
  year: 365.25 * day,
  kg: 1,
  g: 1e-3,
  tonne: 1e3,
  lb,
  litre: 1e-3,
  ml: 1e-6,
  bbl: 42 * 231 * inch ** 3,
  Pa: 1,
  kPa: 1e3,
  MPa: 1e6,
  bar: 1e5,
  atm: 101325,
  psi: (lb * gravity) / inch ** 2,
  cP: 1e-3,
  /** The darcy. */
  D: 9.869233e-13,
  mD: 9.869233e-16,
  /** The svedberg. */
  S: 1e-13,
  /** The dalton as a molar mass, in kg/mol. */
  Da: 1e-3,
  kDa: 1,
  /** In radians a second. */
  rpm: Math.PI / 30,
  degree: Math.PI / 180,
  /** Standard gravity, in m/s². */
  gravity,
});

const PREFIXES: Record<string, number> = {
  p: 1e-12,
  n: 1e-9,
  u: 1e-6,
  m: 1e-3,
  c: 1e-2,
  d: 0.1,
  h: 100,
  k: 1e3,
  M: 1e6,
  G: 1e9,
};

const dimension = (m = 0, kg = 0, s = 0, K = 0, mol = 0): Dimension => [m, kg, s, K, mol];

/** For each dimension: the spellings of a unit, its SI value, and the prefixes that its first spelling takes. */
const SPELLINGS: [Dimension, ...[names: string, factor: number, prefixes?: string][]][] = [
  [dimension(), ["rad", 1], ["deg ° degree degrees", units.degree], ["%", 0.01], ["ppm", 1e-6]],
  [
    dimension(1),
    ["m metre metres meter meters", 1, "numcdk"],
    ["micron", 1e-6],
    ["ft foot feet", ft],
    ["in inch", inch],
  ],
  [
    dimension(2),
    ["D darcy darcys darcies", units.D, "num"],
    ["millidarcy", units.mD],
    ["ha", 1e4],
    ["acre", 43560 * ft ** 2],
  ],
  [
    dimension(3),
    ["l litre litres liter liters", 1e-3, "umd"],
    ["L", 1e-3, "umdM"],
    ["cc", 1e-6],
    ["bbl stb rb", units.bbl],
    ["gal", 231 * inch ** 3],
  ],
  [dimension(0, 1), ["g", 1e-3, "umk"], ["t tonne", 1e3], ["lb lbm", lb]],
  [
    dimension(0, 0, 1),
    ["s sec second seconds", 1, "um"],
    ["min minute minutes", 60],
    ["h hr hour hours", 3600],
    ["d day days", day],
    ["week weeks", 7 * day],
    ["yr year years", units.year, "kM"],
    ["S svedberg svedbergs", units.S],
  ],
  [dimension(0, 0, -1), ["Hz", 1], ["rpm", units.rpm, "k"]],
  [dimension(3, 0, -1), ["gpm", (231 * inch ** 3) / 60], ["bpd", units.bbl / day]],
  [dimension(1, 1, -2), ["N", 1, "pnumkM"]],
  [dimension(2, 1, -2), ["J", 1, "kM"]],
  [dimension(2, 1, -3), ["W", 1, "k"]],
  [
    dimension(-1, 1, -2),
    ["Pa", 1, "mhkMG"],
    ["bar bars bara barsa", 1e5, "m"],
    ["atm", units.atm],
    ["psi psia", units.psi],
    ["mH2O", 1e3 * gravity],
  ],
  [dimension(-1, 1, -1), ["P poise", 0.1, "c"], ["centipoise", 1e-3], ["Pas", 1, "m"]],
  [dimension(0, 0, 0, 1), ["K degC °C", 1], ["degF °F", 5 / 9]],
  [dimension(0, 0, 0, 0, 1), ["mol", 1, "umk"]],
  [dimension(0, 1, 0, 0, -1), ["Da dalton daltons", units.Da, "kM"]],
];

/** Alone, these are temperatures; inside a compound unit they are differences. */
const OFFSETS = new Map([
  ["degC", 273.15],
  ["°C", 273.15],
  ["degF", 459.67 * (5 / 9)],
  ["°F", 459.67 * (5 / 9)],
]);

const SYMBOLS = new Map<string, Unit>(
  SPELLINGS.flatMap(([dimension, ...rows]) =>
    rows.flatMap(([spellings, factor, prefixes = ""]) => {
      const names = spellings.split(" ");
      return [
        ...names.map((name) => [name, { factor, dimension }] as const),
        ...[...prefixes].map(
          (prefix) => [prefix + names[0], { factor: factor * PREFIXES[prefix], dimension }] as const,
        ),
      ];
    }),
  ),
);

function lookUp(symbol: string): Unit {
  const exact = SYMBOLS.get(symbol);
  if (exact) return exact;
  // Other letter case is accepted (md, cp, PSI) unless it could be two units, as mpa could.
  const alike = [...SYMBOLS].filter(([name]) => name.toLowerCase() === symbol.toLowerCase());
  const isClear = alike.length > 0 && alike.every(([, { factor }]) => factor === alike[0][1].factor);
  // Mm and MD could be meant with the prefix mega.
  if (isClear && !/^M.$/.test(symbol)) return alike[0][1];
  const guesses =
    alike.length > 0 ? alike.map(([name]) => name) : [nearest(symbol, [...SYMBOLS.keys()]) ?? []].flat();
  throw new SiltflowError("bad-unit", `${quote(symbol)} is not a known unit.`, {
    hint: guesses.length > 0 ? `Did you mean ${guesses.join(" or ")}?` : undefined,
  });
}

function times(unit: Unit, other: Unit, power: number): Unit {
  return {
    factor: power < 0 ? unit.factor / other.factor ** -power : unit.factor * other.factor ** power,
    dimension: unit.dimension.map((exponent, base) => exponent + power * other.dimension[base]),
  };
}

/** Typography to plain text: superscripts to digits, every micro sign to u, every minus to a hyphen. */
export function plainText(text: string): string {
  return text.replaceAll("º", "°").normalize("NFKC").replaceAll("μ", "u").replace(/[−–]/g, "-").trim();
}

/** Reads a unit such as `mPa·s`, `m3/day`, `kg m^-3` or `W/(m K)`. All that follows a slash divides. */
export function parseUnit(text: string): Unit {
  const plain = plainText(text);
  const tokens = plain.replaceAll("**", "^").match(/mH2O|[\p{L}°%]+|\^?[+-]?\d+|[^\s*·⋅.]/gu) ?? [];
  const unreadable = (): SiltflowError =>
    new SiltflowError("bad-unit", `The unit ${quote(text)} cannot be read.`);

  function factorOf(token: string): Unit {
    if (token === "1") return { factor: 1, dimension: dimension() };
    if (/^[\p{L}°%]/u.test(token)) return lookUp(token);
    const inner = token === "(" ? product() : undefined;
    if (!inner || tokens.shift() !== ")") throw unreadable();
    return inner;
  }

  function product(): Unit {
    let unit: Unit = { factor: 1, dimension: dimension() };
    for (let sign = 1; tokens.length > 0 && tokens[0] !== ")";) {
      if (tokens[0] === "/") [sign] = [-1, tokens.shift()];
      const base = factorOf(tokens.shift() ?? "");
      const power = /^\^?[+-]?\d/.test(tokens[0] ?? "") ? Number(tokens.shift()?.replace("^", "")) : 1;
      unit = times(unit, base, sign * power);
    }
    return unit;
  }

  if (tokens.length > 64) throw unreadable();
  const unit = product();
  if (tokens.length > 0) throw unreadable();
  return { ...unit, offset: OFFSETS.get(plain) };
}

export function sameDimension(a: Unit, b: Unit): boolean {
  return a.dimension.every((exponent, base) => exponent === b.dimension[base]);
}

/** An SI value, rounded to significant digits of a unit, so that writing it in that unit loses nothing. */
export function roundedIn(value: number, unit: number, digits: number): number {
  return Number((value / unit).toPrecision(digits)) * unit;
}
