// Real ultracentrifuge runs, against a separate implementation's fits and those that SEDFIT's authors published.
import { join } from "node:path";
import { aucFit, inspectScans, units } from "siltflow";
import { disk, loadScans, runCaseFile } from "siltflow/node";
import { beforeEach, expect, test } from "vitest";
import { cli, expectNear, largestDifference, needs, outputOf, scratchFolder } from "./support.js";

const { SILTFLOW_DATA } = process.env;
const { cm, S } = units;
const igg = () => join(SILTFLOW_DATA, "auc/igg-velocity");
const equilibrium = () => join(SILTFLOW_DATA, "auc/dna-protein-equilibrium");

if (!SILTFLOW_DATA) process.stderr.write("Tests on real scans are skipped: SILTFLOW_DATA is not set.\n");
beforeEach((context) => needs(context, SILTFLOW_DATA, "SILTFLOW_DATA"));

const expectWithin = (actual, expected, tolerance) => expectNear(actual, expected, tolerance / expected);

function fitIgg(every, options) {
  return aucFit({
    scans: { data: loadScans(igg(), { every }).scans },
    window: ["6.0957 cm", "7.1425 cm"],
    cell: { meniscus: { fit: "6.075 cm" }, bottom: "7.1925 cm" },
    buffer: { temperature: "20 degC" },
    ...options,
  });
}

const ONE_SPECIES = { species: [{ s: { fit: "6 S" }, D: { fit: "5e-7 cm2/s" } }] };

test.for([
  [1, 6.61, 4.135e-11, 6.0735, 0.3238, 0.003079],
  [3, 6.616, 4.128e-11, 6.0732, 0.3237, 0.003039],
])("one species in every %d scans of the antibody", ([every, s, D, meniscus, signal, rmsd]) => {
  const { summary, settings } = fitIgg(every, ONE_SPECIES);
  expectWithin(summary.species[0].s / S, s, 0.005);
  expectNear(summary.species[0].D, D, 0.01);
  expectWithin(summary.meniscus / cm, meniscus, 0.0005);
  expectNear(summary.signal, signal, 0.005);
  expectNear(summary.rmsd, rmsd, 0.003);
  expectWithin(settings.rotor[1].from, 144.17, 0.005);
});

test("without radially invariant noise, the fringe jumps are left", () => {
  const { summary, warnings } = fitIgg(1, {
    species: [{ s: "6.61 S", D: 4.135e-11 }],
    noise: "time-invariant",
  });
  // The jumps drift against the boundary, so no positive amount helps. NumPy gives this spread about each radius's mean.
  expectNear(summary.rmsd, 0.398159, 1e-5);
  expect(warnings.join()).toMatch(/finds none of c1/);
});

test("the amplitudes of the four published species", () => {
  const species = [
    [6.595, 150],
    [9.424, 300],
    [15.802, 450],
    [0.448, 9.889],
  ].map(([s, molarMass]) => ({ s: s * S, molarMass }));
  const { summary } = fitIgg(1, { species, cell: { meniscus: "6.0714 cm", bottom: "7.1925 cm" } });
  expect(summary.points).toBe(339_678);
  expectNear(summary.signal, 0.3586, 0.005);
  expect(
    largestDifference(
      summary.species.slice(1).map(({ share }) => share),
      [0.0323, 0.0136, 0.0657],
    ),
  ).toBeLessThan(0.002);
  expectNear(summary.rmsd, 0.002608, 0.003);
});

test.for([
  [{ method: "none" }, 0.002592, 6.6, 0.3141],
  [{ confidence: 0.683 }, 0.002595, 6.601, 0.3147],
  [{ confidence: 0.95 }, 0.002604, 6.604, 0.3156],
])("c(s) with the regularization %j", ([regularization, rmsd, s, signal]) => {
  const { summary } = fitIgg(3, {
    distribution: { range: ["0.1 S", "15 S"], points: 150, regularization },
    peaks: [
      ["5.5 S", "7.8 S"],
      ["7.9 S", "11 S"],
    ],
  });
  const [monomer, dimer] = summary.peaks;
  expect(summary.points).toBe(114_228);
  expectWithin(summary.frictionalRatio, 1.595, 0.02);
  expectWithin(summary.meniscus / cm, 6.0711, 0.0005);
  expectNear(summary.rmsd, rmsd, 0.003);
  expectWithin(monomer.s / S, s, 0.01);
  expectNear(monomer.signal, signal, 0.01);
  expectWithin(dimer.s / S, 9.17, 0.2);
  expectNear(dimer.signal, 0.0127, 0.1);
});

test("the two reference cases", () => {
  const run = (name) => runCaseFile(join(SILTFLOW_DATA, "../cases", name));
  const { summary } = run("igg.yaml");
  expectNear(summary.rmsd, 0.002595, 0.003);
  expectNear(summary.peaks[0].s, 6.6 * S, 0.003);
  const { concentration } = run("lamm.yaml").profiles[0];
  expect(
    largestDifference(concentration.slice(0, 5), [0.04973, 0.22451, 0.45103, 0.73134, 0.8801]),
  ).toBeLessThan(2e-4);
  expectNear(concentration[5], 720.992, 0.001);
});

test("siltflow auc finds the antibody unaided", () => {
  const { summary } = JSON.parse(outputOf(process.execPath, [cli, "auc", igg(), "--json"], scratchFolder()));
  expectWithin(summary.peaks[0].s / S, 6.6, 0.03);
  expectWithin(summary.meniscus / cm, 6.071, 0.002);
});

test.for([
  [1, [35, 62, 89], "6.73 cm", 629, 6.255, 0.00729],
  [2, [34, 61, 88], "6.74 cm", 624, 2.357, 0.00563],
])("cell %d at equilibrium, at three speeds", ([cell, numbers, from, points, buoyantMass, rmsd]) => {
  const { summary, fields } = aucFit({
    // The last scan at each speed is chosen without being named.
    scans: { data: loadScans(equilibrium(), { cell, wavelength: cell === 1 ? "260 nm" : "280 nm" }).scans },
    window: [from, "7.12 cm"],
    equilibrium: true,
    buffer: { density: "1.00379 g/ml" },
    partialSpecificVolume: "0.743 ml/g",
    species: [{ buoyantMass: { fit: "4 kDa" } }],
  });
  expect([fields.scans.map(({ number }) => number), summary.points]).toEqual([numbers, points]);
  expectNear(summary.species[0].buoyantMass, buoyantMass, 0.005);
  expectNear(summary.rmsd, rmsd, 0.005);
  if (cell === 2) expectNear(summary.species[0].molarMass, 9.27, 0.005);
});

test("the equilibrium folder is six whole series, and none is taken for a velocity run", () => {
  const { summary, warnings } = inspectScans(equilibrium(), disk);
  expect([summary.series.map(({ scans }) => scans), warnings]).toEqual([Array(6).fill(30), []]);
  for (const { cell, wavelength } of summary.series) {
    expect(() => aucFit({ scans: { data: loadScans(equilibrium(), { cell, wavelength }).scans } })).toThrow(
      /equilibrium: true/,
    );
  }
});
