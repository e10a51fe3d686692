import { F64s, I32s } from "../core/arrays";
import { allocate } from "../core/memory";

export function zeros(length: i32): F64s {
  return changetype<F64s>(allocate(8 * length, true));
}

export function doubles(values: f64[]): F64s {
  const array = zeros(values.length);
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}

export function integers(values: i32[]): I32s {
  const array = changetype<I32s>(allocate(4 * values.length, true));
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}

/** Positive, irregular, and the same on every run. */
export function irregular(length: i32, seed: f64): F64s {
  const array = zeros(length);
  for (let i = 0; i < length; i++) array[i] = 1.5 + Math.sin(seed + 12.9898 * <f64>(i * i));
  return array;
}

export function expectClose(actual: f64, expected: f64): void {
  expect<f64>(abs(actual - expected)).toBeLessThanOrEqual(1e-12 * (1 + abs(expected)));
}
