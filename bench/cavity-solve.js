// Times the lid-driven cavity on the unit cube: SCHEME CUBES_PER_SIDE.
import { stokes } from "siltflow";

const [scheme, side] = process.argv.slice(2);
const { diagnostics } = stokes({
  domain: { size: [1, 1, 1], cells: Array(3).fill(Number(side)) },
  fluid: { viscosity: 0.005 },
  boundary: { zmax: { velocity: { x: { formula: "16 * x * (1 - x) * y * (1 - y)" } } } },
  method: { scheme },
});
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
console.log(
  JSON.stringify({ seconds: (userCPUTime + systemCPUTime) / 1e6, bytes: 1024 * maxRSS, ...diagnostics }),
);
