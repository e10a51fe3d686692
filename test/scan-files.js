// Scans as instruments write them, made here so that their true content is known.
import { lamm, units } from "siltflow";
import { randomNumbers } from "./support.js";

const { cm, rpm, S } = units;

export function normalNumbers(seed) {
  const uniform = randomNumbers(seed);
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** With an exponent of a fixed number of digits, as in 5.50000E-0003. */
const scientific = (value, digits) =>
  value
    .toExponential(5)
    .replace(/e([+-])(\d+)/, (_, sign, power) => `E${sign}${power.padStart(digits, "0")}`);

/** Radii are in cm, the speed in rpm and the wavelength in nm, as in the file. */
export function beckmanText({
  letter = "R",
  cell = 1,
  celsius = 20,
  speed = 50000,
  time,
  omega2t = time * (speed * rpm) ** 2,
  wavelength = 280,
  rows,
  title = "A sample",
}) {
  const header = [
    letter,
    cell,
    celsius.toFixed(1),
    speed,
    String(Math.round(time)).padStart(7, "0"),
    omega2t.toExponential(4).replace("e+", "E"),
    wavelength,
    1,
  ];
  const lines = rows.map(
    ([radius, ...values]) =>
      `   ${radius.toFixed(4)}  ${values.map((value) => scientific(value, letter === "P" ? 2 : 4)).join("   ")}`,
  );
  return [title, `${header.join(" ")}  `, ...lines, ""].join("\r\n");
}

export const fileName = (number, extension) => `${String(number).padStart(5, "0")}.${extension}`;

/**
 * A velocity run's files. `species` are [s in S, loading]. Absorbance scans have uneven radii, a spike at each
 * sector's meniscus and a saturated pellet; interference scans have a fixed pattern and jump by whole fringes.
 */
export function velocityRun({
  species,
  optics = "absorbance",
  meniscus = 6.1,
  bottom = 7.2,
  speed = 50000,
  frictionalRatio = 1.3,
  count = 40,
  start = 400,
  end = 14000,
  from = 5.85,
  to = 7.25,
  noise = 0.004,
  artefacts = true,
  cell = 1,
  seed = 1,
}) {
  const normal = normalNumbers(seed);
  const isFringes = optics === "interference";
  const step = isFringes ? 0.0015 : 0.003;
  const rotor = { speed: speed * rpm, ramp: 150 };
  const times = Array.from({ length: count }, (_, j) =>
    Math.round(start + ((end - start) * j) / (count - 1)),
  );
  const dense = { from: meniscus * cm, to: bottom * cm, count: 4001 };
  const { profiles, series } = lamm({
    cell: { meniscus: dense.from, bottom: dense.to },
    rotor,
    species: species.map(([s, loading]) => ({ s: s * S, frictionalRatio, loading })),
    output: { times, radii: dense },
  });
  const bump = (radius, at, width) => Math.exp(-(((radius - at) / width) ** 2));
  const files = profiles.map(({ time, concentration }, j) => {
    const offset = isFringes ? Math.round(normal()) + 0.02 * normal() : 0;
    const rows = Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => {
      const radius = Number(
        (from + step * i + (isFringes ? 0 : 0.001 * Math.round(Math.tanh(normal())))).toFixed(4),
      );
      const at = (4000 * (radius - meniscus)) / (bottom - meniscus);
      const below = Math.floor(at);
      let value =
        at < 0 || at >= 4000
          ? 0
          : concentration[below] + (at - below) * (concentration[below + 1] - concentration[below]);
      if (artefacts) {
        value =
          Math.min(value, 3) +
          (isFringes
            ? 0.1 * Math.sin(9 * radius) + 0.01 * Math.sin(400 * radius)
            : 0.02 + 0.05 * bump(radius, 6.7, 0.004));
        value +=
          (0.9 + 0.05 * normal()) * bump(radius, meniscus, 0.005) -
          0.7 * bump(radius, meniscus - 0.06, 0.005);
        if (radius > bottom - 0.015) value += normal();
      }
      return [radius, value + offset + noise * normal(), ...(isFringes ? [] : [noise])];
    });
    const text = beckmanText({
      letter: isFringes ? "P" : "R",
      cell,
      speed,
      time,
      omega2t: series.omega2t[j],
      rows,
    });
    return [fileName(j + 1, `${isFringes ? "IP" : "RA"}${cell}`), text];
  });
  return Object.fromEntries(files);
}
