// Runs the benchmarks that are named, or all. docs/performance.md explains the figures.
import { mkdirSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { acidizing } from "./acidizing.js";
import { cavity } from "./cavity.js";
import { centrifuge } from "./centrifuge.js";
import { channel } from "./channel.js";
import { direct } from "./direct.js";
import { forchheimer, nonlinearMultigrid } from "./forchheimer.js";
import { build } from "./harness.js";
import { migration, migrationSchemes } from "./migration.js";
import { settling } from "./settling.js";
import { stream } from "./stream.js";
import { sweep, sweepMemory } from "./sweep.js";
import { upscale } from "./upscale.js";
import { spe10, waterflood } from "./waterflood.js";

const BENCHMARKS = {
  upscale,
  centrifuge,
  direct,
  forchheimer,
  "nonlinear-multigrid": nonlinearMultigrid,
  waterflood,
  spe10,
  stream,
  settling,
  cavity,
  channel,
  acidizing,
  migration,
  "migration-schemes": migrationSchemes,
  sweep,
  "sweep-memory": sweepMemory,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!names.every((name) => Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, Node ${process.version}`);
mkdirSync(build, { recursive: true });
for (const name of names) BENCHMARKS[name]();
rmSync(build, { recursive: true });
