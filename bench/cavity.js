// Creeping flow in 3D: how the iterations and the memory grow with the mesh.
import { bestOf, here, measure, report } from "./harness.js";

const SCHEMES = ["divergence-free", "dfve-p1-p0", "dfve-p1-p1"];
const SIDES = [11, 22];
const nameOf = (scheme, side) => `${scheme}, ${(6 * side ** 3).toLocaleString("en")} tetrahedra`;

export function cavity() {
  const jobs = SCHEMES.flatMap((scheme) =>
    SIDES.map((side) => [
      nameOf(scheme, side),
      () => measure(process.execPath, here("cavity-solve.js"), scheme, side),
    ]),
  );
  const best = bestOf(Object.fromEntries(jobs), 2);
  report(
    best,
    SCHEMES.flatMap((scheme) => {
      const [small, large] = SIDES.map((side) => best[nameOf(scheme, side)]);
      return [
        [`${scheme}: iterations with 8 times the cells`, large.iterations / small.iterations, 1.5],
        [`${scheme}: peak memory, MB`, large.bytes / 1e6, 3000],
      ];
    }),
  );
}
