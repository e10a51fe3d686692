import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** Vitest starts the largest files first, and would leave these small but slow ones to run alone at the end. */
const SLOW = /\/(?:verify|cli|reservoir-data|runtimes|queue)\.test\.js$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId));
  }
}

/** Node loads the built package itself, as it does for users. */
const server = { deps: { external: [/\/dist\//] } };

export default defineConfig({
  test: {
    // Vitest would leave one core idle, which on two is half.
    maxWorkers: "100%",
    sequence: { sequencer: SlowFirst },
    projects: [
      // Files share their processes, so that the package is loaded and its kernels optimised once in each.
      {
        test: { name: "product", include: ["test/*.test.js"], testTimeout: 120_000, isolate: false, server },
      },
      // Installing needs the registry, so it is not part of `npm test`.
      { test: { name: "install", include: ["test/install/*.test.js"], testTimeout: 600_000 } },
    ],
  },
});
