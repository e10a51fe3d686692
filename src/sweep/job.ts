// One run of a sweep, and the trial runs that check a sweep's input and find its files.
import type { CaseDocument } from "../cases/document.js";
import { readCase, runDocument } from "../cases/run.js";
import { SiltflowError } from "../core/errors.js";
import { thinned } from "../core/interpolate.js";
import type { RunControl } from "../core/progress.js";
import type { Files } from "../formats/files.js";
import { type Fault, faultOf, type Inputs, recording, replaying } from "./inputs.js";
import { type Plan, runsOf } from "./plan.js";
import { failure, type Outcome } from "./record.js";
import type { Values } from "./values.js";

/** What all the runs of a sweep share. */
export interface Job {
  path: string;
  set: Values;
  inputs: Inputs;
}

/** The most runs that are tried, for each choice of files, in search of one whose input is good. */
const MOST_TRIALS = 16;

function put(source: CaseDocument, values: Values): CaseDocument {
  for (const [key, value] of Object.entries(values)) source.put(key, value ?? undefined);
  return source;
}

/** The case with the values that every run has. */
export function baseCase({ path, set }: Job, files: Files): CaseDocument {
  return put(readCase(path, files), set);
}

function asOurs(error: unknown): SiltflowError {
  if (error instanceof SiltflowError) return error;
  if (error instanceof RangeError && /allocation failed/i.test(error.message))
    return new SiltflowError("too-large", "The run does not fit in memory.");
  return new SiltflowError("internal", `Siltflow met a fault of its own: ${String(error)}.`, {
    hint: 'Please report it, with the trace that "siltflow run" gives for these values.',
  });
}

/** A run that fails is an outcome too. */
export function runOnce(job: Job, values: Values): Outcome {
  try {
    const files = replaying(job.inputs);
    const { result } = runDocument(put(baseCase(job, files), values), files, {});
    const { summary, probes, diagnostics, warnings } = result as unknown as Outcome & {
      diagnostics: { massBalance?: number };
    };
    return {
      summary,
      probes: probes?.length ? probes : undefined,
      massBalance: diagnostics.massBalance,
      warnings,
    };
  } catch (error) {
    return failure(asOurs(error));
  }
}

/** Runs of the plan to try, in a group for each choice of files that the varied values make. */
export function trialsOf(job: Job, plan: Plan): Values[][] {
  const source = baseCase(job, replaying(job.inputs));
  const { data } = source;
  const { runs, vary } = plan.design;
  const groups = new Map<string, number[]>();
  const mayNameFiles = vary.some(({ unit }) => unit === undefined);
  for (const run of runsOf(runs)) {
    source.data = data;
    const paths = mayNameFiles ? JSON.stringify([...put(source, plan.valuesOf(run)).paths()]) : "";
    if (!groups.get(paths)?.push(run)) groups.set(paths, [run]);
  }
  return [...groups.values()].map((group) => thinned(group, MOST_TRIALS).map((run) => plan.valuesOf(run)));
}

/** A model may announce its first stage before it has checked all its input, but not report on it again. */
function cancellingEarly(): RunControl {
  const stopper = new AbortController();
  let reports = 0;
  return {
    signal: stopper.signal,
    onProgress({ fraction }) {
      if (++reports > 1 || fraction > 0) stopper.abort();
    },
  };
}

/**
 * Starts each trial and cancels it at its first step, by when it has read its files and checked its input, until one
 * gets that far. It adds what they read to the job's inputs. Returns a missing file, or if none got there the first fault.
 */
export function survey(job: Job, trials: Values[], source: Files): Fault | undefined {
  const files = recording(source, job.inputs);
  let first: Fault | undefined;
  for (const values of trials) {
    try {
      runDocument(put(baseCase(job, files), values), files, cancellingEarly());
      return undefined;
    } catch (error) {
      if (!(error instanceof SiltflowError && error.isBadInput)) return undefined;
      if (error.code === "missing-file") return faultOf(error);
      first ??= faultOf(error);
    }
  }
  return first;
}
