// Files that are dropped one by one have lost their folders. This puts them where a case or a deck looks for them.
import { CaseDocument } from "../../cases/document.js";
import { type Inspected, inspectFile } from "../../cases/inspect.js";
import { SiltflowError, unless } from "../../core/errors.js";
import { type Files, nameOf, normalisePath } from "../../formats/files.js";
import { renderFindings } from "../../report/page.js";
import type { Opened, Source } from "../messages.js";
import { blobFiles } from "./blob-files.js";
import { isPresent } from "./check.js";
import { problemOf } from "./problem.js";

/** The keys whose files `inspectFile` knows. */
const INSPECTED = ["deck.file", "domain.file", "scans.folder"];

/** A name as the readers match it. */
export const folded = (path: string): string => nameOf(path).normalize().toLowerCase().replace(/\.gz$/, "");

/** The files that a case names, by key. There are none while it is not valid YAML. */
export function pathsOf({ text, path }: Source): Map<string, string> {
  return unless("bad-file", () => CaseDocument.parse(text, path).paths()) ?? new Map();
}

export function aboutText({ presentation, inspection }: Inspected): string {
  return renderFindings(presentation, inspection.warnings).text;
}

/** Files in which one that is looked for and missing is made of the loose file or folder of its name. */
export class Gathering implements Files {
  readonly blobs: Map<string, Blob>;
  /** The names of all that was looked for. */
  readonly wanted = new Set<string>();
  #files: Files;

  constructor(
    blobs: Map<string, Blob>,
    private loose: string[],
  ) {
    this.blobs = new Map(blobs);
    this.#files = blobFiles(this.blobs);
  }

  list(folder: string): string[] {
    return this.#files.list(folder);
  }

  read(path: string): Uint8Array | undefined {
    this.#fetch(normalisePath(path));
    return this.#files.read(path);
  }

  inspect(path: string): Inspected {
    return inspectFile(path, this, this.list(path).length > 0);
  }

  /** Fetches all that a case names, and says what its deck, mesh or scans hold. */
  describe(source: Source): Opened {
    const paths = pathsOf(source);
    for (const path of paths.values()) this.#fetch(path);
    const path = INSPECTED.map((key) => paths.get(key)).find((each) => each !== undefined);
    // That one is missing is said at its line of the case.
    if (path === undefined || !isPresent(this, path)) return source;
    try {
      return { ...source, about: aboutText(this.inspect(path)) };
    } catch (error) {
      if (!(error instanceof SiltflowError)) throw error;
      return { ...source, fault: problemOf(error, this) };
    }
  }

  #fetch(path: string): void {
    this.wanted.add(folded(path));
    const found = this.loose.find((each) => folded(each) === folded(path));
    if (found === undefined) return;
    this.loose = this.loose.filter((each) => each !== found);
    if (isPresent(this.#files, path)) return;
    const place = path.slice(0, -nameOf(path).length) + nameOf(found);
    for (const [old, blob] of [...this.blobs]) {
      if (!`${old}/`.startsWith(`${found}/`)) continue;
      this.blobs.delete(old);
      this.blobs.set(place + old.slice(found.length), blob);
    }
    this.#files = blobFiles(this.blobs);
  }
}
