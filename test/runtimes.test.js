import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { rollup } from "rollup";
import { expect, test } from "vitest";
import { solve } from "./runtimes/problem.js";
import { cli, expectNear, outputOf, root, scratchFolder } from "./support.js";

const binary = (name) => join(root, "node_modules/.bin", name);
const QUIET_DENO = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", NO_COLOR: "1" };

function expectSolved(output) {
  const answer = JSON.parse(/\{"outflow.*\}/.exec(output)[0]);
  expectNear(answer.outflow, 8e-5);
  expectNear(answer.permeability, 15 * 9.869233e-16);
  expectNear(answer.inertial, 3);
  expectNear(answer.oil, 0.4);
  expectNear(answer.x, 2);
  expectNear(answer.s, 5e-13, 1e-3);
  expect(answer).toEqual({ ...solve(), hasMap: true });
}

test("Node, by import and by require", () => {
  expectSolved(outputOf(process.execPath, ["test/runtimes/print.js"], root));
  expect(
    outputOf(process.execPath, ["-p", 'require("siltflow").formula("6*x").evaluate({ x: 7 }).join()'], root),
  ).toBe("42\n");
});

test("Deno, with no permissions", () => {
  expectSolved(
    outputOf(binary("deno"), ["run", "--no-lock", "--no-prompt", "test/runtimes/print.js"], root, QUIET_DENO),
  );
});

test("the command under Deno", () => {
  const output = outputOf(
    binary("deno"),
    ["run", "--no-lock", "--allow-read", "--allow-env", cli, "run", "river-sands", "--json"],
    root,
    QUIET_DENO,
  );
  const { xmin, xmax } = JSON.parse(output).summary.outflow;
  expectNear(xmin + xmax, -25 / 86400);
});

test("workerd, at a date that forbids compiling Wasm and generating code", async () => {
  const folder = scratchFolder({
    "config.capnp": `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "main", worker = (
  modules = [(name = "worker.js", esModule = embed "worker.js"), (name = "core.wasm", wasm = embed "core.wasm")],
  compatibilityDate = "2025-01-01"))]);`,
  });
  const bundle = await rollup({
    input: join(root, "test/runtimes/worker.js"),
    external: (id) => id.endsWith(".wasm"),
    makeAbsoluteExternalsRelative: false,
    plugins: [nodeResolve({ exportConditions: ["workerd"], browser: true })],
    logLevel: "silent",
  });
  writeFileSync(join(folder, "worker.js"), (await bundle.generate({})).output[0].code);
  copyFileSync(join(root, "dist/core.wasm"), join(folder, "core.wasm"));
  expectSolved(outputOf(binary("workerd"), ["test", "config.capnp"], folder));
});
