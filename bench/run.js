// Runs the benchmarks that are named, or `all`, or else those against native peers. docs/performance.md explains the figures.
import { mkdirSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { acidizing } from "./acidizing.js";
import { cavity } from "./cavity.js";
import { centrifuge } from "./centrifuge.js";
import { channel } from "./channel.js";
import { direct } from "./direct.js";
import { examples } from "./examples.js";
import { forchheimer, nonlinearMultigrid } from "./forchheimer.js";
import { build, figures } from "./harness.js";
import { bandwidth, simd } from "./kernels.js";
import { migration, migrationSchemes } from "./migration.js";
import { scaling } from "./scaling.js";
import { settling } from "./settling.js";
import { startup } from "./startup.js";
import { stream } from "./stream.js";
import { sweep, sweepMemory } from "./sweep.js";
import { threads } from "./threads.js";
import { upscale } from "./upscale.js";
import { spe10, waterflood } from "./waterflood.js";

const HEADLINES = { upscale, waterflood, centrifuge, direct, bandwidth };
const BENCHMARKS = {
  ...HEADLINES,
  simd,
  forchheimer,
  "nonlinear-multigrid": nonlinearMultigrid,
  spe10,
  stream,
  settling,
  cavity,
  channel,
  acidizing,
  migration,
  "migration-schemes": migrationSchemes,
  examples,
  scaling,
  startup,
  threads,
  sweep,
  "sweep-memory": sweepMemory,
};
const asked = process.argv.slice(2);
const names = asked.includes("all")
  ? Object.keys(BENCHMARKS)
  : asked.length > 0
    ? asked
    : Object.keys(HEADLINES);
if (!names.every((name) => Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, Node ${process.version}`);
mkdirSync(build, { recursive: true });
const rows = [];
for (const benchmark of names) {
  console.log(benchmark);
  await BENCHMARKS[benchmark]();
  for (const { name, ...figure } of figures.splice(0)) rows.push([`${benchmark}: ${name}`, figure]);
}
rmSync(build, { recursive: true });
console.table(Object.fromEntries(rows));
if (rows.some(([, { met }]) => !met)) process.exitCode = 1;
