import { aucFit, lamm, readScans, renderReport, units } from "siltflow";
import { describe, expect, test } from "vitest";
import { beckmanText, fileName, normalNumbers, velocityRun } from "./scan-files.js";
import { expectNear, failureOf, largestDifference, solveDense } from "./support.js";

const { cm, hour, rpm, S } = units;
const between = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const valueOf = ({ fit }, key) => fit.parameters.find((each) => each.key === key).value;

const cell = { meniscus: 6.1 * cm, bottom: 7.2 * cm };
const rotor = { speed: 45000 * rpm, ramp: 160 };
const RADII = between(6.13 * cm, 7.1 * cm, 195);

/** Scans with headers, from `lamm`. `change(value, scan, point)` adds the noise. */
function scansOf(run, { times = between(600, 12000, 20), radii = RADII, change = (value) => value } = {}) {
  const { profiles, series } = lamm({ cell, rotor, ...run, output: { times, radii } });
  return profiles.map(({ time, radius, concentration }, j) => ({
    time,
    radius,
    speed: series.speed[j],
    omega2t: series.omega2t[j],
    signal: concentration.map((value, i) => change(value, j, i)),
  }));
}

function noisy(deviation, seed = 1) {
  const normal = normalNumbers(seed);
  return { change: (value) => value + deviation * normal() };
}

const ONE = { species: [{ s: 5 * S, D: 5e-11, loading: 0.8 }] };
const FIT_ONE = { cell, species: [{ s: { fit: 4 * S }, D: { fit: 8e-11 } }] };
const MIXTURE = {
  species: [
    [3, 0.3],
    [7, 0.6],
  ].map(([s, loading]) => ({ s: s * S, frictionalRatio: 1.5, loading })),
};

describe("species", () => {
  test("two species, the meniscus and both kinds of systematic noise are recovered", () => {
    const [pattern, jump] = [(i) => 0.1 * Math.sin(i), (j) => j % 3];
    const found = aucFit({
      scans: { data: scansOf(MIXTURE, { change: (value, j, i) => value + pattern(i) + jump(j) }) },
      window: [6.13 * cm, 7.1 * cm],
      cell: { ...cell, meniscus: { fit: 6.08 * cm } },
      noise: ["time-invariant", "radially-invariant"],
      species: [2.5, 8].map((s) => ({ s: { fit: s * S }, frictionalRatio: { fit: 1.2 } })),
    });
    found.summary.species.forEach((each, k) =>
      ["s", "frictionalRatio"].forEach((key) => expectNear(each[key], MIXTURE.species[k][key], 1e-3)),
    );
    expect(
      largestDifference(
        found.summary.species.map(({ signal }) => signal),
        [0.3, 0.6],
      ),
    ).toBeLessThan(3e-4);
    expectNear(found.summary.meniscus, cell.meniscus, 1e-5);
    found.fields.scans.forEach(({ noise }, j) =>
      expect(
        largestDifference(
          noise,
          RADII.map((_, i) => pattern(i) + jump(j)),
        ),
      ).toBeLessThan(3e-4),
    );
  });

  test("uneven weights with both kinds of noise give the dense weighted solution", () => {
    const shape = { times: between(1000, 9000, 4), radii: between(6.2 * cm, 7 * cm, 7) };
    const unit = scansOf({ species: [{ s: 5 * S, D: 5e-11 }], solver: { tolerance: 1e-6 } }, shape);
    const data = scansOf(ONE, { ...shape, ...noisy(0.05) }).map((scan, j) => ({
      ...scan,
      deviation: shape.radii.map((_, i) => 1 + ((i * j) % 3) / 2),
    }));
    const rows = data.flatMap(({ signal, deviation }, j) =>
      signal.map((y, i) => ({
        y,
        weight: deviation[i] ** -2,
        a: [
          unit[j].signal[i],
          ...shape.radii.map((_, k) => Number(k === i)),
          ...[1, 2, 3].map((k) => Number(k === j)),
        ],
      })),
    );
    const moment = (k, of) => sum(rows.map((row) => row.weight * row.a[k] * of(row)));
    const [loading] = solveDense(
      rows[0].a.map((_, k) => rows[0].a.map((_, m) => moment(k, ({ a }) => a[m]))),
      rows[0].a.map((_, k) => moment(k, ({ y }) => y)),
    );
    const found = aucFit({
      cell,
      scans: { data },
      species: [{ s: 5 * S, D: 5e-11 }],
      weights: "deviation",
      noise: ["time-invariant", "radially-invariant"],
      solver: { tolerance: 1e-6 },
    });
    expectNear(found.summary.signal, loading, 1e-5);
  });

  test("an amplitude is never negative, and a species that is not there is named", () => {
    const data = scansOf(ONE).map((scan, j) => ({
      ...scan,
      signal: scan.signal.map((value) => value - 0.02 * (j < 3)),
    }));
    const { summary, warnings } = aucFit({
      cell,
      scans: { data },
      species: [
        { s: 5 * S, D: 5e-11 },
        { name: "clump", s: 30 * S, D: 2e-11 },
      ],
    });
    expect(summary.species[1].signal).toBe(0);
    expect(warnings.join()).toMatch(/none of clump/);
  });

  test("ks is fitted from 0, and a formula's parameter too", () => {
    const shape = { times: between(900, 9000, 6) };
    const data = scansOf({ species: [{ ...ONE.species[0], ks: 0.08 }] }, shape);
    const byKey = aucFit({
      cell,
      scans: { data },
      species: [{ s: { fit: 4.5 * S }, D: 5e-11, ks: { fit: 0 } }],
    });
    const byFormula = aucFit({
      cell,
      scans: { data },
      parameters: { k: { fit: 0.02 } },
      species: [{ s: { formula: "5 / (1 + k * c)", unit: "S" }, D: 5e-11, loading: 0.8 }],
    });
    expectNear(valueOf(byKey, "species.0.ks"), 0.08, 0.005);
    expectNear(byKey.summary.signal, 0.8, 1e-4);
    expectNear(valueOf(byFormula, "parameters.k"), 0.08, 0.001);
  });

  test("a reaction's constant and rate are fitted", () => {
    const species = [
      { name: "A", s: 4 * S, molarMass: 60, loading: 1 },
      { name: "B", s: 6.3 * S, molarMass: 120 },
    ];
    const run = (constant, backward) => ({
      species,
      incubation: 1e5,
      reactions: [{ equation: "2 A = B", constant, backward }],
    });
    const found = aucFit({
      cell,
      ...run({ fit: 0.7 }, { fit: 1e-3 }),
      scans: { data: scansOf(run(2, 2e-4), { times: between(1500, 9000, 5) }) },
    });
    expectNear(valueOf(found, "reactions.0.constant"), 2, 0.002);
    expectNear(valueOf(found, "reactions.0.backward"), 2e-4, 0.005);
  });

  test.for(["concentration", "difference"])("a run is fitted from its first scan, as %s", (measured) => {
    const short = { meniscus: 6.9 * cm, bottom: 7.2 * cm };
    const run = {
      cell: short,
      rotor: { speed: 12000 * rpm },
      species: [{ s: 5 * S, D: 5e-11, loading: { formula: "r > 0.07 ? 1 : 0.3" } }],
    };
    const whole = scansOf(run, {
      times: [1, 2, 3, 5].map((each) => each * hour),
      radii: between(short.meniscus, short.bottom, 301),
    });
    const data = whole.map((scan) => ({
      ...scan,
      signal: scan.signal.map((value) => value - (measured === "difference" ? scan.signal[0] : 0)),
    }));
    const found = aucFit({
      ...FIT_ONE,
      cell: short,
      scans: { data },
      measured,
      initial: { fromScan: true, offset: { fit: 0.05 } },
    });
    expectNear(found.summary.species[0].s, 5 * S, 5e-4);
    expectNear(found.summary.species[0].D, 5e-11, 1e-3);
    expect(valueOf(found, "initial.offset")).toBeCloseTo(
      measured === "difference" ? whole[0].signal[0] : 0,
      3,
    );
    expect(found.series.time).toEqual([2, 3, 5].map((each) => each * hour));
  });

  test("the rotor's ramp and a change of speed are found from the headers, and a wrong clock is noticed", () => {
    const stepped = {
      speed: 20000 * rpm,
      acceleration: 280 * rpm,
      changes: [{ at: 3300, speed: 50000 * rpm }],
    };
    const data = scansOf({ ...ONE, rotor: stepped });
    const found = aucFit({ ...FIT_ONE, scans: { data } });
    expect(
      largestDifference(
        found.settings.rotor.map(({ from }) => from),
        [0, 20000 / 280, 3300, 3300 + 30000 / 280],
      ),
    ).toBeLessThan(1e-6);
    expectNear(found.summary.species[0].s, 5 * S, 1e-4);
    expect(found.warnings).toEqual([]);
    const hurried = scansOf(ONE).map((scan) => ({ ...scan, time: 0.9 * scan.time }));
    expect(aucFit({ ...FIT_ONE, scans: { data: hurried } }).warnings.join()).toMatch(
      /∫ω²dt of scan \d+ differs/,
    );
  });

  test("standard conditions follow their definitions", () => {
    const buffer = { density: 1050, viscosity: 1.5e-3, temperature: 283.15 };
    const [found] = aucFit({
      cell,
      buffer,
      partialSpecificVolume: 7e-4,
      scans: { data: scansOf(ONE) },
      species: [{ s: 5 * S, D: 5e-11 }],
    }).summary.species;
    expectNear(found.s20w, (5 * S * (1.5 / 1.002) * (1 - 0.7 * 0.99823)) / (1 - 0.7 * 1.05));
    expectNear(found.D20w, 5e-11 * (293.15 / 283.15) * (1.5 / 1.002));
    expectNear(found.molarMass, (5 * S * 8.314462618 * 283.15) / (5e-11 * (1 - 0.7 * 1.05)));
  });
});

describe("uncertainty", () => {
  const options = {
    ...FIT_ONE,
    scans: { data: scansOf(ONE, { times: between(1000, 10000, 8), ...noisy(0.01) }) },
  };

  test("at an end of its interval, refitting the rest raises the rmsd by the root of F", () => {
    const { fit, summary } = aucFit({ ...options, uncertainty: { confidence: 0.95 } });
    // For large n, ln F is normal with a variance of 4/n.
    const ratio = Math.exp(1.644854 / Math.sqrt(summary.points));
    for (const s of fit.parameters[0].interval)
      expectNear(
        aucFit({ ...options, species: [{ s, D: { fit: 5e-11 } }] }).summary.rmsd / summary.rmsd - 1,
        ratio - 1,
        0.01,
      );
  });

  test("Monte Carlo agrees with the covariance, and its seed fixes it", () => {
    const run = (seed, monteCarlo) =>
      aucFit({ ...options, uncertainty: { monteCarlo, seed, intervals: false } }).fit;
    const { parameters, monteCarlo } = run(1, 150);
    for (const { key, standardError } of parameters)
      expectNear(monteCarlo[key].deviation, standardError, 0.2);
    expect(run(2, 4)).toEqual(run(2, 4));
    expect(run(2, 4).monteCarlo).not.toEqual(run(3, 4).monteCarlo);
  });
});

describe("equilibrium", () => {
  const column = { meniscus: 6.85 * cm, bottom: 7.2 * cm };
  const radius = between(6.88 * cm, 7.15 * cm, 90);
  const speeds = [8000, 12000, 18000].map((each) => each * rpm);
  const rateOf = (mass, speed) => (mass * (1 - 0.73 * 0.99823) * speed ** 2) / (2 * 8.314462618 * 293.15);
  const scansFrom = (profile) =>
    speeds.map((speed, j) => ({ speed, radius, signal: radius.map((r) => 0.03 + profile(r, speed, j)) }));
  const base = { equilibrium: true, noise: "baseline" };

  test("two masses from three speeds", () => {
    const data = scansFrom((r, speed, j) =>
      sum([20, 70].map((mass) => (0.3 + 0.1 * j) * Math.exp(rateOf(mass, speed) * (r * r - 0.0715 ** 2)))),
    );
    const { summary } = aucFit({
      ...base,
      scans: { data },
      species: [15, 100].map((fit) => ({ molarMass: { fit } })),
    });
    summary.species.forEach(({ molarMass }, k) => expectNear(molarMass, [20, 70][k], 1e-5));
    expectNear(summary.baseline, 0.03, 1e-4);
  });

  test("a dimerisation constant, by mass action", () => {
    const data = scansFrom((r, speed, j) => {
      const monomer = (0.5 + 0.1 * j) * Math.exp(rateOf(25, speed) * (r * r - 0.0715 ** 2));
      return monomer + 1.7 * monomer ** 2;
    });
    const found = aucFit({
      ...base,
      scans: { data },
      species: [{ molarMass: 25, oligomers: [{ size: 2, constant: { fit: 0.2 } }] }],
    });
    expectNear(valueOf(found, "species.0.oligomers.0.constant"), 1.7, 1e-5);
  });

  test("mass conservation finds the loading and the bottom", () => {
    const data = scansFrom((r, speed) => {
      const rate = rateOf(30, speed);
      const span = rate * (column.bottom ** 2 - column.meniscus ** 2);
      return (0.4 * span * Math.exp(rate * (r * r - column.meniscus ** 2))) / Math.expm1(span);
    });
    const { summary } = aucFit({
      ...base,
      scans: { data },
      massConservation: true,
      cell: { ...column, bottom: { fit: 7.17 * cm } },
      species: [{ molarMass: { fit: 20 } }],
    });
    expectNear(summary.signal, 0.4, 1e-5);
    expectNear(summary.bottom, column.bottom, 1e-6);
  });
});

describe("distributions", () => {
  test("D follows from s and the frictional ratio", () => {
    const [{ D }] = lamm({
      cell,
      rotor,
      species: [{ s: 6.6 * S, frictionalRatio: 1.595 }],
      output: { equilibrium: true },
    }).summary.species;
    expectNear(D, 3.7593e-11, 2e-5);
  });

  const data = scansOf(MIXTURE, noisy(0.005));
  const fitWith = (distribution, more) =>
    aucFit({
      cell,
      scans: { data },
      peaks: [
        [S, 5 * S],
        [5 * S, 10 * S],
      ],
      distribution: { range: [S, 10 * S], points: 46, frictionalRatio: 1.5, ...distribution },
      ...more,
    });
  const expectMixture = ({ peaks }, share = 0.01) =>
    peaks.forEach(({ s, signal }, k) => {
      expectNear(s, MIXTURE.species[k].s, share);
      expectNear(signal, MIXTURE.species[k].loading, 2 * share);
    });
  const plain = fitWith({ regularization: { method: "none" } });

  test("c(s) is the non-negative optimum over all the points", () => {
    const { s, signal } = plain.distribution;
    const residual = plain.fields.scans.flatMap((scan) => [
      ...scan.signal.map((value, i) => value - scan.fit[i]),
    ]);
    s.forEach((each, k) => {
      const column = scansOf({ species: [{ s: each, frictionalRatio: 1.5 }] }).flatMap((scan) => scan.signal);
      // The change in this amplitude alone that would fit best, which the solver's tolerance bounds.
      const pull =
        sum(column.map((value, i) => value * residual[i])) / sum(column.map((value) => value ** 2));
      expect(signal[k] > 0 ? Math.abs(pull) : pull).toBeLessThan(5e-5);
    });
    expectMixture(plain.summary);
  });

  test.for(["tikhonov", "maximum-entropy"])(
    "%s smooths until the rmsd has risen by the root of F",
    (method) => {
      const { summary, distribution } = fitWith({ regularization: { method, confidence: 0.95 } });
      expectNear(
        summary.rmsd / plain.summary.rmsd - 1,
        Math.expm1(1.644854 / Math.sqrt(summary.points)),
        0.01,
      );
      expect(Math.max(...distribution.signal)).toBeLessThan(0.8 * Math.max(...plain.distribution.signal));
      expect(Math.min(...distribution.signal)).toBeGreaterThanOrEqual(0);
      expectMixture(summary);
    },
  );

  test("on a logarithmic grid, f/f0 and the masses are found, and the density integrates to the signal", () => {
    const { summary, distribution } = fitWith({ spacing: "log", points: 80, frictionalRatio: { fit: 1.1 } });
    expectNear(summary.frictionalRatio, 1.5, 0.01);
    lamm({ cell, rotor, ...MIXTURE, output: { times: [1] } }).summary.species.forEach(({ molarMass }, k) =>
      expectNear(summary.peaks[k].molarMass, molarMass, 0.02),
    );
    const { s, density } = distribution;
    expectNear(
      sum(s.slice(1).map((each, k) => ((each - s[k]) * (density[k] + density[k + 1])) / 2)),
      0.9,
      0.01,
    );
  });

  test("a range that is too short is warned of, and one may start at 0", () => {
    expect(fitWith({ range: [S, 6 * S] }).warnings.join()).toMatch(/spike at its end, 6 S.*widen/);
    expectMixture(fitWith({ range: [0, 10 * S], points: 51 }, { noise: "time-invariant" }).summary);
  });

  test("ls-g*(s) recovers boundaries that do not diffuse, and their meniscus", () => {
    const steps = between(300, 3000, 15).map((time) => {
      const force = rotor.speed ** 2 * time;
      const spread = between(18 * S, 22 * S, 400);
      return {
        time,
        speed: rotor.speed,
        radius: RADII,
        signal: RADII.map((r) =>
          sum(
            spread.map((s) => (r > cell.meniscus * Math.exp(s * force) ? Math.exp(-2 * s * force) / 400 : 0)),
          ),
        ),
      };
    });
    const { summary } = aucFit({
      scans: { data: steps },
      window: [6.13 * cm, 7.1 * cm],
      cell: { meniscus: { fit: 6.09 * cm } },
      distribution: { method: "ls-g*(s)", range: [10.25 * S, 29.75 * S], points: 40 },
    });
    const [{ s, signal, width, molarMass }] = summary.peaks;
    expect(
      largestDifference([s / S, signal, width / S, summary.meniscus / cm], [20, 1, 4 / Math.sqrt(12), 6.1]),
    ).toBeLessThan(0.01);
    expect(molarMass).toBeNull();
  });

  test("particles that float have negative s", () => {
    const partialSpecificVolume = 1.08e-3;
    const floating = scansOf(
      { partialSpecificVolume, species: [{ s: -6 * S, frictionalRatio: 1.2 }] },
      { radii: between(6.2 * cm, 7.17 * cm, 195), ...noisy(0.005) },
    );
    const { summary } = aucFit({
      cell,
      partialSpecificVolume,
      scans: { data: floating },
      distribution: { range: [-12 * S, -S], points: 56 },
    });
    expectNear(summary.peaks[0].s, -6 * S, 0.003);
    expectNear(summary.frictionalRatio, 1.2, 0.02);
  });

  test("the spectrum tells two shapes apart, where c(s) has one", () => {
    const shapes = [
      { s: 3 * S, frictionalRatio: 1.2, loading: 0.3 },
      { s: 7 * S, frictionalRatio: 2.6, loading: 0.6 },
    ];
    const scans = { data: scansOf({ species: shapes }, noisy(0.003)) };
    const [single, both] = [{}, { spectrum: { frictionalRatio: [1, 3], points: [46, 11] } }].map((more) =>
      fitWith({ frictionalRatio: { fit: 1.5 } }, { scans, ...more }),
    );
    both.summary.peaks.forEach(({ frictionalRatio }, k) =>
      expectNear(frictionalRatio, shapes[k].frictionalRatio, 0.03),
    );
    expectMixture(both.summary);
    expectNear(both.summary.rmsd, 0.003, 0.03);
    expect(single.summary.rmsd).toBeGreaterThan(0.004);
    expect(renderReport(both)).toContain("Spectrum of size and shape");
  });

  test("Monte Carlo gives each peak a spread that holds the truth", () => {
    const { monteCarlo } = fitWith(
      { regularization: { method: "none" } },
      { uncertainty: { monteCarlo: 12 } },
    ).fit;
    MIXTURE.species.forEach(({ s }, k) =>
      expect(Math.abs(monteCarlo[`peaks.${k}.s`].mean - s)).toBeLessThan(
        5 * monteCarlo[`peaks.${k}.s`].deviation,
      ),
    );
    expect(monteCarlo["peaks.1.s"].deviation).toBeLessThan(0.01 * S);
  });
});

describe("boundary analyses", () => {
  const analyse = (species) =>
    aucFit({
      cell,
      species,
      scans: {
        data: scansOf(
          { species },
          { times: between(600, 9000, 57), radii: between(6.12 * cm, 7.12 * cm, 400), ...noisy(0.002) },
        ),
      },
      boundaryAnalysis: { methods: ["van-holde-weischet", "dc/dt"] },
    });

  test("one species is upright in van Holde-Weischet, and a Gaussian of its loading in dc/dt", () => {
    const {
      vanHoldeWeischet,
      timeDerivative: { s, density, times },
    } = analyse([{ s: 8 * S, D: 3e-11, loading: 0.8 }]);
    vanHoldeWeischet.s.forEach((each) => expectNear(each, 8 * S, 0.015));
    const moment = (power) =>
      sum(
        s.map((each, k) =>
          Math.abs(each - 8 * S) < 2.5 * S ? density[k] * (each - 8 * S) ** power * (s[1] - s[0]) : 0,
        ),
      );
    expectNear(moment(0), 0.8, 0.02);
    expect(Math.abs(moment(1) / moment(0))).toBeLessThan(0.1 * S);
    const time = sum(times) / times.length;
    expectNear(
      Math.sqrt(moment(2) / moment(0)),
      Math.sqrt(2 * 3e-11 * time) / (rotor.speed ** 2 * time * 6.35 * cm),
      0.1,
    );
  });

  test("two species are two steps", () => {
    const { fraction, s } = analyse([
      { s: 6 * S, D: 2e-11, loading: 0.5 },
      { s: 10 * S, D: 2e-11, loading: 0.5 },
    ]).vanHoldeWeischet;
    fraction.forEach(
      (share, k) => Math.abs(share - 0.5) > 0.15 && expectNear(s[k], share < 0.5 ? 6 * S : 10 * S, 0.03),
    );
  });
});

describe("with nothing but the files", () => {
  test.for([
    [
      "absorbance",
      {
        species: [
          [4.3, 0.7],
          [6.6, 0.1],
        ],
      },
    ],
    [
      "interference",
      {
        species: [
          [4.3, 1],
          [6.6, 0.1],
        ],
        optics: "interference",
      },
    ],
    ["no artefact to mark the meniscus", { species: [[5, 0.7]], artefacts: false }],
    ["scans that start beyond the meniscus", { species: [[5, 0.7]], artefacts: false, from: 6.15, to: 7.1 }],
    ["a peptide that never clears the meniscus", { species: [[0.8, 0.6]], end: 40000, speed: 60000 }],
    ["a short column", { species: [[4.5, 0.6]], meniscus: 6.75, end: 6000 }],
    ["a weak signal", { species: [[6, 0.03]], noise: 0.005 }],
    [
      "a second species far beyond the first range",
      {
        species: [
          [3, 0.6],
          [12, 0.2],
        ],
        speed: 40000,
        count: 30,
        end: 18000,
      },
    ],
  ])("%s", ([, run]) => {
    const { summary, chosen } = aucFit({ scans: { data: readScans("", velocityRun(run)).scans } });
    const { meniscus = 6.1, species } = run;
    expect(Math.abs(summary.meniscus / cm - meniscus)).toBeLessThan(0.002);
    expect(chosen.window[0] / cm).toBeGreaterThan(meniscus + 0.01);
    species.forEach(([s, loading], k) => {
      expectNear(summary.peaks[k].s, s * S, 0.01);
      expectNear(summary.peaks[k].signal, loading, 0.04);
    });
  });

  test.for([
    [false, undefined],
    [true, undefined],
    [false, "first"],
  ])("intensities become absorbance (swapped %s, sector %s)", ([isSwapped, sector]) => {
    const files = scansOf(ONE).map(({ time, omega2t, radius, signal }, j) => {
      const rows = signal.map((absorbance, i) => {
        const lamp = 9000 * (1 + 0.2 * Math.sin(i / 9)) * (1 + 0.02 * (j % 2));
        const sectors = [lamp * 10 ** -absorbance, lamp];
        return [radius[i] / cm, ...(isSwapped ? sectors.reverse() : sectors)];
      });
      return [fileName(j + 1, "RI1"), beckmanText({ letter: "I", speed: 45000, time, omega2t, rows })];
    });
    const [found] = aucFit({
      ...FIT_ONE,
      window: [6.13 * cm, 7.1 * cm],
      scans: { data: readScans("", Object.fromEntries(files)).scans, sector },
    }).summary.species;
    expectNear(found.s, 5 * S, 1e-3);
    expectNear(found.signal, 0.8, 1e-3);
  });

  test("a cell of buffer is an error, not a distribution", () => {
    expect(
      failureOf(() => aucFit({ scans: { data: readScans("", velocityRun({ species: [[4, 0]] })).scans } }))
        .message,
    ).toMatch(/No boundary is seen/);
  });
});

const data = scansOf(ONE, { times: [1000, 2000, 3000] });

test("a fit can be cancelled", () => {
  const stop = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0.3 && stop.abort();
  expect(
    failureOf(() => aucFit({ ...FIT_ONE, scans: { data } }, { signal: stop.signal, onProgress })).code,
  ).toBe("aborted");
});

test("a scan with a spike is named, and can be left out", () => {
  const spiked = scansOf(ONE, noisy(0.003)).map((scan, j) => ({
    ...scan,
    signal: scan.signal.with(50, j === 6 ? 2 : scan.signal[50]),
  }));
  const [all, rest] = [[], [7]].map((exclude) => aucFit({ ...FIT_ONE, scans: { data: spiked, exclude } }));
  expect([all.warnings, rest.warnings]).toEqual([[expect.stringContaining("scans.exclude: [7]")], []]);
  expectNear(rest.summary.rmsd, 0.003, 0.05);
});

test("one scan with a row missing does not make the others be interpolated", () => {
  const [first, ...rest] = scansOf(ONE, noisy(0.003));
  const short = { ...first, radius: first.radius.toSpliced(9, 1), signal: first.signal.toSpliced(9, 1) };
  const { scans } = aucFit({ ...FIT_ONE, scans: { data: [short, ...rest] }, noise: "time-invariant" }).fields;
  expect([...scans[1].signal]).toEqual(rest[0].signal);
});

test("a start that is far too blunt for many points still ends at the sharp boundary", () => {
  const sharp = scansOf(
    { species: [{ s: 12 * S, D: 4e-12 }] },
    { times: between(400, 5000, 20), radii: between(6.11 * cm, 7.1 * cm, 1500), ...noisy(0.002) },
  );
  const { summary, fit } = aucFit({
    cell,
    scans: { data: sharp },
    species: [{ s: { fit: 11 * S }, D: { fit: 2e-10 } }],
  });
  expectNear(summary.species[0].D, 4e-12, 0.003);
  expectNear(fit.sumOfSquares, summary.points * summary.rmsd ** 2, 1e-4);
});

test("a parameter that stops at its bound is warned of", () => {
  expect(
    aucFit({ cell, scans: { data }, species: [{ s: { fit: 3 * S, max: 4 * S }, D: 5e-11 }] }).warnings,
  ).toEqual([expect.stringMatching(/^species.0.s stopped at its upper bound, 4 S/)]);
});

test.for([
  [{ window: ["5 cm", "7 cm"] }, /^window: .*outside the data.*cover 6.13 to 7.1 cm/],
  [{ window: ["7 cm", "6.5 cm"] }, /^window: .*lower first/],
  [{ window: ["6.2 cm", "7 cm"], cell: { ...cell, meniscus: "6.3 cm" } }, /^window: .*outside the liquid/],
  [{ scans: { folder: "run" } }, /^scans.folder: .*readScans/],
  [{ scans: {} }, /^scans: Give one of/],
  [{ scans: { data: [{ ...data[0], signal: [1, 2] }] } }, /^scans.data.0.signal: .*2 values for 195 radii/],
  [{ scans: { data: [{ ...data[0], signal: data[0].signal.with(3, NaN) }] } }, /^scans.data.0.signal.3: /],
  [{ scans: { data: [{ ...data[0], speed: undefined }] } }, /^rotor: /],
  [{ scans: { data: [data[0]] }, noise: "time-invariant" }, /^scans: .*too few/],
  [{ weights: "deviation" }, /^weights: scan 1 has no deviations/],
  [{ noise: ["time-invarient"] }, /^noise.0: .*Did you mean "time-invariant"/],
  [{ distribution: {} }, /^distribution: .*cannot go with species/],
  [{ species: undefined, equilibrium: true }, /^equilibrium: This needs species/],
  [{ species: undefined, distribution: { range: ["1 s", "10 s"] } }, /^distribution.range: .*capital/],
  [{ species: [{ s: { fit: "4 S", min: "5 S" }, D: 5e-11 }] }, /^species.0.s: The start/],
])("bad options are refused (%#)", ([change, message]) => {
  expect(failureOf(() => aucFit({ ...FIT_ONE, scans: { data }, ...change })).message).toMatch(message);
});
