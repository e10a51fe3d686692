// The Egg model beside OPM Flow, and the whole of SPE10 model 2.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FLOODS, largestShare, readReference } from "./flow-reference.js";
import { bestOf, build, dataPath, measureCommand, measureProgram, report } from "./harness.js";

const FLOW_FLAGS = [
  "--threads-per-process=1",
  "--linear-solver=cpr",
  "--matrix-add-well-contributions=true",
  "--cpr-reuse-setup=2",
];
const lastResult = () => JSON.parse(readFileSync(join(build, "results/result.json"), "utf8"));

/** How many times as fast as Flow the whole command should be. */
const LEAST_SPEED_UP = 20;

function besideFlow(name, hasFlow) {
  const { deck, reference, volume, tolerance } = FLOODS[name];
  const path = dataPath(`reservoir/${deck}`);
  const best = bestOf({
    ...(hasFlow && {
      flow: () => measureProgram("flow", path, `--output-dir=${join(build, "flow")}`, ...FLOW_FLAGS),
    }),
    siltflow: () => measureCommand("run", path),
  });
  const { oilProduced } = readReference(dataPath(`reservoir/${reference}`), volume);
  report(best, [
    ...(hasFlow
      ? [
          [
            `${name}, times as fast as Flow`,
            best.flow.seconds / best.siltflow.seconds,
            { least: LEAST_SPEED_UP },
          ],
        ]
      : []),
    [`${name}, peak GB`, best.siltflow.bytes / 1e9, 0.3],
    [
      `${name}, largest relative difference in oil produced`,
      largestShare(lastResult().series.oilProduced, oilProduced),
      tolerance,
    ],
  ]);
}

export function waterflood() {
  const hasFlow = spawnSync("flow", ["--version"]).status === 0;
  if (!hasFlow)
    console.error(
      "There is no flow, so nothing is compared with it. On Debian: sudo apt-get install libopm-simulators-bin\n",
    );
  for (const name of ["Egg", "SPE10 layer 85"]) besideFlow(name, hasFlow);
}

export function spe10() {
  const siltflow = measureCommand("run", dataPath("reservoir/spe10-model2/SPE10_MODEL2.DATA"));
  const { diagnostics } = lastResult();
  console.log(diagnostics);
  report({ siltflow }, [
    ["peak GB", siltflow.bytes / 1e9, 3],
    ["mass balance", diagnostics.massBalance, 1e-8],
  ]);
}
