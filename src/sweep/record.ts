// The record of a sweep: a header and then a line for each finished run. Every later release must read it: see docs/sweeps.md.
import { type ErrorCode, type Place, SiltflowError } from "../core/errors.js";
import { isList, isMap } from "../core/schema.js";
import { quote } from "../core/text.js";
import type { Design, Shard } from "./plan.js";
import type { Values } from "./values.js";

export const RECORD_VERSION = 1;

export interface Header extends Design {
  siltflowSweep: typeof RECORD_VERSION;
  /** The release that made the runs. */
  release: string;
  /** A hash of the case, its input files and the values of every run. */
  fingerprint: string;
  model: string;
  title: string;
  shard?: Shard;
}

export interface RunError extends Place {
  code: ErrorCode;
  message: string;
}

/** What is kept of a run, in SI. It has a `summary` or an `error`. */
export interface Outcome {
  summary?: Values;
  /** If the case has any. */
  probes?: Values[];
  massBalance?: number;
  warnings: string[];
  error?: RunError;
}

export interface SweepRun extends Outcome {
  /** Counted from 1. */
  run: number;
  /** The varied keys, with quantities in SI. */
  values: Values;
  /** The same as they were put in the case, with their units. */
  set: Values;
}

export function failure({ code, message, key, file, line }: SiltflowError): Outcome {
  return { warnings: [], error: { code, message, key, file, line } };
}

/** JSON on one line. The numbers that JSON lacks become `{"$number":"NaN"}` and so on. */
export function encode(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) => {
    if (Object.is(value, -0)) return { $number: "-0" };
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
    return isList(value) && !Array.isArray(value) ? Array.from(value) : value;
  });
}

export function decode(text: string): unknown {
  if (!text.includes('"$number"')) return JSON.parse(text);
  return JSON.parse(text, (_, value: unknown) =>
    isMap(value) && typeof value.$number === "string" ? Number(value.$number) : value,
  );
}

function mapOn(line: string): Values | undefined {
  try {
    const data = decode(line.trim());
    return isMap(data) ? data : undefined;
  } catch {
    return undefined;
  }
}

const isCount = (value: unknown, most: number): boolean =>
  Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most;

export function readHeader(line: string, file: string): Header {
  const { siltflowSweep: version, runs, vary, fingerprint } = mapOn(line) ?? {};
  if (version !== undefined && version !== RECORD_VERSION) {
    throw new SiltflowError(
      "unsupported",
      `This release reads records of version ${RECORD_VERSION}, not ${quote(version)}.`,
      { file },
    );
  }
  const hasKeys = Array.isArray(vary) && vary.every((each) => isMap(each) && typeof each.key === "string");
  if (version && hasKeys && isCount(runs, 2 ** 31) && typeof fingerprint === "string")
    return mapOn(line) as unknown as Header;
  throw new SiltflowError("bad-file", "This is not the record of a sweep.", { file, line: 1 });
}

/** Undefined for a line that was cut short, or that holds something else. */
export function readRun(line: string, { runs }: Header): SweepRun | undefined {
  const data = mapOn(line);
  const isWhole =
    data &&
    isCount(data.run, runs) &&
    [data.values, data.set, data.summary ?? data.error].every(isMap) &&
    Array.isArray(data.warnings);
  return isWhole ? (data as unknown as SweepRun) : undefined;
}

/** Why the runs of two records may not be put together, if so. */
export function conflictOf(header: Header, other: Header): string | undefined {
  if (header.fingerprint !== other.fingerprint)
    return "is the record of another sweep: the case, its files or the varied values differ";
  return header.release === other.release
    ? undefined
    : `was made by Siltflow ${other.release}, whose results may differ from those of ${header.release}`;
}
