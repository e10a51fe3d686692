// A batch test with compression, beside the explicit Godunov scheme in C on as many cells as equal error takes.
import { bestOf, buildPeer, here, measure, report } from "./harness.js";

const HEIGHT = 0.8;
/** Every two minutes for two hours, and then every hour for two days. */
const TIMES = [
  ...Array.from({ length: 60 }, (_, at) => 120 * (at + 1)),
  ...Array.from({ length: 46 }, (_, at) => 3600 * (at + 3)),
];
const REFERENCE_CELLS = 8000;
/** The peer is refined no further once a run takes this long, so the ratio is then a bound. */
const MOST_SECONDS = 40;

export function settling() {
  const peer = buildPeer("godunov.c", "gcc", ["-O3", "-march=native", "-lm"], "gcc");
  if (!peer) return;
  const ours = (cells) => measure(process.execPath, here("settling-solve.js"), cells, ...TIMES);
  const reference = ours(REFERENCE_CELLS).heights;
  const errorOf = ({ heights }) =>
    Math.max(...heights.map((own, at) => Math.abs(own - reference[at]))) / HEIGHT;
  const usual = ours(0);
  const runs = [{ program: "siltflow", cells: usual.cells, error: errorOf(usual), seconds: usual.seconds }];
  // The peer is timed on the finest mesh that is still less accurate.
  let cells = 0;
  for (let next = 400; ; next = Math.round(1.25 * next)) {
    const run = measure(peer, next, ...TIMES);
    runs.push({ program: "C", cells: next, error: errorOf(run), seconds: run.seconds });
    if (errorOf(run) <= errorOf(usual)) break;
    cells = next;
    if (run.seconds > MOST_SECONDS) break;
  }
  console.table(runs);
  const name = `C, ${cells || 400} cells`;
  const best = bestOf({ [name]: () => measure(peer, cells || 400, ...TIMES), siltflow: () => ours(0) }, 2);
  report(best, [
    ["the interface's error, over the height", errorOf(usual), 2e-3],
    ["time, over C's at equal error", best.siltflow.seconds / best[name].seconds, 0.05],
  ]);
}
