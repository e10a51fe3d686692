// Times one upscale along x, with the arguments and output of the hypre driver: FILE NX NY NZ DX DY DZ.
import { readFileSync } from "node:fs";
import { upscale } from "siltflow";

const [file, ...numbers] = process.argv.slice(2);
const [cells, widths] = [numbers.slice(0, 3).map(Number), numbers.slice(3).map(Number)];
const count = cells[0] * cells[1] * cells[2];
const { buffer, byteOffset } = readFileSync(file);
const [x, y, z] = [0, 1, 2].map((axis) => new Float64Array(buffer, byteOffset + 8 * count * axis, count));

// Compiling the kernels is a fixed cost, which would make a small grid look slow and so flatter the scaling.
upscale({ domain: { size: [1, 1, 1], cells: [20, 20, 20] }, rock: { permeability: x.subarray(0, 8000) } });

const [cpuBefore, bytesBefore] = [process.cpuUsage(), process.memoryUsage.rss()];
const { summary, diagnostics } = upscale({
  domain: { size: cells.map((each, axis) => each * widths[axis]), cells },
  rock: { permeability: { x, y, z } },
  axes: "x",
});
const { user, system } = process.cpuUsage(cpuBefore);
console.log(
  JSON.stringify({
    seconds: (user + system) / 1e6,
    bytes: 1024 * process.resourceUsage().maxRSS - bytesBefore,
    iterations: diagnostics.iterations,
    residual: diagnostics.residual,
    permeability: summary.permeability.x,
  }),
);
