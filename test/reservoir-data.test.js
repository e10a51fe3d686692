// Public reservoir models, against values computed with SciPy and hypre for the same scheme.
import { join } from "node:path";
import { inspectDeck, units, upscale } from "siltflow";
import { disk, loadRock, runCaseFile } from "siltflow/node";
import { beforeEach, expect, test } from "vitest";
import { expectNear, needs } from "./support.js";

const { SILTFLOW_DATA } = process.env;
const { ft, mD, bar } = units;
const path = (name) => join(SILTFLOW_DATA, "reservoir", name);
const MODEL_1 = "spe10-model1/SPE10_MODEL1.DATA";
const MODEL_1_CORNER_POINT = "spe10-model1/SPE10_MODEL1_CP.DATA";
const MODEL_2 = "spe10-model2/SPE10_MODEL2.DATA";

if (!SILTFLOW_DATA)
  process.stderr.write("Tests on real reservoir data are skipped: SILTFLOW_DATA is not set.\n");
beforeEach((context) => needs(context, SILTFLOW_DATA, "SILTFLOW_DATA"));

function expectPermeability({ domain, rock }, expected) {
  const { summary, diagnostics } = upscale({ domain, rock, axes: Object.keys(expected) });
  for (const [axis, value] of Object.entries(expected)) {
    expectNear(summary.permeability[axis] / mD, value, 1e-6);
    expect(summary.bounds[axis].harmonic / mD).toBeLessThan(value * (1 + 1e-6));
    expect(summary.bounds[axis].arithmetic / mD).toBeGreaterThan(value * (1 - 1e-6));
    expect(diagnostics.axes[axis].iterations).toBeLessThan(55);
  }
}

test.each([
  [MODEL_1, {}, { x: 119.64563, y: 162.89748, z: 2.8500082 }],
  [MODEL_1_CORNER_POINT, {}, { x: 119.64563, y: 162.89748, z: 2.8500082 }],
  [MODEL_2, {}, { x: 68.252949, y: 58.79842, z: 0.044344134 }],
  [MODEL_2, { layers: "1-35" }, { x: 91.839172, y: 52.755122, z: 0.184182 }],
  [MODEL_2, { layers: "36-85" }, { x: 49.045703, y: 61.132941, z: 0.035603588 }],
  [MODEL_2, { layers: 1 }, { x: 22.492569, y: 1.3900563 }],
  [MODEL_2, { layers: 35 }, { x: 41.678041, y: 5.5731959 }],
  [MODEL_2, { layers: 36 }, { x: 0.44024984, y: 0.25333446 }],
  [MODEL_2, { layers: 20 }, { x: 64.339432, y: 23.857909 }],
  [MODEL_2, { layers: 85 }, { x: 79.999166, y: 96.824444 }],
  ["spe10-model2/LAYER20.DATA", {}, { x: 64.339432, y: 23.857909 }],
  ["spe10-model2/LAYER85.DATA", {}, { x: 79.999166, y: 96.824444 }],
  ["egg/EGG_MODEL_FLOW.DATA", { allCells: true }, { x: 705.60355, y: 1006.4163, z: 109.02808 }],
  ["decks/EightCells.grdecl", {}, { x: 8.749734, y: 8.6285001, z: 6.4030275 }],
  ["decks/27cellsAniso.grdecl", {}, { x: 6775.8003, y: 8708.0827, z: 1.9333908 }],
  ["decks/SPE1CASE2_2P.DATA", {}, { x: 215, z: 112.35955 }],
])("effective permeability of %s %j", (name, selection, expected) =>
  expectPermeability(loadRock(path(name), selection), expected),
);

test.each([
  [2, { x: 124.78654, z: 2.92303 }],
  [3, { x: 126.53724, z: 2.9504792 }],
])("SPE10 model 1 with its cells split in %d", (split, expected) => {
  const { x: values } = loadRock(path(MODEL_1)).rock.permeability;
  const permeability = (x, _y, z) => values[Math.floor(x / 25) + 100 * Math.floor(z / 2.5)];
  expectPermeability(
    { domain: { size: [2500, 25, 50], cells: [100 * split, 1, 20 * split] }, rock: { permeability } },
    expected,
  );
});

const modelOne = {
  "arrays.PERMX.min": 0.001 * mD,
  "arrays.PERMX.max": 998.9154 * mD,
  "arrays.PERMX.mean": 162.8975 * mD,
  poreVolume: 0.2 * 2500 * 25 * 50 * ft ** 3,
};
const polymer = { activeCells: 2883, poreVolume: 1383840, "arrays.PERMZ.mean": 100 * mD };

test.each([
  [MODEL_1, modelOne],
  [MODEL_1_CORNER_POINT, modelOne],
  [
    MODEL_2,
    {
      "arrays.PERMY.mean": 355.59151 * mD,
      "arrays.PERMZ.min": 6.65e-8 * mD,
      "arrays.PERMZ.mean": 58.433125 * mD,
      "arrays.PORO.mean": 0.17059677,
      activeCells: 1122000,
    },
  ],
  ["spe10-model2/LAYER20.DATA", { "arrays.PORO.min": 0.001 }],
  ["spe10-model2/LAYER85.DATA", { "arrays.PORO.min": 0.001 }],
  [
    "egg/EGG_MODEL_FLOW.DATA",
    {
      activeCells: 18553,
      "arrays.PERMX.min": 81.8 * mD,
      "arrays.PERMX.mean": 1137.2569 * mD,
      "arrays.PERMZ.mean": 113.72569 * mD,
    },
  ],
  ["polymer/POLYMER.DATA", polymer],
  ["polymer/POLYMER_FLOW.DATA", polymer],
  ["polymer/1D_FLOODING.DATA", { activeCells: 400, poreVolume: 720, "arrays.PRESSURE.mean": 280 * bar }],
  ["decks/SPE1CASE2_2P.DATA", { poreVolume: 3e9 * ft ** 3 }],
  [
    "decks/spe9/SPE9.DATA",
    {
      "arrays.TOPS.min": 9000 * ft,
      "arrays.PERMX.mean": 108.0824 * mD,
      "arrays.PERMZ.mean": 1.080824 * mD,
      poreVolume: 2.542914e9 * ft ** 3,
    },
  ],
  [
    "decks/BOXTEST1",
    {
      "arrays.PERMY.mean": 2 * mD,
      "arrays.PERMZ.mean": 0.25 * mD,
      "arrays.PORO.mean": 0.25,
      "arrays.FIPNUM.mean": (8 * 40 + 992 * 4) / 1000,
      "arrays.NTG.max": 8.5,
    },
  ],
  ["decks/EightCells.grdecl", { poreVolume: 0.17625 }],
  ["decks/27cellsAniso.grdecl", { "arrays.PORO.mean": 0.14399803 }],
])("what is in %s", (name, expected) => {
  const { summary } = inspectDeck(path(name), disk);
  for (const [key, value] of Object.entries(expected))
    expectNear(
      key.split(".").reduce((part, step) => part[step], summary),
      value,
      1e-6,
    );
});

test("an unknown keyword is listed, and dip is not passed over in silence", () => {
  expect(loadRock(path("decks/EightCells.grdecl")).ignored).toEqual(["RHO"]);
  expect(loadRock(path("decks/spe9/SPE9.DATA")).warnings.join()).toMatch(/not level.* 370.8 m/);
});

test("the reference column case", () => {
  const { summary, probes } = runCaseFile(join(SILTFLOW_DATA, "../cases/darcy-column.yaml"));
  expectNear(summary.outflow.xmax, 1.9738466e-3, 1e-6);
  expectNear(summary.outflow.xmin, -1.9738466e-3, 1e-6);
  expectNear(probes[0].pressure, 89500, 1e-6);
});
