// A c(s) basis beside plain C, and whole fits of a real antibody run in units of that C.
import { bestOf, buildPeer, dataPath, here, measure, measureCommand, report } from "./harness.js";

export function centrifuge() {
  const [scans, igg] = ["auc/igg-velocity", "../cases/igg.yaml"].map(dataPath);
  const peer = buildPeer("lamm.c", "gcc", ["-O3", "-lm"], "gcc");
  const wide = buildPeer("lamm.c", "gcc", ["-O3", "-march=native", "-DLANES=4", "-lm"], "gcc");
  const best = bestOf({
    ...(peer && { "scalar C": () => measure(peer) }),
    ...(wide && { "256-bit C": () => measure(wide) }),
    basis: () => measure(process.execPath, here("lamm-basis.js")),
    "igg.yaml": () => measureCommand("run", igg),
    "auc, unaided": () => measureCommand("auc", scans),
  });
  const { "scalar C": c, basis, "igg.yaml": fit } = best;
  report(best, [
    ...(c
      ? [
          ["basis, over scalar C", basis.seconds / c.seconds, 0.5],
          ["relative difference from C's basis", Math.abs(basis.middle / c.middle - 1), 1e-4],
          ["igg.yaml, the whole command, over scalar C", fit.seconds / c.seconds, 8],
        ]
      : []),
    ...(wide ? [["basis, over 256-bit C", basis.seconds / best["256-bit C"].seconds, 1]] : []),
    ["igg.yaml, peak GB", fit.bytes / 1e9, 0.5],
  ]);
}
