import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // Vitest would leave one core idle, which on two is half.
    maxWorkers: "100%",
    projects: [
      { test: { name: "product", include: ["test/*.test.js"], testTimeout: 120_000 } },
      // Installing needs the registry, so it is not part of `npm test`.
      { test: { name: "install", include: ["test/install/*.test.js"], testTimeout: 600_000 } },
    ],
  },
});
