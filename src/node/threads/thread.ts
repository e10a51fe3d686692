// What each of the other threads runs.
import { workerData } from "node:worker_threads";
import type { Report } from "../../core/jobs.js";
import { Board, type Order, type Reply, type ThreadData } from "./board.js";
import { JOBS } from "./jobs.js";

const { port } = workerData as ThreadData;

function work({ id, job, shared, pieces, board: buffer }: Order): void {
  const board = new Board(buffer);
  if (!board.hasWork) return;
  // Before any piece is claimed, so that the caller never waits for a set-up.
  const doPiece = JOBS.find(({ name }) => name === job)?.prepare(shared as never);
  if (!doPiece) return;
  for (let index = board.claim(); index !== undefined; index = board.claim()) {
    const own = index;
    const report: Report = (fraction) => {
      if (board.isClosed) throw new Error("The run has ended.");
      board.mark(own, fraction);
    };
    try {
      port.postMessage({
        id,
        index,
        done: { output: doPiece(pieces[index] as never, report) },
      } satisfies Reply);
      board.mark(index, 1);
    } catch {
      port.postMessage({ id, index } satisfies Reply);
      return;
    } finally {
      board.announceReply();
    }
  }
}

port.on("message", (order: Order) => {
  try {
    work(order);
  } catch {
    // A thread that cannot set up takes no part. If the fault is the case's, the calling thread reports it.
  }
});
