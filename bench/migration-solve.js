// Runs one case of the suite oil-migration: node migration-solve.js CASE SCHEME [SECONDS], where CASE is a name or the cells along x.
import { migration, SiltflowError } from "../dist/index.js";
import { dome, leakingDome, MYR, twoBedBasin } from "../dist/src/verify/oil-migration-cases.js";

/** A run is given up after this many CPU seconds. */
const PATIENCE = Number(process.argv[4] ?? Infinity);

const CASES = {
  flank: () => ({ ...dome(7), time: { end: 2 * MYR } }),
  leak: () => ({ ...leakingDome(), time: { end: 3 * MYR } }),
  layers: () => ({ ...dome(0, 4), time: { end: 2 * MYR } }),
};
const [name, scheme] = process.argv.slice(2);
const options = CASES[name]?.() ?? twoBedBasin([Number(name), Number(name) / 1.3]);

const start = process.cpuUsage();
const seconds = () => Object.values(process.cpuUsage(start)).reduce((sum, own) => sum + own) / 1e6;
const stop = new AbortController();
let reached = 0;
const onProgress = ({ fraction }) => {
  reached = fraction;
  if (seconds() > PATIENCE) stop.abort();
};
let diagnostics = {};
try {
  ({ diagnostics } = migration({ ...options, method: { scheme } }, { onProgress, signal: stop.signal }));
} catch (error) {
  if (!(error instanceof SiltflowError) || error.isBadInput) throw error;
}
const bytes = 1024 * process.resourceUsage().maxRSS;
console.log(JSON.stringify({ ...diagnostics, seconds: seconds(), reached, bytes }));
