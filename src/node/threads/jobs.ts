import type { Job } from "../../core/jobs.js";
import { treatmentJob } from "../../models/acidizing/acidizing.js";
import { basisJob } from "../../models/auc-fit/simulator.js";
import { axisJob } from "../../models/upscale/axis.js";

/** All that a thread can be asked to do. */
export const JOBS: Job<never, never, unknown>[] = [axisJob, basisJob, treatmentJob];
