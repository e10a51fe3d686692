// The commands that solve a case and save its results.
import { existsSync, statSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { CaseDocument } from "../cases/document.js";
import { present } from "../cases/models.js";
import { CASE_FILE, jsonText, REPORT_FILE, RESULT_FILE, resultFiles, stemOf } from "../cases/result-files.js";
import { type CaseRun, readCase, runDocument } from "../cases/run.js";
import { SiltflowError } from "../core/errors.js";
import type { Presentation } from "../core/presentation.js";
import { FORMAT_VERSION, resultRecord } from "../core/result.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { renderText } from "../report/terminal.js";
import { disk, isFolder } from "./disk.js";
import { exampleNames, examplePath } from "./examples.js";
import { outsideOf, requireOutside, requireRoom, unusedPath, writeFolder } from "./output-folder.js";
import { complain, print, withProgress } from "./terminal.js";
import { withThreads } from "./threads/threads.js";

export interface OutputFlags {
  out?: string;
  json?: boolean;
  force?: boolean;
}

export interface RunFlags extends OutputFlags {
  set?: Record<string, string>;
  threads?: number;
}

function save(
  run: CaseRun,
  presentation: Presentation<Cells>,
  name: string,
  folder: string,
  overwrite: boolean,
): string {
  const caseText = run.resolvedText(
    (path) => relative(resolve(folder), resolve(path)).replaceAll(sep, "/") || ".",
  );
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

function solveAndSave(source: CaseDocument, name: string, flags: RunFlags): void {
  const { out, json, force = false, set, threads = 1 } = flags;
  for (const [key, value] of Object.entries(set ?? {})) source.set(key, value);
  const dataFolder = source.paths().get("scans.folder");
  if (out !== undefined) {
    requireOutside(out, dataFolder);
    requireRoom(out, [RESULT_FILE, REPORT_FILE, CASE_FILE], force);
  }
  let partial: CaseRun | undefined;
  const folderFor = (): string => {
    const usual = outsideOf(`${name}-results`, dataFolder);
    return out ?? (force ? usual : unusedPath(usual));
  };
  let run: CaseRun;
  try {
    run = withProgress("Reading", (control) =>
      withThreads(threads, (team) =>
        runDocument(source, disk, { ...control, team }, (kept) => (partial = kept)),
      ),
    );
  } catch (error) {
    if (partial && json) print(jsonText(resultRecord(partial.result)));
    if (partial && (!json || out !== undefined))
      complain(
        "warning",
        `The results so far are in ${save(partial, present(partial.result), name, folderFor(), force)}.`,
      );
    throw error;
  }
  for (const warning of run.result.warnings) complain("warning", warning);
  if (json) print(jsonText(resultRecord(run.result)));
  if (json && out === undefined) return;

  const presentation = present(run.result);
  if (!json) print(renderText(presentation));
  const folder = save(run, presentation, name, folderFor(), force);
  if (!json) print(`\nOpen ${join(folder, REPORT_FILE)} for the plots. The data are beside it.`);
  if (!json && source.file === "" && dataFolder !== undefined)
    print(`To change a setting, edit ${join(folder, CASE_FILE)} and give it to "siltflow run".`);
}

/** The path of a case file, a deck, or a bundled example that is given by name. */
export function casePath(target: string): string {
  // A folder may well be named after the example that it holds.
  const isFile = existsSync(target) && !(statSync(target).isDirectory() && exampleNames().includes(target));
  return isFile || /[./\\]/.test(target) ? target : examplePath(target);
}

export function runCommand(target: string, flags: RunFlags): void {
  const path = casePath(target);
  solveAndSave(readCase(path, disk), stemOf(path), flags);
}

/** Solves a case that a command has built. `flagOfKey` names the flag behind a key, for messages in the words that were typed. */
function solveBuilt(
  data: Record<string, unknown>,
  name: string,
  flags: RunFlags,
  flagOfKey: Record<string, string | undefined>,
): void {
  try {
    solveAndSave(CaseDocument.of({ siltflow: FORMAT_VERSION, ...data }), name, flags);
  } catch (error) {
    if (!(error instanceof SiltflowError) || !Object.hasOwn(flagOfKey, error.key ?? "")) throw error;
    throw new SiltflowError(error.code, error.reason, { key: flagOfKey[error.key ?? ""], hint: error.hint });
  }
}

export function upscaleCommand(
  file: string,
  flags: RunFlags & { layers?: string; axes?: string; allCells?: boolean },
): void {
  const { layers, axes, allCells } = flags;
  const flagOfKey = { "domain.layers": "--layers", axes: "--axes", "domain.file": undefined };
  solveBuilt({ model: "upscale", domain: { file, layers, allCells }, axes }, stemOf(file), flags, flagOfKey);
}

export function aucCommand(folder: string, flags: RunFlags & Record<string, unknown>): void {
  const { type, cell, channel, subfolder, first, last, every } = flags;
  const [wavelength, speed] = [
    [flags.wavelength, "nm"],
    [flags.speed, "rpm"],
  ].map(([value, unit]) => (/\d\s*$/.test(String(value)) ? `${value} ${unit}` : value));
  const selection = { type, cell, channel, wavelength, speed, subfolder, first, last, every };
  const flagOfKey = Object.fromEntries(Object.keys(selection).map((key) => [`scans.${key}`, `--${key}`]));
  const name = isFolder(folder) ? basename(resolve(folder)) : stemOf(folder);
  solveBuilt({ model: "auc-fit", title: name, scans: { folder, ...selection } }, name, flags, {
    ...flagOfKey,
    "scans.folder": undefined,
  });
}
