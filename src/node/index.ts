import type { ModelResult } from "../cases/models.js";
import { type CaseOptions, runCase } from "../cases/run.js";
import type { Scan } from "../centrifuge/scan.js";
import type { ScanSelection } from "../centrifuge/scan-selection.js";
import { type DeckWaterflood, readWaterflood } from "../formats/deck/flood/read.js";
import { type DeckRock, readRock, type RockSelection } from "../formats/deck/rock.js";
import { readMesh } from "../formats/mesh/read.js";
import { readScans } from "../formats/scans/folder.js";
import type { Mesh } from "../mesh/mesh.js";
import { disk } from "./disk.js";
import { withThreads } from "./threads/threads.js";

export { disk } from "./disk.js";
export { saveResult } from "./result-files.js";
export { mergeSweep, sweep } from "./sweep/index.js";
export type { SweepOptions, SweepQueue, SweepResult, SweepRun } from "./sweep/index.js";
export { startThreads, type ThreadTeam } from "./threads/threads.js";

/** The grid and rock of a deck or GRDECL file on disk. */
export function loadRock(path: string, selection?: RockSelection): DeckRock {
  return readRock(path, disk, selection);
}

/** The options of `waterflood` that a deck on disk gives. */
export function loadWaterflood(path: string, options?: { ignore?: readonly string[] }): DeckWaterflood {
  return readWaterflood(path, disk, options);
}

/** The mesh of a Gmsh or VTU file on disk. */
export function loadMesh(path: string, options?: { unit?: string }): Mesh {
  return readMesh(path, disk, options);
}

/** One series of scans from a folder, zip or file on disk. */
export function loadScans(path: string, selection?: ScanSelection): { scans: Scan[]; warnings: string[] } {
  return readScans(path, disk, selection);
}

/** Runs a case file or a deck on disk. `threads` is as `--threads`. It writes nothing: see `saveResult`. */
export function runCaseFile(
  path: string,
  { threads = 1, ...options }: CaseOptions & { threads?: number } = {},
): ModelResult {
  return withThreads(threads, (team) => runCase(path, disk, { team, ...options }));
}
