import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { cli } from "./support.js";

export const DARCY = 9.869233e-13;

/** A slab whose outflow is k A Δp / (μ L). */
export const SLAB = `siltflow: 1
model: darcy
domain: { size: [2 m, 1 m], cells: [4, 1] }
fluid: { viscosity: 1 cP }
rock: { permeability: 1 D }
boundary:
  xmin: { pressure: 1 bar }
  xmax: { pressure: 0 bar }
`;

export const slabFlow = (viscosity, permeability = DARCY) => (permeability * 1e5) / (viscosity * 2);

/** Flags that make the slab transient, so that a run takes as long as its `time.steps` say. */
export const TRANSIENT = [
  "fluid.compressibility=1e-6 1/Pa",
  "rock.porosity=0.2",
  "initial.pressure=0 bar",
  "time.end=1 h",
].flatMap((setting) => ["--set", setting]);

/** Two rocks, each of two cells in series along x, whose permeabilities are in files that the decks include. */
export const ROCKS = {
  "in/rock.yaml": "siltflow: 1\nmodel: upscale\ndomain: { file: a.grdecl }\naxes: x\n",
  ...Object.fromEntries(
    Object.entries({ a: "100 300", b: "10 40" }).flatMap(([name, permeability]) => [
      [
        `in/${name}.grdecl`,
        `DIMENS\n2 1 1 /\nDX\n2*1 /\nDY\n2*1 /\nDZ\n2*1 /\nINCLUDE\n'perm/${name}.inc' /\n`,
      ],
      [`in/perm/${name}.inc`, ["X", "Y", "Z"].map((axis) => `PERM${axis}\n${permeability} /\n`).join("")],
    ]),
  ),
};

export const textOf = (...path) => readFileSync(join(...path), "utf8");

/** The number of each whole run in a record, in the order in which they were written. */
export function recordedRuns(...path) {
  if (!existsSync(join(...path))) return [];
  return Array.from(textOf(...path).matchAll(/^\{"run":(\d+),.*\}\n/gm), ([, run]) => Number(run));
}

export const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

export async function until(holds) {
  for (const start = Date.now(); !(await holds()); await sleep(10))
    if (Date.now() - start > 60_000) throw new Error(`Still not so after a minute: ${holds}`);
}

/** Starts a program that is killed after the test. Its output gathers in `stdout` and `stderr`. */
export function launch(command, args, cwd, env = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, SILTFLOW_QUEUE: "", ...env } });
  const running = { stdout: "", stderr: "", kill: (signal) => child.kill(signal) };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (running[stream] += text));
  running.ended = once(child, "close").then(([status]) => Object.assign(running, { status }));
  onTestFinished(() => {
    child.kill("SIGKILL");
    return running.ended;
  });
  return running;
}

export const start = (cwd, args, env) => launch(process.execPath, [cli, ...args], cwd, env);

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error("Nothing was thrown.")),
    (error) => error,
  );
