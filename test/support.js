import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { SiltflowError } from "siltflow";
import { expect, onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("..", import.meta.url));

export function expectNear(actual, expected, relative = 1e-8) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    relative * Math.abs(expected),
  );
}

export function largestDifference(actual, expected) {
  expect(actual.length).toBe(expected.length);
  return Array.from(actual).reduce(
    (largest, value, i) => Math.max(largest, Math.abs(value - expected[i])),
    0,
  );
}

/** The error that `work` throws, which must be one of ours. The unbundled modules have a class of their own. */
export function failureOf(work, ours = SiltflowError) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof ours)) throw error;
    return error;
  }
  throw new Error("Nothing was thrown.");
}

/** Park and Miller's generator, uniform on (0, 1). */
export function randomNumbers(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** A folder with these files, removed after the test. Its name has a space and an accent, as users' do. */
export function scratchFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "siltflow é "));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function spawn(command, args, cwd, env = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, ...env },
    maxBuffer: 1e8,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Standard output of a command that must succeed. */
export function outputOf(command, args, cwd, env) {
  const { status, stdout, stderr } = spawn(command, args, cwd, env);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

export const cli = join(root, "dist/cli.js");
export const siltflow = (cwd, ...args) => spawn(process.execPath, [cli, ...args], cwd);

/** Skips a test that needs something which is missing, and says so. In CI nothing may be missing. */
export function needs(context, isPresent, what) {
  if (isPresent) return;
  if (process.env.SILTFLOW_NO_SKIPS) throw new Error(`This test needs ${what}.`);
  context.skip(`needs ${what}`);
}

/** Gaussian elimination with partial pivoting, as a reference. */
export function solveDense(matrix, rhs) {
  const rows = matrix.map((row, i) => [...row, rhs[i]]);
  const n = rhs.length;
  for (let k = 0; k < n; k++) {
    const best = rows.reduce(
      (top, row, i) => (i > k && Math.abs(row[k]) > Math.abs(rows[top][k]) ? i : top),
      k,
    );
    [rows[k], rows[best]] = [rows[best], rows[k]];
    for (let i = k + 1; i < n; i++) {
      const factor = rows[i][k] / rows[k][k];
      for (let j = k; j <= n && factor !== 0; j++) rows[i][j] -= factor * rows[k][j];
    }
  }
  const x = Array(n).fill(0);
  for (let i = n - 1; i >= 0; i--)
    x[i] = x.reduce((rest, value, j) => rest - rows[i][j] * value, rows[i][n]) / rows[i][i];
  return x;
}
