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

export function waterflood() {
  const hasFlow = spawnSync("flow", ["--version"]).status === 0;
  if (!hasFlow)
    console.error(
      "There is no flow, so nothing is compared with it. On Debian: sudo apt-get install libopm-simulators-bin\n",
    );
  const { deck, reference, volume, tolerance } = FLOODS.Egg;
  const path = dataPath(`reservoir/${deck}`);
  const best = bestOf({
    ...(hasFlow && {
      flow: () => measureProgram("flow", path, `--output-dir=${join(build, "flow")}`, ...FLOW_FLAGS),
    }),
    siltflow: () => measureCommand("run", path),
  });
  const { oilProduced } = readReference(dataPath(`reservoir/${reference}`), volume);
  report(best, [
    ...(hasFlow ? [["whole command, over Flow's", best.siltflow.seconds / best.flow.seconds, 1 / 8]] : []),
    ["peak GB", best.siltflow.bytes / 1e9, 0.3],
    [
      "oil produced, largest relative difference",
      largestShare(lastResult().series.oilProduced, oilProduced),
      tolerance,
    ],
  ]);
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
