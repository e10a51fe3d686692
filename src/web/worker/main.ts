// A worker does whatever the page asks of it by name. One that has solved a case keeps the result.
import * as z from "zod";
import type { Progress } from "../../core/progress.js";
import type { Choice } from "../../report/panels.js";
import type { Reply, Request, Source } from "../messages.js";
import { packCase } from "./archive.js";
import { checkCase } from "./check.js";
import { addFiles, openFiles } from "./opening.js";
import { problemOf } from "./problem.js";
import { moveMark, pictureScans } from "./scans.js";
import { type Probe, Solution } from "./solution.js";

const PROGRESS_MS = 80;

// Zod would otherwise try to compile code, which the page's policy forbids.
z.config({ jitless: true });

const reply = (message: Reply): void => postMessage(message);

let reportedAt = -Infinity;
function onProgress(progress: Progress): void {
  if (performance.now() - reportedAt < PROGRESS_MS) return;
  reportedAt = performance.now();
  reply({ progress });
}

let solution = new Solution();
const service = {
  openFiles,
  addFiles,
  checkCase,
  packCase,
  pictureScans,
  moveMark,
  solve: (source: Source) => solution.solve(source, onProgress),
  draw: (panel: number, view: number, choice: Choice) => solution.draw(panel, view, choice),
  read: (panel: number, view: number, probe: Probe) => solution.read(panel, view, probe),
  report: () => solution.report(),
  archive: () => solution.archive(),
  forget: () => void (solution = new Solution()),
};

export type Service = typeof service;

addEventListener("message", ({ data: { id, name, values } }: MessageEvent<Request>) => {
  try {
    reply({ id, value: (service[name as keyof Service] as (...values: unknown[]) => unknown)(...values) });
  } catch (error) {
    reply({ id, problem: problemOf(error) });
  }
});
