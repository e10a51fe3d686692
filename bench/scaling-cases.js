// A case of every model, made from a bundled example and cut short. `set` gives it `times` as many cells as usual.

/** By algorithm, how much the time for a cell and step and the memory for a cell must grow with ten times the cells. */
export const NEEDS = {
  explicit: { time: 1, memory: 1 },
  banded: { time: 1, memory: 1 },
  multigrid: { time: 1, memory: 1 },
  "Gram matrix": { time: 1, memory: 1 },
  // The iterations on modified incomplete factors grow with the root of the cells along a side.
  "incomplete factors": { time: 10 ** 0.25, memory: 1 },
  // n^1.5 operations and n log n entries.
  "2D factors": { time: Math.sqrt(10), memory: 1.3 },
};

const finer = (cells, times) => cells.map((along) => Math.round(along * times ** (1 / cells.length)));
const grid = (cells, more) => (times) => ({ "domain.cells": finer(cells, times), ...more });

export const CASES = {
  "darcy, grid": { example: "river-sands", algorithm: "multigrid", set: grid([300, 150]) },
  "darcy, mesh": {
    example: "dam-seepage",
    algorithm: "2D factors",
    set: (times) => ({ "adapt.cells": Math.round(8000 * times) }),
  },
  upscale: {
    example: "shale-barriers",
    algorithm: "multigrid",
    set: (times) => ({
      domain: { size: ["100 m", "100 m", "20 m"], cells: finer([50, 50, 20], times) },
      rock: { permeability: { formula: "10^(2 + 2 * sin(x / 7 + z) * cos(y / 9 - z / 2))", unit: "mD" } },
    }),
  },
  transport: {
    example: "plume-capture",
    algorithm: "incomplete factors",
    set: grid([160, 80], { output: {} }),
  },
  miscible: {
    example: "viscous-fingers",
    algorithm: "multigrid",
    set: grid([64, 64], { "time.end": "30 day" }),
  },
  waterflood: {
    example: "polymer-flood",
    algorithm: "multigrid",
    set: grid([80, 60], { "time.end": "500 day", "schedule.1.time": "450 day" }),
  },
  acidizing: {
    example: "acid-core",
    algorithm: "multigrid",
    set: grid([100, 40], { "injection.velocity": "1 cm/min", "time.poreVolumes": 0.5 }),
  },
  migration: {
    example: "fill-and-spill",
    algorithm: "multigrid",
    set: grid([60, 40], { "time.end": "2 Myr" }),
  },
  stokes: { example: "driven-cavity", algorithm: "multigrid", set: grid([8, 8, 8]) },
  "stokes-darcy": {
    example: "stream-plume",
    algorithm: "2D factors",
    set: (times) => ({
      "domain.cells": finer([8, 8], times).map((along) => 2 * along),
      "time.end": 0.3,
      output: {},
    }),
  },
  "settling, batch": {
    example: "cylinder-test",
    algorithm: "banded",
    set: (times) => ({ "method.cells": Math.round(360 * times) }),
  },
  "settling, thickener": {
    example: "storm-clarifier",
    algorithm: "banded",
    set: (times) => ({ "method.cells": Math.round(600 * times), "time.end": "4 h" }),
  },
  "suspension, mesh": {
    example: "gravity-current",
    algorithm: "2D factors",
    set: grid([12, 50], { time: { end: "20 s", step: "2 s" }, output: {} }),
  },
  "suspension, channel": {
    example: "boycott",
    algorithm: "2D factors",
    set: grid([32, 128], { "time.end": "10 s", "method.scheme": "godunov" }),
  },
  estuary: {
    example: "river-mouth",
    algorithm: "explicit",
    set: (times) => ({
      "domain.cellSize": `${65 / Math.sqrt(times)} m`,
      "domain.zones.0.cellSize": `${30 / Math.sqrt(times)} m`,
      "time.end": "100 s",
    }),
  },
  lamm: {
    example: "monomer-dimer",
    algorithm: "banded",
    set: (times) => ({ "solver.elements": Math.round(800 * times) }),
  },
  // Its cells are the points of the scans.
  "auc-fit": {
    example: "antibody-aggregates",
    algorithm: "Gram matrix",
    cellsOf: (set) => 50 * set["scans.simulate.radii.count"],
    set: (times) => ({
      "scans.simulate.radii.count": Math.round(600 * times),
      "cell.meniscus": "6.05 cm",
      "distribution.frictionalRatio": 1.55,
    }),
  },
};
