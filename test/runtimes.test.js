import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as siltflow from "siltflow";
import { build, preview } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { chromiumPath, launchChromium } from "./chromium.js";
import { exampleTexts, smallCases } from "./examples.js";
import { binary, projectWith } from "./project.js";
import { solveAll } from "./runtimes/solve.js";
import { cli, expectNear, largestDifference, needs, outputOf, root } from "./support.js";

const QUIET_DENO = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", NO_COLOR: "1" };
const MODELS = siltflow.caseJsonSchema().properties.model.enum;
const fileText = (path) => readFileSync(join(root, path), "utf8");

const work = { cases: smallCases, files: exampleTexts };
/** A project whose `solved()` runs the small cases. */
const SOLVER = {
  "solve.js": fileText("test/runtimes/solve.js"),
  "solved.js": `import * as siltflow from "siltflow";
import { solveAll } from "./solve.js";
export const solved = () => solveAll(siltflow, ${JSON.stringify(work)});`,
};

const inNode = JSON.parse(solveAll(siltflow, work));

/** Engines round Math.pow, sin and cos differently, and an iterative solve passes that on up to its tolerance. */
const AGREEMENT = 1e-6;
/** Figures that are themselves measures of rounding. */
const ROUNDING = /Balance|^\.diagnostics.*residual/;

function expectAsInNode(output) {
  const found = JSON.parse(/\{"darcy".*\}/.exec(output)[0]);
  for (const model of MODELS) {
    const [own, expected] = [found[model], inNode[model]];
    expect(own.plots, model).toBe(expected.plots);
    expect(Object.keys(own.numbers), model).toEqual(Object.keys(expected.numbers));
    for (const [path, values] of Object.entries(expected.numbers)) {
      if (ROUNDING.test(path)) continue;
      const scale = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      expect(largestDifference(own.numbers[path], values), model + path).toBeLessThanOrEqual(
        AGREEMENT * scale,
      );
    }
  }
}

test("the small cases cover every model, and each has numbers and plots", () => {
  expect(Object.keys(inNode)).toEqual(MODELS);
  for (const { numbers, plots } of Object.values(inNode)) {
    expect(Object.values(numbers).flat().length).toBeGreaterThan(100);
    expect(plots).toBeGreaterThan(0);
  }
  expectNear(
    inNode.darcy.numbers[".summary.outflow.xmin"][0] + inNode.darcy.numbers[".summary.outflow.xmax"][0],
    -25 / 86400,
  );
});

test("Node can require the package too", () => {
  expect(
    outputOf(process.execPath, ["-p", 'require("siltflow").formula("6*x").evaluate({ x: 7 }).join()'], root),
  ).toBe("42\n");
});

test("Deno, with no permissions, gives Node's numbers", () => {
  const folder = projectWith({
    ...SOLVER,
    "print.js": 'import { solved } from "./solved.js"; console.log(solved());',
    "package.json": '{ "type": "module", "dependencies": { "siltflow": "*" } }',
  });
  expectAsInNode(
    outputOf(binary("deno"), ["run", "--no-lock", "--no-prompt", "print.js"], folder, QUIET_DENO),
  );
});

test("the command runs under Deno, with threads, and saves its results", () => {
  const folder = projectWith({});
  const flags = ["--no-lock", "--no-prompt", "--allow-read", "--allow-env", "--allow-write"];
  outputOf(
    binary("deno"),
    ["run", ...flags, cli, "run", "shale-barriers", "--threads", "2"],
    folder,
    QUIET_DENO,
  );
  const { permeability } = JSON.parse(
    readFileSync(join(folder, "shale-barriers-results/result.json")),
  ).summary;
  expectNear(permeability.z, inNode.upscale.numbers[".summary.permeability.z"][0], 1e-12);
});

test("workerd, at a date that forbids compiling Wasm and generating code, gives Node's numbers", () => {
  const folder = projectWith({
    ...SOLVER,
    "worker.js":
      'import { solved } from "./solved.js"; export default { test: () => console.log(solved()) };',
    "rolldown.config.js": fileText("examples/edge/rolldown.config.js"),
    "config.capnp": fileText("examples/edge/config.capnp").replace(/^ *sockets.*$/m, ""),
  });
  outputOf(binary("rolldown"), ["--config"], folder);
  expectAsInNode(outputOf(binary("workerd"), ["test", "config.capnp"], folder));
});

test("Chromium gives Node's numbers in a Vite project with no plugin, and runs the one file with no bundler", async (context) => {
  needs(context, chromiumPath, "Chromium");
  const folder = projectWith({
    ...SOLVER,
    "index.html":
      '<script type="module">import { solved } from "./solved.js"; globalThis.solved = solved;</script>',
    "public/siltflow.js": fileText("dist/browser.js"),
    "public/plain.html": `<script type="module">
      import { upscale } from "./siltflow.js";
      globalThis.mean = upscale({ domain: { size: [2], cells: [2] }, rock: { permeability: [10, 30] } }).summary.permeability.x;
    </script>`,
  });
  await build({ root: folder, logLevel: "error" });
  const server = await preview({ root: folder, logLevel: "error", preview: { host: "127.0.0.1", port: 0 } });
  onTestFinished(() => server.close());
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const [address] = server.resolvedUrls.local;
  await page.goto(address);
  expectAsInNode(await page.evaluate("solved()"));
  await page.goto(`${address}plain.html`);
  expectNear(await page.evaluate("mean"), 15);
});

test("a bundle of any one model holds no other, and is under 400 kB gzipped with its Wasm", async () => {
  const functionOf = (model) => model.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const folder = projectWith(
    Object.fromEntries(
      MODELS.map((model) => [
        `${model}.js`,
        `import { ${functionOf(model)} as run } from "siltflow"; globalThis.run = run;`,
      ]),
    ),
  );
  for (const model of MODELS) {
    const { output } = await build({
      root: folder,
      logLevel: "error",
      build: { write: false, rolldownOptions: { input: join(folder, `${model}.js`) } },
    });
    expect(output).toHaveLength(1);
    const kept = Object.entries(output[0].modules).flatMap(([id, { renderedLength }]) =>
      renderedLength > 0 ? id : [],
    );
    expect(new Set(kept.flatMap((id) => /src\/models\/([^/]+)/.exec(id)?.[1] ?? []))).toEqual(
      new Set([model]),
    );
    expect(kept.some((id) => id.endsWith("wasm-inline.js"))).toBe(true);
    expect(gzipSync(output[0].code).length, model).toBeLessThan(400e3);
  }
});
