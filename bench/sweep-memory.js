// Samples the resident size of the whole process after every run of a sweep, and prints the peak of each tenth.
import { sweep } from "siltflow/node";

const [path, folder, runs] = process.argv.slice(2);
const peaks = Array(10).fill(0);
let done = 0;
await sweep(path, {
  vary: { "fluid.viscosity": "lognormal(1 cP, 2)" },
  samples: Number(runs),
  threads: 2,
  folder,
  onRun() {
    const tenth = Math.floor((10 * done++) / runs);
    peaks[tenth] = Math.max(peaks[tenth], process.memoryUsage.rss());
  },
});
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
console.log(JSON.stringify({ seconds: (userCPUTime + systemCPUTime) / 1e6, bytes: 1024 * maxRSS, peaks }));
