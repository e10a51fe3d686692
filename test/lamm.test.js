import { lamm, lammSteps, renderReport, units } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

const { cm, hour, rpm, S } = units;
const cell = { meniscus: 6 * cm, bottom: 7.2 * cm };
const between = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

/** The normal distribution, by Simpson's rule. */
function normalShare(z) {
  const end = Math.max(-8, Math.min(8, z));
  const sum = between(0, end, 201).reduce(
    (total, x, i) => total + (i % 200 ? 2 + 2 * (i % 2) : 1) * Math.exp((-x * x) / 2),
    0,
  );
  return 0.5 + (sum * end) / 600 / Math.sqrt(2 * Math.PI);
}

/**
 * Central finite volumes and Heun's steps, as a reference for gentle problems. `law(c, r, omega)` gives each
 * species' [s, D] at a face, and `react(c)` the sources in a cell.
 */
function finiteVolumes({ meniscus, bottom }, { start, law, react, speedAt, end }, cells = 300) {
  const width = (bottom - meniscus) / cells;
  const radii = between(meniscus + width / 2, bottom - width / 2, cells);
  const rates = (c, time) => {
    const omega = speedAt(time);
    const rate = c.map((here) => react?.(here) ?? here.map(() => 0));
    for (let i = 1; i < cells; i++) {
      const face = meniscus + i * width;
      const middle = c[i].map((value, k) => (value + c[i - 1][k]) / 2);
      law(middle, face, omega).forEach(([s, D], k) => {
        const flux =
          (face * (s * omega ** 2 * face * middle[k] - (D * (c[i][k] - c[i - 1][k])) / width)) / width;
        rate[i - 1][k] -= flux / radii[i - 1];
        rate[i][k] += flux / radii[i];
      });
    }
    return rate;
  };
  const moved = (c, rate, step) => c.map((here, i) => here.map((value, k) => value + step * rate[i][k]));
  let c = radii.map(start);
  const steps = Math.ceil(end / ((0.4 * width ** 2) / 1e-10));
  for (let n = 0, step = end / steps; n < steps; n++)
    c = moved(c, rates(moved(c, rates(c, n * step), step / 2), (n + 0.5) * step), step);
  return { radii, species: c[0].map((_, k) => c.map((here) => here[k])) };
}

describe("the default scheme against finite volumes", () => {
  const short = { meniscus: 6.6 * cm, bottom: 7.2 * cm };
  const speed = 15000 * rpm;
  const steady = { rotor: { speed }, speedAt: () => speed };
  const D = 6e-11;
  const hump = (r) => 0.2 + Math.exp(-(((r - 0.068) / 0.0006) ** 2));

  test.for([
    ["0.1 S", { ...steady, species: [{ s: 0.1 * S, D }], law: () => [[0.1 * S, D]] }],
    [
      "one sinks and one floats",
      {
        ...steady,
        species: [
          { s: 5 * S, D },
          { s: -4 * S, D, loading: 0.5 },
        ],
        start: () => [1, 0.5],
        law: () => [
          [5 * S, D],
          [-4 * S, D],
        ],
      },
    ],
    [
      "a ramp, and a change of speed",
      {
        rotor: { speed: 10000 * rpm, ramp: 900, changes: [{ at: 2000, speed: 20000 * rpm, ramp: 1000 }] },
        speedAt: (t) => 10000 * rpm * (Math.min(1, t / 900) + Math.min(1, Math.max(0, t / 1000 - 2))),
        species: [{ s: 4 * S, D }],
        law: () => [[4 * S, D]],
      },
    ],
    [
      "a loading that is a function",
      {
        ...steady,
        species: [{ s: 5 * S, D, loading: hump }],
        start: (r) => [hump(r)],
        law: () => [[5 * S, D]],
      },
    ],
    [
      "a loading that is a table",
      {
        ...steady,
        species: [{ s: 5 * S, D, loading: { radius: [0.067, 0.069], values: [0, 1] } }],
        start: (r) => [Math.min(1, Math.max(0, (r - 0.067) / 0.002))],
        law: () => [[5 * S, D]],
      },
    ],
    [
      "ks and kD, with the total concentration",
      {
        ...steady,
        species: [
          { s: 3 * S, D, ks: 0.2 },
          { s: 7 * S, D, ks: 0.1, kD: 0.05 },
        ],
        start: () => [1, 1],
        law: ([a, b]) => [
          [(3 * S) / (1 + 0.2 * (a + b)), D],
          [(7 * S) / (1 + 0.1 * (a + b)), D * (1 + 0.05 * (a + b))],
        ],
      },
    ],
    [
      "formulas of the radius, the speed and a parameter",
      {
        ...steady,
        parameters: { m: 1e-4 },
        species: [
          {
            s: { formula: "6 * (1 - m * omega^2 * (r^2 - 0.066^2))", unit: "S" },
            D: { formula: "6e-7 * (r / 0.07)^3", unit: "cm2/s" },
          },
        ],
        law: (_, r, omega) => [[6 * S * (1 - 1e-4 * omega ** 2 * (r * r - 0.066 ** 2)), D * (r / 0.07) ** 3]],
      },
    ],
    [
      "A + B = AB at finite rates",
      {
        ...steady,
        species: [
          { name: "A", s: 2 * S, D, loading: 0.6 },
          { name: "B", s: 4 * S, D, loading: 0.9 },
          { name: "AB", s: 5 * S, D: (5 / 6) * D },
        ],
        reactions: [{ equation: "A + B = AB", forward: 8e-4, backward: 2e-4 }],
        start: () => [0.6, 0.9, 0],
        law: () => [
          [2 * S, D],
          [4 * S, D],
          [5 * S, (5 / 6) * D],
        ],
        react: ([a, b, ab]) => [-1 / 3, -2 / 3, 1].map((share) => share * (8e-4 * a * b - 2e-4 * ab)),
      },
    ],
  ])("%s", ([, { start = () => [1], law, react, speedAt, ...run }]) => {
    const { radii, species } = finiteVolumes(short, { start, law, react, speedAt, end: 5000 });
    const { profiles, diagnostics } = lamm({ ...run, cell: short, output: { times: [5000], radii } });
    const found = profiles[0].species ?? [profiles[0].concentration];
    species.forEach((expected, k) =>
      expect(
        largestDifference(
          found[k].map((value, i) => (value - expected[i]) / Math.max(1, expected[i])),
          radii.map(() => 0),
        ),
      ).toBeLessThan(1e-3),
    );
    expect(diagnostics.massBalance).toBeLessThan(1e-13);
  });
});

// In r², a sharp boundary is a normal distribution about its characteristic, and the wall holds all that has reached it.
test.for([
  [60, 2e-11, 30000],
  [200, 1e-11, 40000],
  [500, 5e-12, 20000],
  [-300, 5e-12, 30000],
])("%d S meets the limit of a sharp boundary", ([svedbergs, D, speed]) => {
  const k = svedbergs * S * (speed * rpm) ** 2;
  const [from, to] = k > 0 ? [cell.meniscus, cell.bottom] : [cell.bottom, cell.meniscus];
  const time = 0.11 / Math.abs(k);
  const growth = Math.exp(2 * k * time);
  const [centre, width] = [from ** 2 * growth, Math.sqrt((4 * D * from ** 2 * growth * (growth - 1)) / k)];
  const offsets = between(-4, 4, 41);
  const radii = [...offsets.map((z) => Math.sqrt(centre + z * width)), to];
  const { profiles, diagnostics } = lamm({
    cell,
    rotor: { speed: speed * rpm },
    species: [{ s: svedbergs * S, D }],
    output: { times: [time], radii },
  });
  const { concentration } = profiles[0];
  expect(
    largestDifference(
      concentration.slice(0, -1),
      offsets.map((z) => normalShare(Math.sign(k) * z) / growth),
    ),
  ).toBeLessThan(1e-3);
  expectNear(concentration.at(-1), ((k / D) * to ** 2 * (1 - 1 / growth)) / 2, 0.002);
  expect(diagnostics.massBalance).toBeLessThan(1e-12);
});

test("many species at once give what each gives alone", () => {
  const species = between(-6, 14, 19).map((s) => ({
    s: s * S,
    frictionalRatio: 1.3,
    partialSpecificVolume: s < 0 ? 1.1e-3 : 7.3e-4,
  }));
  const run = {
    cell,
    rotor: { speed: 45000 * rpm },
    output: { times: [hour], radii: between(6.05 * cm, 7.1 * cm, 60) },
  };
  const [together] = lamm({ ...run, species }).profiles;
  species.forEach((each, k) =>
    expect(
      largestDifference(together.species[k], lamm({ ...run, species: [each] }).profiles[0].concentration),
    ).toBeLessThan(3e-4),
  );
});

test("a self-sharpening boundary travels at the plateau's s", () => {
  const [s, ks, speed, time] = [20 * S, 0.3, 40000 * rpm, 2000];
  let [plateau, force] = [1, 0];
  for (let n = 0; n < 20000; n++) {
    force += (s * speed ** 2 * time) / 20000 / (1 + ks * plateau);
    plateau = Math.exp(-2 * force);
  }
  const radii = between(6.2 * cm, 6.6 * cm, 4001);
  const { concentration } = lamm({
    cell,
    rotor: { speed },
    species: [{ s, D: 2e-11, ks }],
    output: { times: [time], radii },
  }).profiles[0];
  expectNear(concentration.at(-1), plateau, 1e-4);
  expectNear(
    radii[concentration.findIndex((value) => value > plateau / 2)],
    cell.meniscus * Math.exp(force),
    1e-4,
  );
});

test("a reaction's equilibrium obeys mass action, and equals that of a rapid oligomer", () => {
  const run = {
    cell: { meniscus: 6.9 * cm, bottom: 7.2 * cm },
    rotor: { speed: 9000 * rpm },
    output: { equilibrium: true, radii: between(6.9 * cm, 7.2 * cm, 11) },
  };
  const monomer = { name: "A", molarMass: 30, frictionalRatio: 1.2, loading: 1 };
  const [slow] = lamm({
    ...run,
    species: [monomer, { name: "A3", molarMass: 90, frictionalRatio: 1.3 }],
    reactions: [{ equation: "3 A = A3", constant: 0.7, backward: 1e-4 }],
  }).equilibrium;
  const [rapid] = lamm({
    ...run,
    species: [{ ...monomer, oligomers: [{ size: 3, constant: 0.7 }] }],
  }).equilibrium;
  expect(largestDifference(slow.concentration, rapid.concentration)).toBeLessThan(5e-4);
  slow.species[0].forEach((free, i) => expectNear(slow.species[1][i], 0.7 * free ** 3, 1e-3));
});

test("the characteristic scheme takes species that float or stand still", () => {
  const run = {
    cell,
    rotor: { speed: 40000 * rpm },
    species: [
      { s: -8 * S, D: 3e-11 },
      { s: 0, D: 3e-11 },
    ],
    output: { times: [hour], radii: between(6.3 * cm, 7.2 * cm, 91) },
  };
  const paper = lamm({ ...run, solver: { scheme: "characteristic", step: 30 } });
  expect(
    largestDifference(paper.profiles[0].concentration, lamm(run).profiles[0].concentration),
  ).toBeLessThan(0.005);
  expect(paper.warnings.join()).toMatch(/smears the layer/);
});

const BSA = {
  cell,
  rotor: { speed: "50000 rpm" },
  species: [{ s: "4.3 S", D: "6e-7 cm2/s" }],
  output: { times: [hour, 0, 600] },
};

test("profiles come in the order asked for, and stepping gives them in order of time", () => {
  const { profiles } = lamm(BSA);
  expect(profiles.map(({ time }) => time)).toEqual([hour, 0, 600]);
  expect(new Set(profiles[1].concentration)).toEqual(new Set([1]));
  expect([...lammSteps(BSA)]).toEqual([profiles[1], profiles[2], profiles[0]]);
});

test("a run can be cancelled", () => {
  const stop = new AbortController();
  expect(failureOf(() => lamm(BSA, { signal: stop.signal, onProgress: () => stop.abort() })).code).toBe(
    "aborted",
  );
});

test("a species' name stays text in the report", () => {
  const page = renderReport(
    lamm({ ...BSA, species: [{ ...BSA.species[0], name: "<b>x</b>" }, BSA.species[0]] }),
  );
  expect(page).toContain("&#60;b&#62;x");
  expect(page).not.toContain("<b>");
});

test.for([
  [{ cell: { meniscus: "7.2 cm", bottom: "6 cm" } }, /^cell.bottom: .*must lie beyond/],
  [{ cell: { meniscus: 6, bottom: 7.2 } }, /^cell.bottom: No rotor has a radius/],
  [{ rotor: { speed: 50000 } }, /^rotor.speed: .*rad\/s/],
  [{ rotor: { speed: 1000, ramp: 60, changes: [{ at: 30, speed: 2000 }] } }, /^rotor.changes.0.at: /],
  [{ species: [{ s: "4.3 s", D: 6e-11 }] }, /^species.0.s: .*svedberg is a capital/],
  [{ species: [{ s: "4.3 S" }] }, /^species.0.D: .*two of s, D/],
  [{ species: [{ s: { fit: "4 S" }, D: 6e-11 }] }, /^species.0.s: .*auc-fit/],
  [
    { species: [{ s: "4 S", D: 6e-11, loading: { formula: "r - 0.065" } }] },
    /^species.0.loading: .*not negative/,
  ],
  [
    { species: [{ s: "4 S", D: { formula: "6e-11 * (1 - c / 5)" } }] },
    /^species.0.D: This is not positive at 7.2 cm/,
  ],
  [{ reactions: [{ equation: "2 c1 = c2", forward: 1 }] }, /^reactions.0.equation: There is no species "c2"/],
  [{ output: { times: [60], radii: ["7.3 cm"] } }, /^output.radii.0: .*outside the liquid/],
  [{ output: {} }, /^output.times: /],
  [{ solver: { scheme: "claverie" } }, /^solver.elements: /],
])("%j is refused", ([change, message]) => {
  expect(failureOf(() => lamm({ ...BSA, ...change })).message).toMatch(message);
});
