// Sweeps over many machines, on BullMQ and Redis. Those packages are loaded only when a connection is made.
export { redisQueue } from "./queue.js";
export { runWorker, type WorkerOptions } from "./worker.js";
