// SPE10 model 2 beside hypre.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadRock } from "siltflow/node";
import { bestOf, build, buildPeer, dataPath, here, measure, measureCommand, report } from "./harness.js";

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

export function upscale() {
  const deck = dataPath("reservoir/spe10-model2/SPE10_MODEL2.DATA");
  const peer = buildPeer("hypre.c", "mpicc", ["-O2", "-I/usr/include/hypre", "-lHYPRE"], "libhypre-dev gcc");
  const model = loadRock(deck);
  // The small block is a column through all the layers, so it has the same mix of rock.
  const [whole, small] = [
    [60, 220, 85],
    [30, 40, 85],
  ].map((cells) => saveBlock(model, cells));
  const best = bestOf({
    ...(peer && {
      hypre: () => measure(peer, ...whole),
      "hypre, aggressive": () => measure(peer, ...whole, "1"),
    }),
    solve: () => measure(process.execPath, here("upscale-solve.js"), ...whole),
    "solve, 102,000 cells": () => measure(process.execPath, here("upscale-solve.js"), ...small),
    command: () => measureCommand("upscale", deck, "--axes", "x"),
  });

  const { hypre, solve, command, "solve, 102,000 cells": little } = best;
  const growth = (key) => solve[key] / 1_122_000 / (little[key] / 102_000);
  const targets = [
    ...(hypre
      ? [
          ["set-up and solve, over hypre's", solve.seconds / hypre.seconds, 1],
          ["whole command, over hypre's set-up and solve", command.seconds / hypre.seconds, 0.7],
          [
            "whole command, over hypre with one aggressive level",
            command.seconds / best["hypre, aggressive"].seconds,
          ],
          [
            "relative difference from hypre's permeability",
            Math.abs(solve.permeability / hypre.permeability - 1),
            1e-6,
          ],
        ]
      : []),
    ["whole command, peak GB", command.bytes / 1e9, 0.6],
    ["growth of time per cell, 0.1 to 1.1 million cells", growth("seconds"), 1.5],
    ["growth of memory per cell", growth("bytes"), 1.5],
  ];

  report(best, targets);
}
