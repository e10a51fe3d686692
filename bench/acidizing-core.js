// Times one core to breakthrough: node acidizing-core.js NX NY NZ
import { acidizing } from "../dist/index.js";

const start = process.cpuUsage();
const { summary, diagnostics } = acidizing({
  domain: { size: ["8 cm", "4 cm", "4 cm"], cells: process.argv.slice(2).map(Number) },
  rock: {
    porosity: 0.2,
    permeability: "5 mD",
    heterogeneity: { amplitude: 0.15, correlationLength: "1.5 mm" },
  },
  acid: { strength: "15 %" },
  reaction: { preset: "hcl-limestone" },
  dispersion: { longitudinal: "0.1 mm" },
  injection: { velocity: "2 cm/min" },
});
const { user, system } = process.cpuUsage(start);
const { cells, steps, iterations, massBalance } = diagnostics;
const { poreVolumes } = summary.breakthrough;
const bytes = 1024 * process.resourceUsage().maxRSS;
console.log(
  JSON.stringify({
    seconds: (user + system) / 1e6,
    cells,
    steps,
    iterations,
    massBalance,
    poreVolumes,
    bytes,
  }),
);
