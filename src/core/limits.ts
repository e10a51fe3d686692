// A caller's limits on what a run may cost. Runs are synchronous, so the limits hold just while `withLimits` is on
// the stack, and reach every reader, solver and kernel without being handed down.
import { type Place, SiltflowError } from "./errors.js";
import { formatCount, formatNumber, quote, suggest } from "./text.js";

/** What a case from a stranger may cost. One that is left out is not limited. */
export interface Limits {
  /** The most cells of any grid or mesh that is read or made. */
  cells?: number;
  /** In bytes: the most for one solve's arrays, for one unpacked file, and for the fields that are kept. */
  memory?: number;
  /** The most time steps of any one simulation. */
  steps?: number;
  /** In seconds by the clock, from the start of the call. */
  time?: number;
}

const NAMES = ["cells", "memory", "steps", "time"] as const;

let inForce: (Required<Limits> & { deadline: number }) | undefined;

function requireValid(limits: Limits): void {
  for (const [name, value] of Object.entries(limits)) {
    const key = `limits.${name}`;
    if (!(NAMES as readonly string[]).includes(name))
      throw new SiltflowError("unknown-key", "There is no such limit.", { key, hint: suggest(name, NAMES) });
    if (value !== undefined && !(typeof value === "number" && value > 0))
      throw new SiltflowError("bad-value", `This must be a positive number, not ${quote(value)}.`, { key });
  }
}

/**
 * Runs `work`, which must be synchronous. Any call of Siltflow's in it that would pass a limit throws an error with
 * the code `over-limit`. Limits within limits can only tighten them.
 *
 * @example
 * withLimits({ cells: 1e5, memory: 64e6, steps: 1e4, time: 5 }, () => renderReport(darcy(options)));
 */
export function withLimits<Result>(limits: Limits, work: () => Result): Result {
  requireValid(limits);
  const outer = inForce;
  const [cells, memory, steps, own] = NAMES.map((name) =>
    Math.min(limits[name] ?? Infinity, outer?.[name] ?? Infinity),
  );
  const deadline = Date.now() + 1000 * own;
  const { time, deadline: sooner } = outer && outer.deadline < deadline ? outer : { time: own, deadline };
  inForce = { cells, memory, steps, time, deadline: sooner };
  try {
    return work();
  } finally {
    inForce = outer;
  }
}

export const isLimited = (): boolean => inForce !== undefined;

export function limitCells(cells: number, place?: Place): void {
  if (!inForce || cells <= inForce.cells) return;
  const reason = `This needs ${formatCount(Math.ceil(cells), "cell")}, and the limit here is ${formatCount(inForce.cells, "cell")}.`;
  throw new SiltflowError("over-limit", reason, place);
}

export function limitMemory(bytes: number, place?: Place): void {
  if (!inForce || bytes <= inForce.memory) return;
  const reason = `This needs more memory than the limit here of ${formatNumber(inForce.memory / 1e6, 3)} MB.`;
  throw new SiltflowError("over-limit", reason, place);
}

/** `steps` are those that a simulation has taken, or is sure to take. */
export function limitSteps(steps: number, place?: Place): void {
  // A quotient of times may be a whole number but for rounding.
  if (!inForce || steps <= inForce.steps * (1 + 1e-9)) return;
  const reason = `This needs more steps than the limit here of ${formatCount(inForce.steps, "step")}.`;
  throw new SiltflowError("over-limit", reason, place);
}

export function limitTime(): void {
  if (!inForce || Date.now() <= inForce.deadline) return;
  throw new SiltflowError("over-limit", `This takes longer than the limit here of ${inForce.time} s.`);
}
