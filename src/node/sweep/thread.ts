// What a thread of the pool runs.
import type { Fault, Inputs } from "../../sweep/inputs.js";
import { type Job, runOnce, survey } from "../../sweep/job.js";
import type { Outcome } from "../../sweep/record.js";
import type { Values } from "../../sweep/values.js";
import { disk } from "../disk.js";

interface RunTask {
  /** Names the job, which is sent only to a thread that turns out not to have it. */
  id: string;
  job?: Job;
  values: Values;
}

export interface Findings {
  inputs: Inputs;
  fault?: Fault;
}

let held: { id: string; job: Job } | undefined;

/** Returns nothing if it needs the job. */
export default function run({ id, job, values }: RunTask): Outcome | undefined {
  if (job) held = { id, job };
  return held?.id === id ? runOnce(held.job, values) : undefined;
}

/** The only task that reads the disk. A queue's worker never sets it. */
export function surveyDisk({ job, trials }: { job: Job; trials: Values[] }): Findings {
  return { fault: survey(job, trials, disk), inputs: job.inputs };
}
