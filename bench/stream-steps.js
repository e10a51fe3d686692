// Times steps of the bundled plume at the paper's size: node stream-steps.js refactor|reuse
import { readFileSync } from "node:fs";
import { performance } from "node:perf_hooks";
import { parse } from "yaml";
import { stokesDarcySteps } from "../dist/index.js";

/** BDF3's start, and the engine's warming up, are over after the first few. */
const [SKIPPED, TIMED] = [3, 4];
const STEP = 1e-3;

const { domain, bed, fluid, rock, dispersion, boundary, initial } = parse(
  readFileSync(new URL("../examples/stream-plume.yaml", import.meta.url), "utf8"),
);
const steps = stokesDarcySteps({
  ...{ bed, fluid, rock, dispersion, boundary, initial },
  domain: { ...domain, cells: [80, 80] },
  time: { end: (SKIPPED + TIMED) * STEP, step: STEP },
  method: { degree: 3, reuseFactors: process.argv[2] === "reuse" },
  output: { times: [] },
});
const marks = [];
let next;
while (!(next = steps.next()).done) marks.push({ ...next.value.seconds, seconds: performance.now() / 1000 });

const perStep = (part) => (marks.at(-1)[part] - marks[SKIPPED - 1][part]) / TIMED;
const [seconds, factoring, solving] = ["seconds", "factoring", "solving"].map(perStep);
const { unknowns, massBalance } = next.value.diagnostics;
const bytes = 1024 * process.resourceUsage().maxRSS;
console.log(JSON.stringify({ seconds, factoring, solving, unknowns, massBalance, bytes }));
