// The size of a bundle of one model, and the wait for its first answer.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build as bundle } from "rolldown";
import { bestOf, build, here, measure, report } from "./harness.js";

export async function startup() {
  const [input, file] = ["entry.js", "darcy.js"].map((name) => join(build, name));
  writeFileSync(input, 'export { darcy } from "siltflow";');
  await bundle({ input, output: { file, minify: true } });
  const first = (module) => () => measure(process.execPath, here("first-solve.js"), module);
  const best = bestOf({ bundle: first(pathToFileURL(file).href), package: first("siltflow") });
  report(
    best,
    [
      ["bundle of darcy, gzipped, kB", gzipSync(readFileSync(file)).length / 1e3, 400],
      ["bundle: import and first solve, ms", 1e3 * best.bundle.seconds, 100],
      ["package: first solve after the import, ms", 1e3 * best.package.solving, 100],
      ["relative error of the flow", Math.abs(best.bundle.outflow / 8e-5 - 1), 1e-8],
    ],
    "clock s",
  );
}
