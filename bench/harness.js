// Programs take turns and the best round of each counts, since a shared machine's speed drifts.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROUNDS = 5;
export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const build = here("build");

function stop(message) {
  console.error(message);
  process.exit(2);
}

/** Runs a program on one thread, and returns the JSON on its last line. */
export function measure(command, ...args) {
  // A shell's child starts with a fresh record of peak memory. Ours would inherit this process's.
  const { status, stdout, stderr } = spawnSync("sh", ["-c", '"$@"; exit $?', "sh", command, ...args], {
    encoding: "utf8",
    env: { ...process.env, OMP_NUM_THREADS: "1", OMP_THREAD_LIMIT: "1", OPENBLAS_NUM_THREADS: "1" },
  });
  if (status !== 0) stop(`${command} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split("\n").at(-1));
}

/** Runs a program that does not time itself. */
export function measureProgram(command, ...args) {
  const timed = `TIMEFORMAT='{"user":%U,"system":%S}'; { time "$@" >/dev/null 2>&3; } 3>&2 2>&1`;
  const { user, system } = measure("env", "LC_ALL=C", "bash", "-c", timed, "bash", command, ...args);
  return { seconds: user + system };
}

/** Runs the command to its end, with all its files written. */
export function measureCommand(...args) {
  const results = join(build, "results");
  rmSync(results, { recursive: true, force: true });
  return measure(
    process.execPath,
    "--import",
    here("report-usage.js"),
    here("../dist/cli.js"),
    ...args,
    "--out",
    results,
  );
}

let peers = 0;

/** Compiles a peer and returns its path, or says what to install and returns nothing. */
export function buildPeer(source, compiler, flags, packages) {
  const peer = join(build, `peer-${++peers}`);
  const { status, stderr } = spawnSync(compiler, [here(source), ...flags, "-o", peer], {
    encoding: "utf8",
  });
  if (status === 0) return peer;
  console.error(
    `${stderr ?? ""}${source} did not build, so nothing is compared with it. On Debian or Ubuntu: sudo apt-get install ${packages}\n`,
  );
}

export function dataPath(name) {
  const path = join(process.env.SILTFLOW_DATA ?? "", name);
  if (!existsSync(path)) stop(`Set SILTFLOW_DATA to a folder that holds ${name}: see docs/verification.md.`);
  return path;
}

export function bestOf(jobs, rounds = ROUNDS) {
  const best = {};
  for (let round = 1; round <= rounds; round++) {
    console.error(`Round ${round} of ${rounds}`);
    for (const [name, job] of Object.entries(jobs)) {
      const run = job();
      if (!best[name] || run.seconds < best[name].seconds) best[name] = run;
    }
  }
  return best;
}

export function cpuSecondsOf(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** What has been reported, for the table at the end. */
export const figures = [];

/** A target is its name, what was measured, and any bound: the most that it may be, or `{ least }`. */
export function report(best, targets, heading = "CPU s") {
  const rounded = (value) => value && Number(value.toPrecision(3));
  console.table(
    Object.fromEntries(
      Object.entries(best).map(([name, { seconds, bytes, iterations, residual }]) => [
        name,
        {
          [heading]: rounded(seconds),
          ...(bytes && { MB: rounded(bytes / 1e6) }),
          ...(iterations && { iterations }),
          ...(residual && { residual: rounded(residual) }),
        },
      ]),
    ),
  );
  for (const [name, value, bound] of targets) {
    const { least, most } = typeof bound === "number" ? { most: bound } : (bound ?? {});
    const met = value >= (least ?? -Infinity) && value <= (most ?? Infinity);
    const target = bound === undefined ? "" : least === undefined ? `at most ${most}` : `at least ${least}`;
    figures.push({ name, measured: rounded(value), target, met });
  }
}
