import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { expectNear, outputOf, root, scratchFolder } from "../support.js";

const TYPED = `import { darcy, grid, type DarcyResult } from "siltflow";
import { saveResult } from "siltflow/node";
import { suiteNames } from "siltflow/verify";
const flow: DarcyResult = darcy({ domain: grid({ size: [1, 1], cells: [2, 2] }), fluid: { viscosity: "1 cP" }, rock: { permeability: (x, y) => x + y } });
saveResult(flow, suiteNames[0]);
// @ts-expect-error A misspelt key is a type error.
darcy({ domain: { size: [1], cells: [1] }, fluid: { viscosty: 1 } });
`;

function installAndRun(folder, source) {
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  outputOf("npm", ["install", "--prefer-offline", source], folder);
  outputOf(join(folder, "node_modules/.bin/siltflow"), ["run", "shale-barriers"], folder);
  expect(existsSync(join(folder, "shale-barriers-results/report.html"))).toBe(true);

  writeFileSync(
    join(folder, "readme.js"),
    /```js\n(.*?)```/s.exec(readFileSync(join(root, "README.md"), "utf8"))[1],
  );
  expectNear(
    Number(outputOf(process.execPath, ["readme.js"], folder)),
    ((20 * 500 + 30 * 5) * 9.869233e-16 * 1e6) / (1e-3 * 100),
    1e-6,
  );
}

test("the packed tarball installs, runs and has types", () => {
  const folder = scratchFolder({ "typed.ts": TYPED });
  const tarball = outputOf("npm", ["pack", "--silent", "--pack-destination", folder], root)
    .trim()
    .split("\n")
    .at(-1);
  installAndRun(folder, `./${tarball}`);
  outputOf(
    join(root, "node_modules/.bin/tsc"),
    ["--noEmit", "--strict", "--module", "nodenext", "typed.ts"],
    folder,
  );
});

test("the last commit installs from its git URL and runs", () => {
  installAndRun(scratchFolder(), `git+${pathToFileURL(root)}`);
});
