// Independent pieces of one run, which other threads may take. A result does not depend on who took which.
import { isLimited } from "./limits.js";
import type { RunControl } from "./progress.js";

/** Hears how far a piece is, from 0 to 1. It may throw to stop the work. */
export type Report = (fraction: number) => void;

/** What is passed in and out must survive being copied to another thread. */
export interface Job<Shared, Piece, Output> {
  /** A thread finds the job by this, in the list in src/node/threads/jobs.ts. */
  name: string;
  /** Sets up on one thread, and returns what does a piece there. */
  prepare(shared: Shared): (piece: Piece, report: Report) => Output;
}

/** Some pieces of a job, with the way that the calling thread does one. */
export interface Batch<Shared, Piece, Output> {
  job: Job<Shared, Piece, Output>;
  shared: Shared;
  pieces: readonly Piece[];
  /** In place of the job's own way, where the caller is set up already. */
  here?: (piece: Piece, report: Report) => Output;
  /** Hears the share of all the pieces that is done. */
  report: Report;
}

/** Threads that share a run's work. `startThreads` from `siltflow/node` makes them. */
export interface Threads {
  /** The outputs, in the order of the pieces. */
  share<Shared, Piece, Output>(batch: Batch<Shared, Piece, Output>): Iterable<Output>;
}

/** Limits are kept by the calling thread alone, so under them it does all the work. */
export const threadsOf = ({ team }: RunControl): Threads | undefined => (isLimited() ? undefined : team);
