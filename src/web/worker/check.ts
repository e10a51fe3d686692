import { caseSchema } from "../../cases/case-schema.js";
import { CaseDocument } from "../../cases/document.js";
import { modelNamed } from "../../cases/models.js";
import { SiltflowError } from "../../core/errors.js";
import { parseOptions } from "../../core/schema.js";
import { type Files, nameOf, folderOf, respell } from "../../formats/files.js";
import type { Problem, Source } from "../messages.js";
import { blobFiles } from "./blob-files.js";
import { problemOf } from "./problem.js";

/** Whether there is such a file or folder, as a reader would look for it. Nothing is read. */
export function isPresent(files: Files, path: string): boolean {
  return [path, `${path}.gz`]
    .map((each) => respell(files, each))
    .some((each) => each === "" || files.list(folderOf(each)).includes(nameOf(each)));
}

/** Gives `work` the case's checked keys, and gives any error the line of its key. */
export function withSettings<Value>(
  { path, text }: Source,
  work: (settings: Record<string, unknown>, document: CaseDocument) => Value,
): Value {
  const document = CaseDocument.parse(text, path);
  const { data } = document;
  try {
    const schema = caseSchema(String(data.model), modelNamed(data.model), data.units !== undefined);
    return work(parseOptions(schema, data), document);
  } catch (error) {
    throw error instanceof SiltflowError && error.file === undefined
      ? error.at(document.placeOf(error.key))
      : error;
  }
}

/** Finds what can be found without reading a file or making a grid: faults of YAML, keys, units and paths. */
export function checkCase(source: Source): Problem | undefined {
  try {
    const files = blobFiles(source.files);
    withSettings(source, (_, document) => {
      for (const [key, path] of document.paths()) {
        if (isPresent(files, path)) continue;
        throw new SiltflowError("missing-file", `${path} is not among the case's files.`, {
          key,
          hint: "Drop it on this page.",
        });
      }
    });
    return undefined;
  } catch (error) {
    return problemOf(error);
  }
}
