// Profiles one bundled example's solve, after a first run that has compiled the code: NAME [KEY=VALUE ...].
import { Session } from "node:inspector/promises";
import { runCaseFile } from "siltflow/node";
import { here } from "./harness.js";

/** A long run warms itself up, and a short one is repeated to get samples. */
const WARM_UP_S = 1;
const LEAST_S = 1;

const [name, ...changes] = process.argv.slice(2);
const set = Object.fromEntries(changes.map((change) => change.split("=")));
const run = (control) => runCaseFile(here(`../examples/${name}.yaml`), { set, ...control });
const cpuSince = (before) => Object.values(process.cpuUsage(before)).reduce((sum, own) => sum + own) / 1e6;

const [start, warming] = [process.cpuUsage(), new AbortController()];
try {
  for (;;) run({ signal: warming.signal, onProgress: () => cpuSince(start) > WARM_UP_S && warming.abort() });
} catch (error) {
  if (error.code !== "aborted") throw error;
}

const session = new Session();
session.connect();
await session.post("Profiler.enable");
await session.post("Profiler.start");
const before = process.cpuUsage();
let [runs, result] = [0];
for (; cpuSince(before) < LEAST_S; runs++) result = run();
const seconds = cpuSince(before) / runs;
const { profile } = await session.post("Profiler.stop");

const samples = new Map();
let inWasm = 0;
for (const { callFrame, hitCount } of profile.nodes) {
  const { url, functionName, lineNumber } = callFrame;
  if (url.startsWith("node:inspector")) continue;
  if (url.startsWith("wasm:")) inWasm += hitCount;
  else {
    const place = `${functionName} ${url.split("/").slice(-2).join("/")}:${lineNumber + 1}`;
    samples.set(place, (samples.get(place) ?? 0) + hitCount);
  }
}
const all = [...samples.values()].reduce((sum, own) => sum + own, inWasm);
const outside = [...samples].sort((a, b) => b[1] - a[1]).slice(0, 12);
console.log(
  JSON.stringify({
    model: result.model,
    seconds,
    wasmShare: inWasm / all,
    outside: Object.fromEntries(outside.map(([place, own]) => [place, Number((own / all).toFixed(3))])),
  }),
);
