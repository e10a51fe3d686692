// Decides what dropped files are, and makes cases of them or adds them to the case that is open.
import { RESULT_FILE, stemOf } from "../../cases/result-files.js";
import { SiltflowError, unless } from "../../core/errors.js";
import { formatCount } from "../../core/text.js";
import { folderOf, join, nameOf } from "../../formats/files.js";
import { namesMesh } from "../../formats/mesh/read.js";
import { namesScans } from "../../formats/scans/folder.js";
import { readText } from "../../formats/text.js";
import type { Opened, Problem, Source } from "../messages.js";
import { unpack } from "./archive.js";
import { blobFiles } from "./blob-files.js";
import { aboutText, folded, Gathering, pathsOf } from "./gather.js";
import { problemOf } from "./problem.js";
import { floodStarter, rockStarter, starterFor, tableStarter } from "./starters.js";

type Blobs = Map<string, Blob>;

export interface Opening {
  /** New cases. */
  opened: Opened[];
  /** The case that was open, with the files added. */
  added?: Opened;
  /** Of the files that could not be used. */
  problems: Problem[];
}

const CASE_NAME = /\.(ya?ml|json)$/i;
const DECK_NAME = /\.data(\.gz)?$/i;
const ROCK_NAME = /\.grdecl(\.gz)?$/i;
const TABLE_NAME = /\.(csv|tsv|txt|xlsx|ods)(\.gz)?$/i;
const ZIP_NAME = /\.zip$/i;
/** Old software put a scan's number in its extension. */
const NUMBERED_NAME = /\.\d{1,4}$/;
const HIDDEN_PATH = /(^|\/)(\.[^./]|__MACOSX\/)/;
/** Each is read as it is opened. */
const MOST_OPENED = 12;

const topsOf = (blobs: Blobs): string[] => [...new Set([...blobs.keys()].map((path) => path.split("/")[0]))];
const moved = (blobs: Blobs, move: (path: string) => string): Blobs =>
  new Map([...blobs].map(([path, blob]) => [move(path), blob]));

/** Without the folders that hold them all, and the name of the innermost of those. */
function withoutRoot(blobs: Blobs, root = ""): { blobs: Blobs; root: string } {
  const [top, ...others] = topsOf(blobs);
  if (top === undefined || others.length > 0 || blobs.has(top)) return { blobs, root };
  return withoutRoot(
    moved(blobs, (path) => path.slice(top.length + 1)),
    top,
  );
}

function openCase(path: string, blobs: Blobs): Opened {
  const files = new Gathering(blobs, topsOf(blobs));
  const source = { path, text: readText(files, path).text, files: files.blobs };
  files.blobs.delete(path);
  try {
    return { ...source, about: files.describe(source) };
  } catch (error) {
    // The case can still be edited, and running it will show the fault.
    if (!(error instanceof SiltflowError)) throw error;
    return source;
  }
}

/** A new case beside a deck, a mesh, a folder of scans or a table. */
function startCase(target: string, blobs: Blobs): Opened {
  const files = new Gathering(blobs, topsOf(blobs));
  const [file, name] = [nameOf(target), blobs.has(target) ? stemOf(target) : nameOf(target)];
  const source = { path: join(folderOf(target), `${name}.yaml`), files: files.blobs };
  if (blobs.has(target) && TABLE_NAME.test(target))
    return { ...source, text: tableStarter(file, name, target, files) };
  const found =
    DECK_NAME.test(target) || ROCK_NAME.test(target)
      ? unless("missing-file", () => files.inspect(target))
      : files.inspect(target);
  // A deck is opened without all its includes, so that they can be dropped next.
  if (!found) return { ...source, text: (DECK_NAME.test(target) ? floodStarter : rockStarter)(file, name) };
  return { ...source, text: starterFor(file, name, found), about: aboutText(found) };
}

/** The first kind of file that is there decides what the drop is. The others are its data. */
function openersOf(all: Blobs): { isCase?: boolean; isTable?: boolean; blobs: Blobs; targets: string[] } {
  const { blobs, root } = withoutRoot(all);
  const paths = [...blobs.keys()].sort(
    (a, b) => a.split("/").length - b.split("/").length || a.localeCompare(b),
  );
  const files = blobFiles(blobs);
  const named = (name: RegExp, content?: RegExp): string[] =>
    paths.filter((path) => {
      if (!name.test(path)) return false;
      return (
        !content ||
        paths.length === 1 ||
        content.test(unless("bad-file", () => readText(files, path).text) ?? "")
      );
    });
  const cases = named(CASE_NAME, /^\W*(siltflow|model)"?\s*:/m).filter(
    (path) => nameOf(path) !== RESULT_FILE,
  );
  if (cases.length > 0) return { isCase: true, blobs, targets: cases };
  // A deck's includes may be named as decks are.
  const decks = [
    ...named(DECK_NAME, /^\s*(RUNSPEC|DIMENS|SPECGRID)\b/im),
    ...named(ROCK_NAME, /^\s*(DIMENS|SPECGRID)\b/im),
  ];
  const targets = [...decks, ...paths.filter(namesMesh)];
  if (targets.length > 0) return { blobs, targets };
  if (paths.some((path) => (namesScans(path) && !ZIP_NAME.test(path)) || NUMBERED_NAME.test(path))) {
    const folder = root || "scans";
    return { blobs: moved(blobs, (path) => join(folder, path)), targets: [folder] };
  }
  return { isTable: true, blobs, targets: named(TABLE_NAME) };
}

function unknownFiles(blobs: Blobs): SiltflowError {
  const [first, ...others] = blobs.keys();
  const what =
    first === undefined
      ? "There are no files in that."
      : `${others.length > 0 ? `None of these ${formatCount(blobs.size, "file")} is` : "This is not"} a case, a deck, a mesh, a CSV table or a scan.`;
  return new SiltflowError("unsupported", what, {
    file: others.length > 0 ? undefined : first,
    hint: 'Those have names that end in .yaml, .DATA, .grdecl, .msh, .vtu, .csv, .RA1, .IP1 or .auc. "Add files" gives a case any other file.',
  });
}

/**
 * Adds files to a case whatever they are, and says if it reads any of them. A deck, a mesh or scans that they would
 * spoil are left as they were.
 */
export function addFiles(dropped: Blobs, present: Source): Opening & { isRead?: boolean } {
  const known = [...present.files.keys()];
  const placeOf = (path: string): string => {
    const namesakes = known.filter((each) => nameOf(each) === path);
    return namesakes.length === 1 ? namesakes[0] : join(folderOf(present.path), path);
  };
  const files = new Gathering(
    new Map([...present.files, ...moved(dropped, placeOf)]),
    topsOf(dropped).map(placeOf),
  );
  const source = { ...present, files: files.blobs };
  try {
    const added = { ...source, about: files.describe(source) };
    return {
      opened: [],
      added,
      problems: [],
      isRead: [...dropped.keys()].some((path) => files.wanted.has(folded(path))),
    };
  } catch (error) {
    return { opened: [], problems: [problemOf(error, files)], isRead: true };
  }
}

export function openFiles(given: Blobs, present?: Source): Opening {
  const named = present ? [...pathsOf(present).values()] : [];
  const hasCase = [...given.keys()].some((path) => CASE_NAME.test(path));
  if (present && !hasCase && topsOf(given).some((top) => named.some((path) => folded(path) === folded(top))))
    return addFiles(given, present);

  // A zip that comes with a case, or in a folder, is data.
  const unpacked = [...given].flatMap(([path, blob]): [string, Blob][] =>
    !hasCase && ZIP_NAME.test(path) && !path.includes("/") ? unpack(path, blob) : [[path, blob]],
  );
  const dropped = new Map(unpacked.filter(([path]) => !HIDDEN_PATH.test(path)));
  const { isCase, isTable, blobs, targets } = openersOf(dropped);
  if (present && isTable && named.length > 0) {
    const opening = addFiles(dropped, present);
    const isAnotherTable = targets.length > 0 && named.some((path) => TABLE_NAME.test(path));
    if (isAnotherTable || opening.isRead) return opening;
  }
  if (targets.length === 0) throw unknownFiles(dropped);

  const opening: Opening = { opened: [], problems: [] };
  for (const target of targets.slice(0, MOST_OPENED)) {
    try {
      opening.opened.push(isCase ? openCase(target, blobs) : startCase(target, blobs));
    } catch (error) {
      opening.problems.push(problemOf(error, blobFiles(blobs)));
    }
  }
  if (targets.length > MOST_OPENED)
    opening.problems.push({
      text: `Only the first ${MOST_OPENED} of ${targets.length} were opened. Drop the others by themselves.`,
    });
  return opening;
}
