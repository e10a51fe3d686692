// Sparse Cholesky on two Laplacians, against CHOLMOD and Eigen with their defaults.
import { bestOf, buildPeer, here, measure, report } from "./harness.js";

const SHAPES = { "500 x 500": ["500", "500", "1"], "40 x 40 x 40": ["40", "40", "40"] };
const FLAGS = [
  "-O3",
  "-march=native",
  "-DNDEBUG",
  "-I/usr/include/eigen3",
  "-I/usr/include/suitesparse",
  "-lcholmod",
];

export function direct() {
  const peer = buildPeer(
    "cholesky.cpp",
    "g++",
    FLAGS,
    "g++ libsuitesparse-dev libeigen3-dev libopenblas-dev",
  );
  for (const [name, shape] of Object.entries(SHAPES)) {
    console.log(`The Laplacian on ${name}`);
    const ours =
      (...more) =>
      () =>
        measure(process.execPath, here("laplacian.js"), ...shape, ...more);
    const best = bestOf({
      siltflow: ours(),
      "siltflow, cold": ours("cold"),
      ...(peer && {
        CHOLMOD: () => measure(peer, "cholmod", ...shape),
        Eigen: () => measure(peer, "eigen", ...shape),
      }),
    });
    const { siltflow, CHOLMOD, Eigen } = best;
    report(
      best,
      peer
        ? [
            [`${name}, over CHOLMOD`, siltflow.seconds / CHOLMOD.seconds, 1.75],
            [`${name}, cold, over CHOLMOD`, best["siltflow, cold"].seconds / CHOLMOD.seconds, 1.75],
            [`${name}, over Eigen`, siltflow.seconds / Eigen.seconds, 0.5],
            [`${name}, entries of L over CHOLMOD's`, siltflow.nonzeros / CHOLMOD.nonzeros, 1.25],
            [
              `${name}, relative gap between the solutions' sums`,
              Math.abs(siltflow.total / CHOLMOD.total - 1),
              1e-9,
            ],
          ]
        : [],
    );
  }
}
