// Which runs a sweep has, and the values of each. Runs count from 1.
import * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import { isMap, missingKey, parseOptions } from "../core/schema.js";
import { formatCount, quote } from "../core/text.js";
import { type Factor, MOST_RUNS, readFactor, type VariedKey } from "./factor.js";
import { type Sampling, SAMPLINGS, sharesFor } from "./sampling.js";
import type { Values } from "./values.js";

export interface PlanOptions {
  /** By dotted path: a list of values, or text such as `"1 cP, 2 cP"`, `"range(1 cP, 5 cP, 9)"` or `"normal(0.2, 0.03)"`. */
  vary: Record<string, string | ArrayLike<unknown>>;
  /** How many times the distributions are sampled. 100 unless given. */
  samples?: number;
  /** A Latin hypercube unless given. */
  sampling?: Sampling;
  /** 1 unless given. */
  seed?: number;
}

/** A plan as plain data. */
export interface Design {
  runs: number;
  vary: VariedKey[];
  samples?: { count: number; sampling: Sampling; seed: number };
}

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

const samplesSchema = z.object({
  samples: z.int().min(1).max(MOST_RUNS).default(100),
  sampling: z.enum(SAMPLINGS).default("latin-hypercube"),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(1),
});

/** Whether giving `outer` a value replaces that of `inner`. */
export function covers(outer: string, inner: string): boolean {
  const dotted = (key: string): string => `${key.replace(/\[(\d+)\]/g, ".$1")}.`;
  return dotted(inner).startsWith(dotted(outer));
}

function readFactors(vary: unknown): Factor[] {
  if (!isMap(vary) || Object.keys(vary).length === 0)
    throw missingKey("vary", 'Name a key and its values, such as "fluid.viscosity=1 cP,2 cP".');
  const keys = Object.keys(vary);
  keys.forEach((key, at) => {
    const outer = keys.slice(at + 1).find((later) => covers(later, key));
    if (outer === undefined) return;
    throw new SiltflowError("bad-value", `Its values would be replaced by those of ${outer}.`, { key });
  });
  return keys.map((key) => readFactor(key, vary[key]));
}

function readSamples(options: PlanOptions, isSampled: boolean): Design["samples"] {
  const { samples: count, sampling, seed } = parseOptions(samplesSchema, options);
  if (isSampled) return { count, sampling, seed };
  const key = (["samples", "sampling", "seed"] as const).find((each) => options[each] !== undefined);
  if (key === undefined) return undefined;
  throw new SiltflowError("bad-value", "No key is varied over a distribution.", {
    key,
    hint: "Give one such as uniform(MIN, MAX).",
  });
}

/** Every combination of the lists and ranges, the last changing fastest, and within each the same samples. */
export class Plan {
  readonly design: Design;
  readonly #factors: Factor[];
  readonly #shares: (Float64Array | undefined)[];

  constructor(options: PlanOptions) {
    const factors = readFactors(options.vary);
    const samples = readSamples(
      options,
      factors.some(({ sampled }) => sampled),
    );
    const runs = factors.reduce((product, { count }) => product * (count || 1), samples?.count ?? 1);
    if (runs > MOST_RUNS) {
      throw new SiltflowError(
        "too-large",
        `That makes ${formatCount(runs, "run")}, and a sweep can have ${formatCount(MOST_RUNS, "run")}.`,
        { hint: "Samples of distributions cover many keys with fewer." },
      );
    }
    this.design = { runs, vary: factors.map(({ count: _, valueAt: _at, ...varied }) => varied), samples };
    this.#factors = factors;
    this.#shares = factors.map(({ key, sampled }) =>
      sampled && samples ? sharesFor(key, samples.count, samples.sampling, samples.seed) : undefined,
    );
  }

  /** As a case file would give them. */
  valuesOf(run: number): Values {
    let stride = this.design.runs;
    return Object.fromEntries(
      this.#factors.map(({ key, count, valueAt }, at) => {
        const shares = this.#shares[at];
        if (shares) return [key, valueAt(shares[(run - 1) % shares.length])];
        stride /= count;
        return [key, valueAt(Math.floor((run - 1) / stride) % count)];
      }),
    );
  }
}

/** Reads text such as "2/8". */
export function readShard(text: string): Shard {
  const [index, count] = (/^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MOST_RUNS) return { index, count };
  throw new SiltflowError("bad-value", `${quote(text)} is not a shard.`, {
    key: "shard",
    hint: "Write I/N, with I from 1 to N.",
  });
}

/** Runs are dealt out like cards, so that each shard has its share of the slow ones. */
export function* runsOf(runs: number, { index, count }: Shard = { index: 1, count: 1 }): Generator<number> {
  for (let run = index; run <= runs; run += count) yield run;
}

export const shardOf = (run: number, count: number): number => ((run - 1) % count) + 1;
