import { runCase, upscale } from "siltflow";
import { startThreads } from "siltflow/node";
import { afterAll, expect, test } from "vitest";
import { exampleTexts } from "./examples.js";
import { failureOf } from "./support.js";

const team = startThreads(3);
afterAll(() => team.stop());

/** Counts the pieces that others did. The calling thread dawdles, so that they get some however busy the machine is. */
function watched() {
  const counts = { all: 0, here: 0 };
  let patience = 40;
  const share = (batch) => {
    const doPiece = batch.here ?? batch.job.prepare(batch.shared);
    counts.all += batch.pieces.length;
    const here = (piece, report) => {
      counts.here++;
      if (patience-- > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
      return doPiece(piece, report);
    };
    return team.share({ ...batch, here });
  };
  return { counts, team: { share } };
}

const CASES = {
  "antibody-aggregates.yaml": { "distribution.points": 32 },
  "shale-barriers.yaml": {},
  "acid-core.yaml": { "domain.cells": [10, 4], "injection.velocity.count": 4 },
};

test.each(Object.entries(CASES))("%s is shared among threads, and gives the same digits", (path, set) => {
  const alone = runCase(path, exampleTexts, { set });
  const { counts, team } = watched();
  for (let attempt = 0; attempt < 50 && counts.here === counts.all; attempt++)
    expect(runCase(path, exampleTexts, { set, team })).toStrictEqual(alone);
  expect(counts.here).toBeLessThan(counts.all);
});

const BLOCK = {
  domain: { size: [1, 1, 1], cells: [16, 16, 16] },
  rock: { permeability: { formula: "exp(5*x*y - 3*z)" } },
};

test("options that hold a function are solved by the calling thread", () => {
  const options = { ...BLOCK, rock: { permeability: (x, y) => 1 + x * y } };
  expect(upscale(options, { team }).summary).toEqual(upscale(options).summary);
});

test("a failure is the one that a single thread meets, and a cancelled run leaves the threads fit for the next", () => {
  const failing = { ...BLOCK, solver: { maxIterations: 1 } };
  expect(failureOf(() => upscale(failing, watched())).message).toBe(
    failureOf(() => upscale(failing)).message,
  );
  const controller = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0 && controller.abort();
  expect(failureOf(() => upscale(BLOCK, { ...watched(), onProgress, signal: controller.signal })).code).toBe(
    "aborted",
  );
  expect(upscale(BLOCK, watched()).summary).toEqual(upscale(BLOCK).summary);
});

test("a count of threads is a positive whole number", () => {
  for (const count of [0, 1.5, "2"]) expect(failureOf(() => startThreads(count)).key).toBe("threads");
});
