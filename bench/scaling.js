// How the time for a cell and step, and the memory for a cell, grow with ten times the cells.
import { here, measure, report } from "./harness.js";
import { CASES, NEEDS } from "./scaling-cases.js";

/** Over what the algorithm needs. The larger run's data no longer fit the caches, and Wasm memory grows by doubling. */
const ALLOWED = { time: 2, memory: 1.5 };

const rounded = (value) => Number(value.toPrecision(2));

export function scaling() {
  const [table, larger, targets] = [{}, {}, []];
  for (const [name, { algorithm }] of Object.entries(CASES)) {
    console.error(name);
    const runs = ["1", "10"].map((times) => measure(process.execPath, here("scaling-solve.js"), name, times));
    const costs = {
      time: runs.map(({ seconds, cells, steps }) => (1e6 * seconds) / (cells * steps)),
      memory: runs.map(({ bytes, cells }) => bytes / 1e3 / cells),
    };
    larger[name] = runs[1];
    table[name] = {
      algorithm,
      cells: runs.map(({ cells }) => cells).join(", "),
      steps: runs.map(({ steps }) => steps).join(", "),
      "µs a cell and step": costs.time.map(rounded).join(", "),
      "kB a cell": costs.memory.map(rounded).join(", "),
    };
    for (const [what, [usual, large]] of Object.entries(costs))
      targets.push([
        `${name}, growth of ${what}`,
        large / usual,
        rounded(ALLOWED[what] * NEEDS[algorithm][what]),
      ]);
  }
  console.table(table);
  report(larger, targets, "CPU s, the larger run");
}
