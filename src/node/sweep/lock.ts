// Keeps a second sweep from repeating the runs of one that is under way. The record does not rely on it to stay whole.
import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { SiltflowError } from "../../core/errors.js";
import { errorCode } from "../disk.js";

export const TOUCH_MS = 5000;
/** Whether a process on another machine lives can be told only by when it last touched its lock. */
const SILENCE_MS = 60_000;

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

/** Who holds the lock, or undefined if nobody who is alive does. */
function holderOf(path: string): string | undefined {
  try {
    const [, pid, host] = /^(\d+) (.*)$/.exec(readFileSync(path, "utf8")) ?? [];
    const isSilent = Date.now() - statSync(path).mtimeMs > SILENCE_MS;
    const isGone = pid === undefined || isSilent || (host === hostname() && !isRunning(Number(pid)));
    return isGone ? undefined : `process ${pid} on ${host}`;
  } catch {
    return undefined;
  }
}

export class Lock {
  readonly #path: string;

  constructor(record: string) {
    this.#path = `${record}.lock`;
    const owner = `${process.pid} ${hostname()}`;
    try {
      writeFileSync(this.#path, owner, { flag: "wx" });
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
      const holder = holderOf(this.#path);
      if (holder !== undefined) {
        throw new SiltflowError("output-exists", `Another sweep is writing to ${record}: ${holder}.`, {
          hint: `If it has died, wait a minute or remove ${this.#path}.`,
        });
      }
      writeFileSync(this.#path, owner);
    }
  }

  touch(): void {
    utimesSync(this.#path, new Date(), new Date());
  }

  release(): void {
    rmSync(this.#path, { force: true });
  }
}
