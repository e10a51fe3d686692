import { readingAt } from "../core/errors.js";
import { type Files, pathFrom } from "../formats/files.js";
import { readTableText } from "../formats/table/table.js";

type Options = Record<string, unknown>;

/** Gives each measured test that names a file the text of it. */
export function withDataFiles(options: Options, caseFile: string, files: Files): Options {
  if (!Array.isArray(options.data)) return options;
  const data = (options.data as Options[]).map((test, index) => {
    const { file } = test;
    if (typeof file !== "string" || test.text !== undefined) return test;
    const { path, text } = readingAt(`data.${index}.file`, () =>
      readTableText(files, pathFrom(caseFile, file)),
    );
    return { ...test, file: path, text };
  });
  return { ...options, data };
}
