import type { Result } from "./result.js";

/** Codes that mean "the input is wrong". The command exits with status 2 for these. */
const INPUT_CODES = [
  "unknown-key",
  "missing-key",
  "bad-value",
  "bad-unit",
  "bad-formula",
  "bad-file",
  "missing-file",
  "output-exists",
  "unsupported",
  "unbalanced",
  "too-large",
  "over-limit",
] as const;

/** What went wrong, for programs to act on. A code never changes its meaning. */
export type ErrorCode =
  | (typeof INPUT_CODES)[number]
  | "not-converged"
  | "singular"
  | "aborted"
  | "write-failed"
  | "unreachable"
  | "internal";

/** Where in the user's input something is. */
export interface Place {
  /** Dotted path of the option, such as `rock.permeability`, or a deck's keyword. */
  key?: string;
  file?: string;
  /** Counted from 1. */
  line?: number;
}

/** The one error that Siltflow throws. Its message holds the place, the cause and what to do. */
export class SiltflowError extends Error implements Place {
  override readonly name = "SiltflowError";
  readonly key?: string;
  readonly file?: string;
  readonly line?: number;
  /** What to do about it. */
  readonly hint?: string;
  /** For a run that stopped part of the way, its result up to the last step that it finished. */
  readonly partial?: Result;

  constructor(
    readonly code: ErrorCode,
    /** The cause alone, without place or hint. */
    readonly reason: string,
    {
      key,
      file,
      line,
      hint,
      cause,
      partial,
    }: Place & { hint?: string; cause?: unknown; partial?: Result } = {},
  ) {
    const position = file !== undefined && line !== undefined ? `${file}:${line}` : file;
    const statement = [position, key, reason].filter(Boolean).join(": ");
    super(hint ? `${statement} ${hint}` : statement, cause === undefined ? undefined : { cause });
    this.key = key;
    this.file = file;
    this.line = line;
    this.hint = hint;
    // Hidden, so that printing the error does not print every field of the grid.
    Object.defineProperty(this, "partial", { value: partial, enumerable: false });
  }

  /** True when the input is at fault, false when a solve or the machine is. */
  get isBadInput(): boolean {
    return (INPUT_CODES as readonly string[]).includes(this.code);
  }

  /** The same error, with the parts of its place that it did not know filled in. */
  at(place: Place): SiltflowError {
    const { key = place.key, file = place.file, line = place.line, hint, cause, partial } = this;
    return new SiltflowError(this.code, this.reason, { key, file, line, hint, cause, partial });
  }
}

/** Runs `work`, and gives any error of ours that it throws the place that only the caller knows. */
export function locating<Result>(place: Place, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof SiltflowError ? error.at(place) : error;
  }
}

/** Runs `work`, which reads the file that the option `key` names. An error with no place in a file is put at that key. */
export function readingAt<Result>(key: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof SiltflowError && error.file === undefined ? error.at({ key }) : error;
  }
}

/** Runs `work` on a part of the options, and puts that part's path before the key of any error. */
export function within<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SiltflowError)) throw error;
    const { code, reason, key, hint } = error;
    throw new SiltflowError(code, reason, { key: key ? `${path}.${key}` : path, hint });
  }
}

/** Runs `work`, and returns undefined if it fails with that code. */
export function unless<Result>(code: ErrorCode, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SiltflowError && error.code === code) return undefined;
    throw error;
  }
}
