// The commands that solve a case and save its results.
import { existsSync, statSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { CaseDocument } from "../cases/document.js";
import { present } from "../cases/models.js";
import { type CaseRun, readCase, runDocument } from "../cases/run.js";
import { SiltflowError } from "../core/errors.js";
import type { Presentation } from "../core/presentation.js";
import { FORMAT_VERSION, resultRecord } from "../core/result.js";
import { findFile } from "../formats/files.js";
import type { Grid } from "../mesh/grid.js";
import { renderText } from "../report/terminal.js";
import { disk } from "./disk.js";
import { exampleNames, examplePath } from "./examples.js";
import { requireRoom, unusedPath, writeFolder } from "./output-folder.js";
import { CASE_FILE, jsonText, REPORT_FILE, RESULT_FILE, resultFiles } from "./result-files.js";
import { complain, print, withProgress } from "./terminal.js";

export interface OutputFlags {
  out?: string;
  json?: boolean;
  force?: boolean;
}

export interface RunFlags extends OutputFlags {
  set?: Record<string, string>;
}

const stemOf = (path: string): string =>
  basename(path)
    .replace(/\.gz$/i, "")
    .replace(/(?<=.)\.[^.]*$/, "");

function save(
  run: CaseRun,
  presentation: Presentation<Grid>,
  name: string,
  folder: string,
  overwrite: boolean,
): string {
  const caseText = run.resolvedText((path) => relative(resolve(folder), resolve(path)).replaceAll(sep, "/"));
  try {
    withProgress("Writing the results", () =>
      writeFolder(folder, resultFiles(run.result, presentation, run.title ?? name, caseText), overwrite),
    );
    return folder;
  } catch (error) {
    if (!(error instanceof SiltflowError) || error.code !== "output-exists") throw error;
    // Some names are known only after the solve, which should not be lost for one of them.
    const instead = unusedPath(join(folder, `${name}-results`));
    complain("warning", `${error.reason} The results go to ${instead} instead.`);
    return save(run, presentation, name, instead, false);
  }
}

function solveAndSave(source: CaseDocument, name: string, { out, json, force = false, set }: RunFlags): void {
  if (out !== undefined) requireRoom(out, [RESULT_FILE, REPORT_FILE, CASE_FILE], force);
  const run = withProgress("Reading", (control) => runDocument(source, disk, { set, ...control }));
  for (const warning of run.result.warnings) complain("warning", warning);
  if (json) print(jsonText(resultRecord(run.result)));
  if (json && out === undefined) return;

  const presentation = present(run.result);
  if (!json) print(renderText(presentation));
  const usual = `${name}-results`;
  const folder = save(run, presentation, name, out ?? (force ? usual : unusedPath(usual)), force);
  if (!json) print(`\nOpen ${join(folder, REPORT_FILE)} for the plots. The data are beside it.`);
}

export function runCommand(target: string, flags: RunFlags): void {
  if (/\.(data|grdecl)(\.gz)?$/i.test(target) && findFile(disk, target)) {
    throw new SiltflowError(
      "unsupported",
      "A deck's fluids and wells are not simulated, only its rock is read.",
      {
        file: target,
        hint: 'Use "siltflow upscale" or "siltflow inspect", or name it as domain.file in a darcy case.',
      },
    );
  }
  // A folder may well be named after the example that it holds.
  const isFile = existsSync(target) && !(statSync(target).isDirectory() && exampleNames().includes(target));
  const path = isFile || /[./\\]/.test(target) ? target : examplePath(target);
  solveAndSave(readCase(path, disk), stemOf(path), flags);
}

/** The flags that become keys of the case, for messages in the words that were typed. */
const FLAG_OF_KEY = new Map([
  ["domain.layers", "--layers"],
  ["axes", "--axes"],
  ["domain.file", undefined],
]);

export function upscaleCommand(
  file: string,
  flags: RunFlags & { layers?: string; axes?: string; allCells?: boolean },
): void {
  const { layers, axes, allCells } = flags;
  const source = CaseDocument.of({
    siltflow: FORMAT_VERSION,
    model: "upscale",
    domain: { file, layers, allCells },
    axes,
  });
  try {
    solveAndSave(source, stemOf(file), flags);
  } catch (error) {
    if (!(error instanceof SiltflowError) || !FLAG_OF_KEY.has(error.key ?? "")) throw error;
    throw new SiltflowError(error.code, error.reason, {
      key: FLAG_OF_KEY.get(error.key ?? ""),
      hint: error.hint,
    });
  }
}
