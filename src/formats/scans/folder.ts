// Finds the scans in a folder, a zip or a single file, among whatever else is there.
import { type Scan, scanName } from "../../centrifuge/scan.js";
import {
  type ScanSelection,
  type Selection,
  selectionKeys,
  selectScans,
} from "../../centrifuge/scan-selection.js";
import { SiltflowError } from "../../core/errors.js";
import { siMeasures } from "../../core/measures.js";
import { inUnit } from "../../core/presentation.js";
import { parseOptions, section } from "../../core/schema.js";
import { quantile } from "../../core/statistics.js";
import { units } from "../../core/units.js";
import {
  asFiles,
  type FileContents,
  type Files,
  findFile,
  folderOf,
  join,
  nameOf,
  normalisePath,
  respell,
} from "../files.js";
import { decodeText } from "../text.js";
import { isZip, unzip } from "../zip.js";
import { readBeckman } from "./beckman.js";
import { damaged, type ScanEntry } from "./entry.js";
import { readMwrs, readMwrsSettings } from "./mwrs.js";
import { readOpenAuc } from "./open-auc.js";

const SCAN_NAME = /\.((ra|ri|ip|fi|wa|wi)\d|auc|mwrs)(\.gz)?$/i;
/** Old software put the scan's number in the extension, as other programs do for other things. */
const NUMBERED_NAME = /\.\d{1,4}$/;
/** SEDFIT keeps its lists and parameters under the extension of the scans, but not under a number. */
const NOTE_NAME = /^(~.*|list.*|\D*)\.[a-z]{2}\d$/i;
const HIDDEN_NAME = /^(\.|__MACOSX$)/;
const MWRS_SETTINGS = /\.mwrs\.xml$/i;
const DEEPEST = 3;
/** A scan that stops this far before its fellows was cut short. */
const SHORTFALL = 0.02 * units.cm;

export interface FoundScans {
  entries: ScanEntry[];
  /** Files that are not scans. */
  ignored: string[];
  /** Why each damaged file was skipped. */
  skipped: string[];
}

export function namesScans(path: string): boolean {
  return SCAN_NAME.test(path) || /\.zip$/i.test(path);
}

function readFile(files: Files, folder: string, name: string, shownAs: string): ScanEntry[] {
  const bytes = files.read(join(folder, name));
  if (!bytes) throw damaged(shownAs, "It cannot be read.");
  if (/\.auc(\.gz)?$/i.test(name)) return readOpenAuc(bytes, shownAs);
  if (!/\.mwrs$/i.test(name)) return readBeckman(bytes, shownAs);
  const settings = files.list(folder).find((each) => MWRS_SETTINGS.test(each) && !HIDDEN_NAME.test(each));
  const xml = settings && files.read(join(folder, settings));
  if (xml) return readMwrs(bytes, shownAs, readMwrsSettings(decodeText(xml, settings), settings));
  throw new SiltflowError(
    "missing-file",
    "The run's .mwrs.xml file is not beside it, and only that tells how its values are scaled.",
    { file: shownAs },
  );
}

/** Runs `work`, and if its file is damaged says why in `skipped`. */
function skipping<Value>(skipped: string[], work: () => Value[]): Value[] {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SiltflowError) || error.code !== "bad-file") throw error;
    skipped.push(`${error.message} The scan is skipped.`);
    return [];
  }
}

/** Subfolders are searched only if the folder itself has no scans. */
function search(files: Files, root: string, subfolder = "", depth = 0): FoundScans {
  const folder = join(root, subfolder);
  const found: FoundScans = { entries: [], ignored: [], skipped: [] };
  // Of two copies of a scan, the one with the shorter name comes first, and is kept.
  const names = files
    .list(folder)
    .filter((name) => !HIDDEN_NAME.test(name))
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  for (const name of names) {
    const shownAs = join(subfolder, name);
    const reasons = SCAN_NAME.test(name) && !NOTE_NAME.test(name) ? found.skipped : [];
    const isCandidate = SCAN_NAME.test(name) || NUMBERED_NAME.test(name);
    const entries = isCandidate ? skipping(reasons, () => readFile(files, folder, name, shownAs)) : [];
    for (const entry of entries) found.entries.push({ ...entry, subfolder: subfolder || undefined });
    if (entries.length === 0 && reasons !== found.skipped && !MWRS_SETTINGS.test(name))
      found.ignored.push(shownAs);
  }
  if (found.entries.length > 0 || depth === DEEPEST) return found;
  const below = names
    .map((name) => search(files, root, join(subfolder, name), depth + 1))
    .filter(({ entries, skipped }) => entries.length + skipped.length > 0);
  if (below.length === 0) return found;
  return {
    entries: below.flatMap(({ entries }) => entries),
    ignored: below.flatMap(({ ignored }) => ignored),
    skipped: [found, ...below].flatMap(({ skipped }) => skipped),
  };
}

function locate(path: string, files: Files): FoundScans {
  const folder = [path, respell(files, normalisePath(path))].find((each) => files.list(each).length > 0);
  if (folder !== undefined) return search(files, folder);
  let file;
  try {
    file = findFile(files, path);
  } catch (error) {
    if (error instanceof SiltflowError && error.reason.endsWith("is a folder, not a file."))
      return { entries: [], ignored: [], skipped: [] };
    throw error;
  }
  if (!file) throw new SiltflowError("missing-file", `There is no folder or file ${path}.`);
  if (isZip(file.bytes)) return search(unzip(file.bytes, file.path), "");
  return {
    entries: readFile(files, folderOf(file.path), nameOf(file.path), nameOf(file.path)),
    ignored: [],
    skipped: [],
  };
}

/** The headers of all the scans at a path. It is an error if there are none. */
export function findScans(path: string, files: Files): FoundScans {
  const found = locate(path, files);
  if (found.entries.length > 0) return found;
  throw new SiltflowError(
    "bad-file",
    `There are no scans in ${path}${found.skipped.length > 0 ? " that can be read" : ""}.`,
    {
      hint:
        found.skipped[0]?.replace(" The scan is skipped.", "") ??
        "Scans have names such as 00001.RA1, 00001.IP2, run.RA.1.A.280.auc or run.1.A.x.001.mwrs.",
    },
  );
}

/** Reads the values of one series. What is wrong with any of them goes to `warnings`. */
export function loadEntries(entries: readonly ScanEntry[], warnings: string[]): Scan[] {
  const scans = entries.flatMap((entry) =>
    skipping(warnings, () => [entry.load((text) => warnings.push(text))]),
  );
  const endOf = ({ radius }: Scan): number => radius[radius.length - 1];
  return scans.filter((scan) => {
    const fellows = scans.filter(({ radius }) => Math.abs(radius[0] - scan.radius[0]) < SHORTFALL);
    const usualEnd = quantile(fellows.map(endOf), 0.75);
    if (!(endOf(scan) < usualEnd - SHORTFALL) || scan.type === "wavelength") return true;
    warnings.push(
      `${scanName(scan)}: It stops at ${inUnit(endOf(scan), "cm")} cm, and the others at ${inUnit(usualEnd, "cm", 5)} cm. The scan is skipped.`,
    );
    return false;
  });
}

export function readSelected(
  path: string,
  files: Files,
  selection: Selection,
): { scans: Scan[]; warnings: string[] } {
  const { entries, skipped } = findScans(path, files);
  const chosen = selectScans(
    entries.map((entry, index) => ({ ...entry, number: entry.number ?? index + 1 })),
    selection,
  );
  const warnings = [...skipped, ...chosen.warnings];
  const scans = loadEntries(chosen.scans, warnings);
  if (scans.length > 0) return { scans, warnings };
  throw new SiltflowError("bad-file", `None of the chosen scans in ${path} can be read.`, {
    hint: warnings.at(-1),
  });
}

/**
 * One series of scans, in order of time, from a folder, a zip, or one Beckman, `.auc` or `.mwrs` file.
 * A damaged scan is skipped and named in `warnings`.
 *
 * @example
 * const { scans } = readScans("run.zip", { "run.zip": bytes }, { cell: 2, wavelength: "280 nm" });
 */
export function readScans(
  path: string,
  files: Files | FileContents,
  selection: ScanSelection = {},
): { scans: Scan[]; warnings: string[] } {
  return readSelected(
    path,
    asFiles(files),
    parseOptions(section(selectionKeys(siMeasures)), selection, "scans"),
  );
}
