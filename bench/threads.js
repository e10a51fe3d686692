// One job on one thread and on two, by the clock.
import { performance } from "node:perf_hooks";
import { bestOf, dataPath, measureCommand, report } from "./harness.js";

export function threads() {
  const jobs = {
    "upscale, two axes": ["upscale", dataPath("reservoir/spe10-model2/SPE10_MODEL2.DATA"), "--axes", "xy"],
    "c(s)": ["auc", dataPath("auc/igg-velocity")],
    "acid rates": ["run", "acid-core"],
  };
  const clocked = (args, count) => () => {
    const start = performance.now();
    measureCommand(...args, "--threads", count);
    return { seconds: (performance.now() - start) / 1e3 };
  };
  const pairs = Object.entries(jobs).flatMap(([name, args]) =>
    ["1", "2"].map((count) => [`${name}, ${count}`, clocked(args, count)]),
  );
  const best = bestOf(Object.fromEntries(pairs), 2);
  report(
    best,
    Object.keys(jobs).map((name) => [
      `${name}: two threads over one`,
      best[`${name}, 2`].seconds / best[`${name}, 1`].seconds,
      1,
    ]),
    "clock s",
  );
}
