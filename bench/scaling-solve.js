// Times one of the cases of scaling-cases.js, with so many times its usual cells: node scaling-solve.js NAME TIMES
import { runCaseFile } from "siltflow/node";
import { cpuSecondsOf, here } from "./harness.js";
import { CASES } from "./scaling-cases.js";

/** The run that compiles the code has this share of the usual cells. */
const WARM_UP = 0.25;
/** A short run is repeated for this long, and the best counts. */
const LEAST_S = 2;

const { example, set, cellsOf } = CASES[process.argv[2]];
const times = Number(process.argv[3]);
let diagnostics;
function run(share) {
  const changes = Object.entries(set(share)).map(([key, value]) => [key, JSON.stringify(value)]);
  ({ diagnostics } = runCaseFile(here(`../examples/${example}.yaml`), { set: Object.fromEntries(changes) }));
}

run(WARM_UP);
const before = process.memoryUsage.rss();
const seconds = [cpuSecondsOf(() => run(times))];
const bytes = 1024 * process.resourceUsage().maxRSS - before;
while (seconds.reduce((sum, own) => sum + own) < LEAST_S) seconds.push(cpuSecondsOf(() => run(times)));

const cells = cellsOf?.(set(times)) ?? diagnostics.cells ?? diagnostics.elements;
console.log(JSON.stringify({ seconds: Math.min(...seconds), bytes, cells, steps: diagnostics.steps ?? 1 }));
