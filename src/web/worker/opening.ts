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
const GRID_KEYWORD = /^[ \t]*(DIMENS|SPECGRID)\b/im;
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
  return files.describe(source);
}

/** A new case beside a deck, a mesh, a folder of scans or a table. */
function startCase(target: string, blobs: Blobs): Opened {
  const files = new Gathering(blobs, topsOf(blobs));
  const [file, name] = [nameOf(target), blobs.has(target) ? stemOf(target) : nameOf(target)];
  const source = { path: join(folderOf(target), `${name}.yaml`), files: files.blobs };
  if (blobs.has(target) && TABLE_NAME.test(target))
    return { ...source, text: tableStarter(file, name, target, files) };
  const found = unless("missing-file", () => files.inspect(target));
  // A deck is opened without all its includes, so that they can be dropped next.
  if (!found && blobs.has(target))
    return files.describe({
      ...source,
      text: (DECK_NAME.test(target) ? floodStarter : rockStarter)(file, name),
    });
  const inspected = found ?? files.inspect(target);
  return { ...source, text: starterFor(file, name, inspected), about: aboutText(inspected) };
}

/** The first kind of file that is there decides what a drop is, and the others are its data. */
function sorted(all: Blobs): { kind: "case" | "whole" | "part"; blobs: Blobs; targets: string[] } {
  const { blobs, root } = withoutRoot(all);
  const paths = [...blobs.keys()].sort(
    (a, b) => a.split("/").length - b.split("/").length || a.localeCompare(b),
  );
  const files = blobFiles(blobs);
  const named = (name: RegExp): string[] => paths.filter((path) => name.test(path));
  const holding = (content: RegExp, among: string[]): string[] =>
    among.filter((path) => content.test(unless("bad-file", () => readText(files, path).text) ?? ""));
  // A file that comes alone is taken at its name, so that what is wrong with it is said.
  const isAlone = paths.length === 1;

  const caseLike = named(CASE_NAME).filter((path) => nameOf(path) !== RESULT_FILE);
  const cases = isAlone ? caseLike : holding(/^model:|\bsiltflow["']?\s*:/m, caseLike);
  if (cases.length > 0) return { kind: "case", blobs, targets: cases };
  // A deck's includes may be named as decks and GRDECL files are.
  const decks = holding(/^[ \t]*RUNSPEC\b/im, named(DECK_NAME));
  const rockLike = [...named(DECK_NAME), ...named(ROCK_NAME)].filter((path) => !decks.includes(path));
  const rocks = isAlone ? rockLike : holding(GRID_KEYWORD, rockLike);
  const meshes = paths.filter(namesMesh);
  if (decks.length + meshes.length > 0)
    return { kind: "whole", blobs, targets: [...decks, ...rocks, ...meshes] };
  if (paths.some((path) => (namesScans(path) && !ZIP_NAME.test(path)) || NUMBERED_NAME.test(path))) {
    const folder = root || "scans";
    return { kind: "whole", blobs: moved(blobs, (path) => join(folder, path)), targets: [folder] };
  }
  const unnamed = (): string[] => (isAlone ? holding(GRID_KEYWORD, paths) : []);
  return {
    kind: "part",
    blobs,
    targets: [rocks, named(TABLE_NAME)].find(({ length }) => length > 0) ?? unnamed(),
  };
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
  const [known, folder] = [[...present.files.keys()], folderOf(present.path)];
  const placeOf = (path: string): string => {
    const namesakes = known.filter((each) => nameOf(each) === path);
    return namesakes.length === 1 ? namesakes[0] : join(folder, path);
  };
  // An include that came earlier is still loose if the deck could not be read as far as it.
  const loose = [...topsOf(dropped).map(placeOf), ...known.filter((path) => folderOf(path) === folder)];
  const files = new Gathering(new Map([...present.files, ...moved(dropped, placeOf)]), [...new Set(loose)]);
  const added = files.describe({ ...present, files: files.blobs });
  const names = [...dropped.keys()].map(folded);
  const isRead = names.some((name) => files.wanted.has(name));
  const { fault } = added;
  const isSpoilt =
    fault?.file !== undefined && fault.code !== "missing-file" && names.includes(folded(fault.file));
  return isSpoilt ? { opened: [], problems: [fault], isRead } : { opened: [], added, problems: [], isRead };
}

/** `present` is the case that is shown, which takes the files that it names. */
export function openFiles(given: Blobs, present?: Source): Opening {
  const named = present ? [...pathsOf(present).values()] : [];
  const hasCase = [...given.keys()].some((path) => CASE_NAME.test(path));
  // A folder of the same name as one that the case has is another run, and the two must not be mixed.
  const isNamed = (top: string): boolean =>
    named.some(
      (path) => folded(path) === folded(top) && present && blobFiles(present.files).list(path).length === 0,
    );
  if (present && !hasCase && topsOf(given).some(isNamed)) return addFiles(given, present);

  // A zip that comes with a case, or in a folder, is data.
  const unpacked = [...given].flatMap(([path, blob]): [string, Blob][] =>
    !hasCase && ZIP_NAME.test(path) && !path.includes("/") ? unpack(path, blob) : [[path, blob]],
  );
  const dropped = new Map(unpacked.filter(([path]) => !HIDDEN_PATH.test(path)));
  const { kind, blobs, targets } = sorted(dropped);
  if (present && kind === "part" && named.length > 0) {
    const opening = addFiles(dropped, present);
    const isAnotherTable = [targets, named].every((paths) => paths.some((path) => TABLE_NAME.test(path)));
    const mayBeInclude = targets.length === 0 && opening.added?.fault?.code === "missing-file";
    if (opening.isRead || isAnotherTable || mayBeInclude) return opening;
  }
  if (targets.length === 0) throw unknownFiles(dropped);

  const opening: Opening = { opened: [], problems: [] };
  for (const target of targets.slice(0, MOST_OPENED)) {
    try {
      opening.opened.push(kind === "case" ? openCase(target, blobs) : startCase(target, blobs));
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
