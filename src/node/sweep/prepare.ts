// Checks a sweep's input, copies the files that it reads, and names the whole by a hash.
import { createHash } from "node:crypto";
import { stemOf } from "../../cases/result-files.js";
import { nameOf } from "../../formats/files.js";
import { errorOf, type Fault, noInputs, recording, replaying } from "../../sweep/inputs.js";
import { baseCase, type Job, trialsOf } from "../../sweep/job.js";
import { type Plan, runsOf } from "../../sweep/plan.js";
import { encode, type Header, RECORD_VERSION } from "../../sweep/record.js";
import type { Values } from "../../sweep/values.js";
import { disk } from "../disk.js";
import { packageVersion } from "../examples.js";
import { type Pool, shared } from "./pool.js";

export interface Prepared {
  job: Job;
  header: Header;
  /** The folder of the scans, if the case has one. */
  dataFolder?: string;
}

export function hashOf(...parts: Iterable<string | Uint8Array>[]): string {
  const hash = createHash("sha256");
  for (const chunks of parts) for (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

function* valueLines(plan: Plan): Generator<string> {
  for (const run of runsOf(plan.design.runs)) yield encode(plan.valuesOf(run));
}

/** The job with all its inputs, and their paths in the order in which the plan reads them. */
async function gather(start: Job, plan: Plan, pool: Pool): Promise<{ job: Job; paths: string[] }> {
  const inputs = noInputs();
  const groups = trialsOf(start, plan);
  const [faults, read]: [(Fault | undefined)[], string[][]] = [[], []];
  await pool.each(groups.entries(), async ([at, trials]) => {
    const { inputs: found, fault } = await pool.survey(start, trials);
    if (fault?.code === "missing-file") throw errorOf(fault);
    [faults[at], read[at]] = [fault, [...found.contents.keys()]];
    for (const [path, bytes] of found.contents)
      if (!inputs.contents.has(path)) inputs.contents.set(path, shared(bytes));
    for (const [folder, names] of found.listings) inputs.listings.set(folder, names);
    for (const [path, refusal] of found.refusals) inputs.refusals.set(path, refusal);
  });
  if (faults[0] && faults.every(Boolean)) throw errorOf(faults[0]);
  return { job: { ...start, inputs }, paths: [...new Set(read.flat())] };
}

export async function prepare(path: string, set: Values, plan: Plan, pool: Pool): Promise<Prepared> {
  const start = { path, set, inputs: noInputs() };
  const source = baseCase(start, recording(disk, start.inputs));
  const { job, paths } = await gather(start, plan, pool);
  // It leaves out where the files are and the case's comments, so that a sweep can be moved, or sharded from copies.
  const files = replaying(job.inputs);
  const fingerprint = hashOf(
    [encode(source.file === "" ? set : source.data)],
    paths.flatMap((each) => (each === source.file ? [] : [nameOf(each), hashOf([files.read(each) ?? ""])])),
    valueLines(plan),
  );
  const { model, title = stemOf(path) } = source.data;
  return {
    job,
    dataFolder: source.paths().get("scans.folder"),
    header: {
      siltflowSweep: RECORD_VERSION,
      release: packageVersion(),
      fingerprint,
      model: String(model),
      title: String(title),
      ...plan.design,
    },
  };
}
