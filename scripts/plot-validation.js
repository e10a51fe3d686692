// Draws the figures of docs/validation.md, and prints its table. It needs SILTFLOW_DATA.
import { writeFileSync } from "node:fs";
import { runCaseFile } from "siltflow/node";
import { FLOODS, largestShare, readReference } from "../bench/flow-reference.js";
import { dataPath } from "../bench/harness.js";
import { thinned } from "../dist/src/core/interpolate.js";
import { linePlot } from "../dist/src/report/line-plot.js";

const DOTS = 30;
const NAMES = { oilProduced: "oil", waterProduced: "water" };

for (const [title, { deck, reference, volume }] of Object.entries(FLOODS)) {
  const { series } = runCaseFile(dataPath(`reservoir/${deck}`));
  const flow = readReference(dataPath(`reservoir/${reference}`), volume);
  const curves = Object.entries(NAMES).flatMap(([key, name]) => [
    { label: `${name}, Siltflow`, x: series.time, y: series[key] },
    { label: `${name}, Flow`, x: thinned(flow.time, DOTS), y: thinned(flow[key], DOTS), style: "dots" },
  ]);
  const y = { label: "Produced", unit: volume === 1 ? "m3" : "stb" };
  const drawing = linePlot({ title, x: { label: "Time", unit: "day" }, y, curves }).text;
  // A page may be dark, and the ink is.
  writeFileSync(
    `docs/images/${title.toLowerCase().replaceAll(" ", "-")}.svg`,
    drawing.replace("<svg", '<svg style="background:#fff"'),
  );
  const last = flow.time.length - 1;
  const atEnd = Object.keys(NAMES).map((key) => series[key][last] / flow[key][last] - 1);
  console.log(
    title,
    [largestShare(series.oilProduced, flow.oilProduced), ...atEnd]
      .map((share) => `${(100 * share).toFixed(2)} %`)
      .join(" | "),
  );
}
