// Times Example 1 (still) or Example 3 (coupled) of Bürger, Ruiz-Baier, Schneider and Torres, with a scheme's defaults.
import { writeFileSync } from "node:fs";
import { suspension, units } from "siltflow";

const [kind, scheme, level, file] = process.argv.slice(2);
const flow = kind === "coupled";
const before = process.cpuUsage();
const { summary, diagnostics, fields } = suspension({
  domain: { size: [2, 10], cells: [2 ** level, 2 ** level] },
  tilt: flow ? "45 deg" : "30 deg",
  solids: { density: 1 + (9000 * 0.67) / units.gravity },
  liquid: { density: 1, viscosity: 1 },
  velocity: { law: "richardson-zaki", terminal: 1, exponent: 2 },
  mixture: { viscosity: { exponent: 2 } },
  initial: 0.2,
  time: { end: flow ? 1.5 : 8 },
  method: { scheme, flow },
  output: { times: [] },
});
const { user, system } = process.cpuUsage(before);
const bytes = 1024 * process.resourceUsage().maxRSS;
writeFileSync(file, fields.concentration);
console.log(
  JSON.stringify({ seconds: (user + system) / 1e6, bytes, peakSpeed: summary.peakSpeed, diagnostics }),
);
