import { SiltflowError } from "../../core/errors.js";
import type { Files } from "../../formats/files.js";
import { readText } from "../../formats/text.js";
import type { Problem } from "../messages.js";

const LONGEST_EXCERPT = 200;

function excerptOf({ file, line }: SiltflowError, files?: Files): string | undefined {
  if (!files || file === undefined || line === undefined) return undefined;
  try {
    return readText(files, file).text.split("\n", line)[line - 1]?.slice(0, LONGEST_EXCERPT);
  } catch {
    // It is the case itself, or is binary.
    return undefined;
  }
}

/** With `files`, the line at fault is quoted from them. */
export function problemOf(error: unknown, files?: Files): Problem {
  if (!(error instanceof SiltflowError))
    return { text: `Siltflow met a fault of its own. Please report it with the case. ${String(error)}` };
  const { code, key, file, line, reason, hint } = error;
  const text = [key && `${key}:`, reason, hint].filter(Boolean).join(" ");
  return { code, text, key, file, line, excerpt: excerptOf(error, files) };
}
