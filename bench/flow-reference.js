// The public decks that OPM Flow's answers are kept for, under the data's folder `reservoir`.
import { readFileSync } from "node:fs";
import { units } from "siltflow";

/** `volume` is the deck's unit in m³, and `tolerance` the share by which the oil produced may differ. */
export const FLOODS = {
  Egg: {
    deck: "egg/EGG_MODEL_FLOW.DATA",
    reference: "egg/flow-reference-10day.csv",
    volume: 1,
    tolerance: 0.01,
  },
  "SPE10 layer 20": {
    deck: "spe10-model2/LAYER20.DATA",
    reference: "spe10-model2/LAYER20-flow-reference.csv",
    volume: units.bbl,
    tolerance: 0.02,
  },
  "SPE10 layer 85": {
    deck: "spe10-model2/LAYER85.DATA",
    reference: "spe10-model2/LAYER85-flow-reference-5day.csv",
    volume: units.bbl,
    tolerance: 0.02,
  },
  Polymer: {
    deck: "polymer/POLYMER_FLOW.DATA",
    reference: "polymer/flow-reference.csv",
    volume: 1,
    tolerance: 0.05,
  },
};

/** In SI. */
export function readReference(path, volume) {
  const [names, ...rows] = readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const column = (name, unit) => rows.map((row) => unit * row[names.indexOf(name)]);
  return {
    time: column("TIME", units.day),
    oilProduced: column("FOPT", volume),
    waterProduced: column("FWPT", volume),
  };
}

export const largestShare = (ours, reference) =>
  Math.max(...reference.map((value, row) => Math.abs(ours[row] / value - 1)));
