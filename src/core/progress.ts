import { SiltflowError } from "./errors.js";
import type { Threads } from "./jobs.js";
import { limitTime } from "./limits.js";

export interface Progress {
  /** What is being done, in the user's words. */
  stage: string;
  /** From 0 to 1 within the stage. */
  fraction: number;
}

/** The last argument of every call that can take long. */
export interface RunControl {
  onProgress?: (progress: Progress) => void;
  /** Checked at every iteration and step. A run is synchronous, so abort from `onProgress` or between steps. */
  signal?: AbortSignal;
  /** Threads to share the independent work within the run. The result is the same, digit for digit. */
  team?: Threads;
}

/** Tells the caller how far a run is, and stops the run if the caller has aborted it. */
export function reportProgress(control: RunControl, stage: string, fraction: number): void {
  control.onProgress?.({ stage, fraction: Math.min(1, Math.max(0, fraction)) });
  limitTime();
  if (control.signal?.aborted) {
    throw new SiltflowError("aborted", "The run was cancelled.", { cause: control.signal.reason });
  }
}

/** Takes all of a run's steps, and returns its result. */
export function runToEnd<Result>(steps: Generator<unknown, Result, void>): Result {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}
