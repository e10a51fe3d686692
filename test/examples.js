import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./support.js";

/** Values for `--set` that shorten the examples which take up to a minute as they are. */
export const SHORTENED = {
  "acid-core": ["domain.cells=[10, 4]", "injection.velocity.count=3"],
  "acid-plug": ["domain.cells=[8, 5, 5]"],
  "acid-well": ["domain.cells=[4]", "output.times=[]"],
  boycott: ["domain.cells=[8, 32]", "time.end=30 s"],
  "fill-and-spill": ["domain.cells=[24, 16]", "time.tolerance=0.02"],
  "gravity-current": ["domain.cells=[3, 10]", "time.tolerance=0.05"],
  "river-mouth": ["time.end=20 s"],
  "round-clarifier": ["domain.cellSize=2 m", "time.tolerance=0.1"],
  "tilted-cylinder": ["domain.cellSize=2 cm", "domain.layers=3", "time.tolerance=0.05"],
};

/** An example of each model, with the values that make it take a few hundredths of a second. */
export const SMALL = {
  "river-sands": ["domain.cells=[30, 15]"],
  "shale-barriers": ["axes=z"],
  "tracer-column": ["domain.cells=[50]"],
  "gravity-override": ["domain.cells=[15, 5]"],
  "layered-deck": ["time.end=60 day"],
  "acid-well": SHORTENED["acid-well"],
  "fill-and-spill": SHORTENED["fill-and-spill"],
  "driven-cavity": ["domain.cells=[3, 3, 3]"],
  "stream-plume": ["domain.cells=[4, 4]"],
  "cylinder-test": ["method.cells=60"],
  "gravity-current": SHORTENED["gravity-current"],
  "river-mouth": ["time.end=4 s"],
  "monomer-dimer": ["solver.tolerance=0.01"],
  "antibody-aggregates": ["distribution.points=24"],
};

export const smallCases = Object.entries(SMALL).map(([name, changes]) => ({
  path: `${name}.yaml`,
  set: Object.fromEntries(changes.map((change) => change.split("="))),
}));

const folder = join(root, "examples");

/** The text of every example and of the files that they name. */
export const exampleTexts = Object.fromEntries(
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => [name, readFileSync(join(folder, name), "utf8")]),
);
