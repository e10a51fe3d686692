// SPE10 model 2 beside hypre. The programs take turns and the best round of each counts, since a shared
// machine's speed drifts. docs/performance.md explains the figures.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { loadRock } from "siltflow/node";

const ROUNDS = 5;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const build = here("build");

function stop(message) {
  console.error(message);
  process.exit(2);
}

/** Runs a program on one thread, and returns the JSON on its last line. */
function measure(command, ...args) {
  // A shell's child starts with a fresh record of peak memory. Ours would inherit this process's.
  const { status, stdout, stderr } = spawnSync("sh", ["-c", '"$@"; exit $?', "sh", command, ...args], {
    encoding: "utf8",
    env: { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
  });
  if (status !== 0) stop(`${command} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split("\n").at(-1));
}

function buildPeer() {
  const peer = join(build, "hypre");
  const { status, stderr } = spawnSync(
    "mpicc",
    ["-O2", "-I/usr/include/hypre", here("hypre.c"), "-lHYPRE", "-o", peer],
    { encoding: "utf8" },
  );
  if (status === 0) return peer;
  console.error(
    `${stderr ?? ""}hypre is missing, so nothing is compared with it. On Debian or Ubuntu: sudo apt-get install libhypre-dev gcc\n`,
  );
}

/** Saves the first `cells` along each axis for the drivers, and returns their arguments. */
function saveBlock({ domain, rock }, cells) {
  const [nx, ny] = domain.shape;
  const rows = Object.values(rock.permeability).flatMap((values) =>
    Array.from({ length: cells[1] * cells[2] }, (_, row) => {
      const start = nx * ((row % cells[1]) + ny * Math.floor(row / cells[1]));
      return Buffer.from(values.slice(start, start + cells[0]).buffer);
    }),
  );
  const file = join(build, `${cells.join("x")}.bin`);
  writeFileSync(file, Buffer.concat(rows));
  return [file, ...cells, ...domain.edges.map((edges) => edges[1] - edges[0])].map(String);
}

const deck = join(process.env.SILTFLOW_DATA ?? "", "reservoir/spe10-model2/SPE10_MODEL2.DATA");
if (!existsSync(deck))
  stop("Set SILTFLOW_DATA to a folder that holds reservoir/spe10-model2: see docs/verification.md.");
mkdirSync(build, { recursive: true });
const peer = buildPeer();
const model = loadRock(deck);
// The small block is a column through all the layers, so it has the same mix of rock.
const [whole, small] = [
  [60, 220, 85],
  [30, 40, 85],
].map((cells) => saveBlock(model, cells));
const results = join(build, "results");

const jobs = {
  ...(peer && { hypre: () => measure(peer, ...whole) }),
  solve: () => measure(process.execPath, here("solve.js"), ...whole),
  "solve, 102,000 cells": () => measure(process.execPath, here("solve.js"), ...small),
  command: () => {
    rmSync(results, { recursive: true, force: true });
    return measure(
      process.execPath,
      "--import",
      here("report-usage.js"),
      here("../dist/cli.js"),
      "upscale",
      deck,
      "--axes",
      "x",
      "--out",
      results,
    );
  },
};
const best = {};
for (let round = 1; round <= ROUNDS; round++) {
  console.error(`Round ${round} of ${ROUNDS}`);
  for (const [name, job] of Object.entries(jobs)) {
    const run = job();
    if (!best[name] || run.seconds < best[name].seconds) best[name] = run;
  }
}
rmSync(build, { recursive: true });

const { hypre, solve, command, "solve, 102,000 cells": little } = best;
const growth = (key) => solve[key] / 1_122_000 / (little[key] / 102_000);
const targets = [
  ...(hypre
    ? [
        ["set-up and solve, over hypre's", solve.seconds / hypre.seconds, 1],
        ["whole command, over hypre's set-up and solve", command.seconds / hypre.seconds, 1.5],
        [
          "relative difference from hypre's permeability",
          Math.abs(solve.permeability / hypre.permeability - 1),
          1e-6,
        ],
      ]
    : []),
  ["whole command, peak GB", command.bytes / 1e9, 1],
  ["growth of time per cell, 0.1 to 1.1 million cells", growth("seconds"), 1.5],
  ["growth of memory per cell", growth("bytes"), 1.5],
];

const rounded = (value) => value && Number(value.toPrecision(3));
console.log(`${cpus()[0].model}, Node ${process.version}`);
console.table(
  Object.fromEntries(
    Object.entries(best).map(([name, { seconds, bytes, iterations, residual }]) => [
      name,
      {
        "CPU s": rounded(seconds),
        ...(bytes && { MB: rounded(bytes / 1e6) }),
        ...(iterations && { iterations, residual: rounded(residual) }),
      },
    ]),
  ),
);
console.table(
  Object.fromEntries(
    targets.map(([name, value, most]) => [
      name,
      { measured: rounded(value), "at most": most, met: value <= most },
    ]),
  ),
);
if (targets.some(([, value, most]) => !(value <= most))) process.exitCode = 1;
