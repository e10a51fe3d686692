// By the clock: importing the module that is named, and then a first small solve, which compiles the Wasm.
import { performance } from "node:perf_hooks";

const start = performance.now();
const { darcy } = await import(process.argv[2]);
const imported = performance.now();
const { summary } = darcy({
  domain: { size: [2, 1], cells: [40, 20] },
  fluid: { viscosity: "1 cP" },
  rock: { permeability: { formula: "x < 1 ? 4e-12 : 1e-12" } },
  boundary: { xmin: { pressure: "1 bar" }, xmax: { pressure: 0 } },
});
const solved = performance.now();
console.log(
  JSON.stringify({
    seconds: (solved - start) / 1e3,
    solving: (solved - imported) / 1e3,
    outflow: summary.outflow.xmax,
  }),
);
