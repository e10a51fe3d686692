// Times the first batch test of a process, with the arguments and output of godunov.c. With 0 cells it chooses its own.
import { settling } from "siltflow";

const [cells, ...times] = process.argv.slice(2).map(Number);
const before = process.cpuUsage();
const { series, diagnostics } = settling({
  vessel: { height: 0.8 },
  solids: { density: 2650 },
  liquid: { density: 1000 },
  gravity: 9.81,
  initial: 0.08,
  velocity: { law: "richardson-zaki", terminal: 6e-4, exponent: 12 },
  stress: { law: "power", gelPoint: 0.23, scale: 5, exponent: 8 },
  method: { cells: cells || undefined },
  output: { times },
});
const { user, system } = process.cpuUsage(before);
console.log(
  JSON.stringify({
    heights: series.interfaceHeight,
    seconds: (user + system) / 1e6,
    cells: diagnostics.cells,
  }),
);
