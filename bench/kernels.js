// The products against the bandwidth of memory, and what SIMD gives in the cache.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { word } from "../dist/bindings/instance.js";
import { Workspace } from "../dist/bindings/workspace.js";
import { loadMatrix } from "../dist/src/solvers/sparse-matrix.js";
import { bestOf, build, buildPeer, cpuSecondsOf, here, measure, report } from "./harness.js";
import { laplacian, laplacianStencil } from "./matrices.js";

export function bandwidth() {
  const peer = buildPeer("triad.c", "gcc", ["-O3", "-march=native"], "gcc");
  const ours = (form) => () => measure(process.execPath, here("product.js"), form);
  const best = bestOf({
    ...(peer && { triad: () => measure(peer) }),
    stencil: ours("stencil"),
    CSR: ours("csr"),
  });
  const rateOf = ({ moved, seconds }) => moved / seconds;
  for (const [name, run] of Object.entries(best))
    console.log(`${name}: ${(rateOf(run) / 1e9).toFixed(1)} GB/s`);
  const share = (name) => [
    `${name} product, share of the triad's bandwidth`,
    rateOf(best[name]) / rateOf(best.triad),
    { least: 0.7 },
  ];
  report(best, peer ? ["stencil", "CSR"].map(share) : []);
}

async function workspaceWithScalarKernels() {
  const file = join(build, "scalar.wasm");
  const { error } = await asc.main(
    [
      here("scalar-kernels.ts"),
      "--config",
      here("../asconfig.json"),
      "--target",
      "release",
      "--outFile",
      file,
    ],
    { stderr: process.stderr },
  );
  if (error) throw error;
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(file)), {
    env: { abort() {} },
  });
  const kernels = Object.entries(exports).map(([name, kernel]) => [
    name,
    (...args) => kernel(...args.map(word)),
  ]);
  return new Workspace({ kernels: Object.fromEntries(kernels), memory: exports.memory, held: 0 });
}

/** For each kernel, the arguments that both forms take, and the array that they change. */
function kernelCases(space) {
  const varied = (length) => space.f64From(Array.from({ length }, (_, i) => 1 + Math.sin(i) / 2));
  const shape = [20, 20, 20];
  const [x, y, target] = [varied(8000), varied(8000), varied(4 * 192)];
  const [count, lanes] = [1000, 8];
  const concentration = space.f64((count + 1) * lanes);
  concentration.view().fill(1, 0, count * lanes);
  const batch = space.record("IdealBatch", {
    count,
    lanes,
    radius: space.f64From(Array.from({ length: count }, (_, i) => 0.06 + 1.2e-5 * i)),
    s: space.f64(lanes).fill(5e-13),
    D: space.f64(lanes).fill(5e-11),
    concentration,
    forward: space.f64(4 * count * lanes),
    backward: space.f64(count * lanes),
    reduced: space.f64(count * lanes),
  });
  space.kernels.idealFactor(batch, 2.7e7, 15, 0.5, true);
  return {
    dot: { args: [8000, x, y] },
    csrProduct: { args: [loadMatrix(space, laplacian(shape)).record, x, y], out: y },
    stencilProduct: { args: [laplacianStencil(space, shape).record, x, y], out: y },
    idealStep: { args: [batch, space.f64(lanes)], out: concentration },
    subtractStrip: { args: [192, 64, varied(192 * 64), varied(4 * 64), target, 192], out: target },
  };
}

export async function simd() {
  const space = await workspaceWithScalarKernels();
  const [jobs, names, gaps] = [{}, [], []];
  for (const [name, { args, out }] of Object.entries(kernelCases(space))) {
    const start = out?.read();
    const forms = [name, `scalar${name[0].toUpperCase()}${name.slice(1)}`].map((each) => space.kernels[each]);
    const [found, expected] = forms.map((kernel) => {
      out?.write(start);
      const value = kernel(...args);
      return out?.read() ?? [value];
    });
    gaps.push(
      Math.max(...expected.map((value, i) => Math.abs(found[i] - value))) /
        Math.max(...expected.map(Math.abs)),
    );
    names.push(name);
    ["SIMD", "scalar"].forEach((form, index) => {
      const repeat = () => Array.from({ length: 1000 }, () => forms[index](...args));
      jobs[`${name}, ${form}`] = () => (out?.write(start), { seconds: cpuSecondsOf(repeat) });
    });
  }
  const best = bestOf(jobs, 10);
  report(best, [
    ...names.map((name) => [
      `${name}, scalar time over SIMD's`,
      best[`${name}, scalar`].seconds / best[`${name}, SIMD`].seconds,
    ]),
    ["largest relative gap between the two forms", Math.max(...gaps), 1e-12],
  ]);
}
