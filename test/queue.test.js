// Each test that needs Redis starts its own, on loopback.
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { Redis } from "ioredis";
import { sweep } from "siltflow/node";
import { redisQueue, runWorker } from "siltflow/queue";
import { expect, onTestFinished, test } from "vitest";
import { expectNear, failureOf, needs, root, scratchFolder, spawn } from "./support.js";
import {
  ascending,
  DARCY,
  launch,
  recordedRuns,
  rejectionOf,
  ROCKS,
  SLAB,
  start,
  textOf,
  TRANSIENT,
  until,
  upTo,
} from "./sweep-support.js";

const HAS_REDIS = spawnSync("redis-server", ["--version"]).status === 0;
if (!HAS_REDIS) console.warn("There is no redis-server, so the tests of the queue are skipped.");
const PASSWORD = "hunter2/@#";
const urlAt = (port, password = PASSWORD) => `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;
const transient = Object.fromEntries(TRANSIENT.filter((arg) => arg !== "--set").map((arg) => arg.split("=")));

/** One that was open a moment ago. */
async function closedPort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function startRedis(context) {
  needs(context, HAS_REDIS, "redis-server");
  const port = await closedPort();
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--requirepass", PASSWORD];
  const server = launch("redis-server", args, scratchFolder());
  await until(() => server.stdout.includes("Ready to accept"));
  const client = new Redis(urlAt(port));
  onTestFinished(() => client.disconnect());
  return { port, url: urlAt(port), client };
}

/** In an empty folder, as on another machine. */
function startWorker(url, lock) {
  return start(scratchFolder(), ["worker", "--threads", "1", "--lock", lock], { SILTFLOW_QUEUE: url });
}

const runsThat = (state, { stdout }) =>
  Array.from(stdout.matchAll(new RegExp(`run (\\d+): ${state}`, "g")), ([, run]) => Number(run));

/** The command as it is installed, with only some of the packages beside it. */
function installedCopy(version, packages) {
  const manifest = { ...JSON.parse(textOf(root, "package.json")), version };
  const folder = scratchFolder({ "package.json": JSON.stringify(manifest) });
  for (const name of ["cli.js", "wasm-inline.js", "bundled"])
    cpSync(join(root, "dist", name), join(folder, "dist", name), { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  for (const name of ["commander", "cli-progress", "piscina", "@assemblyscript", ...packages])
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name), "junction");
  return join(folder, "dist/cli.js");
}

test("two workers, one killed in mid-run: every result arrives once, and a long solve is not run twice", async (context) => {
  const { url, client } = await startRedis(context);
  const folder = scratchFolder({ "slab.yaml": SLAB });
  const workers = [startWorker(url, "1"), startWorker(url, "1")];
  await until(() => workers.every(({ stdout }) => stdout.includes("waiting for runs")));
  const vary = "1500,10,11,12,13,14";
  const args = ["sweep", "slab.yaml", ...TRANSIENT, "--vary", `time.steps=${vary}`, "--queue", url];
  const sweeping = start(folder, args);

  await until(() => workers.some((worker) => runsThat("started", worker).includes(1)));
  const [victim, survivor] = runsThat("started", workers[0]).includes(1) ? workers : workers.toReversed();
  victim.kill("SIGKILL");
  expect((await sweeping.ended).status, sweeping.stderr).toBe(0);
  expect(runsThat("done", victim)).not.toContain(1);
  expect(runsThat("started", survivor)).toContain(1);
  expect(ascending(recordedRuns(folder, "slab-sweep/sweep.jsonl"))).toEqual(upTo(6));
  const local = join(folder, "local");
  await sweep(join(folder, "slab.yaml"), {
    set: transient,
    vary: { "time.steps": vary },
    folder: local,
    threads: 1,
  });
  expect(textOf(folder, "slab-sweep/result.json")).toBe(textOf(local, "result.json"));
  const written = readdirSync(join(folder, "slab-sweep")).map((name) => textOf(folder, "slab-sweep", name));
  for (const text of [...written, ...[sweeping, ...workers].map(({ stdout, stderr }) => stdout + stderr)])
    expect(text).not.toContain("hunter2");

  // A solve that would take minutes keeps its lock, for longer than an idle worker needs to find one that has run out.
  const [heard, stopper] = [[], new AbortController()];
  const idle = runWorker(url, {
    threads: 1,
    lock: 1,
    signal: stopper.signal,
    onNotice: (line) => heard.push(line),
  });
  const endless = {
    set: transient,
    vary: { "time.steps": [4e6] },
    queue: redisQueue(url),
    signal: stopper.signal,
  };
  const cancelled = rejectionOf(sweep(join(folder, "slab.yaml"), endless));
  survivor.stdout = "";
  const starts = () => runsThat("started", { stdout: survivor.stdout + heard.join() });
  await until(() => starts().length > 0 && heard.length > 0);
  await sleep(2200);
  expect(starts()).toEqual([1]);
  stopper.abort();
  survivor.kill("SIGTERM");
  expect([(await cancelled).code, await idle, (await survivor.ended).status]).toEqual([
    "aborted",
    undefined,
    0,
  ]);
  expect(await client.keys("siltflow:sweep:*")).toEqual([]);
});

test("files go with the sweep, once; it says when no worker of its release is there; and Redis is left clean", async (context) => {
  const { url, client } = await startRedis(context);
  const folder = scratchFolder({
    ...ROCKS,
    "column.yaml":
      "siltflow: 1\nmodel: transport\nunits: si\ndomain: { size: [1], cells: [4] }\nrock: { porosity: 0.5 }\n" +
      "velocity: { x: 1 }\nboundary: { xmin: { concentration: 1 } }\ntime: { end: 0.1 }\n",
  });
  const stranger = launch(process.execPath, [
    installedCopy("9.9.9", ["bullmq", "ioredis"]),
    "worker",
    "--queue",
    url,
    "--threads",
    "1",
  ]);
  await until(() => stranger.stdout.includes("waiting for runs"));

  // This sweep is killed while its runs wait. The worker does them meanwhile, from files that have gone from the disk.
  const vary = { "domain.file": "a.grdecl,b.grdecl", "rock.porosity": "0.1,0.2" };
  const [path, out] = [join(folder, "in/rock.yaml"), join(folder, "out")];
  const flags = Object.entries(vary).flatMap(([key, values]) => ["--vary", `${key}=${values}`]);
  const killed = start(folder, ["sweep", path, ...flags, "--out", out, "--queue"], { SILTFLOW_QUEUE: url });
  await until(() => /No worker of Siltflow .* Those of 9\.9\.9 cannot/.test(killed.stderr));
  killed.kill("SIGKILL");
  await killed.ended;
  const [inputs] = await client.keys("siltflow:sweep:*:inputs");
  expect(await client.hlen(inputs)).toBe(Object.keys(ROCKS).length + 1);
  cpSync(join(folder, "in"), join(folder, "kept"), { recursive: true });
  rmSync(join(folder, "in"), { recursive: true });

  const [log, stopper] = [{ stdout: "" }, new AbortController()];
  const working = runWorker(url, {
    threads: 1,
    signal: stopper.signal,
    onNotice: (line) => (log.stdout += line),
  });
  await until(() => runsThat("done", log).length === 4);
  cpSync(join(folder, "kept"), join(folder, "in"), { recursive: true });
  const { runs } = await sweep(path, { vary, folder: out, queue: redisQueue(url) });
  [150, 150, 16, 16].forEach((mD, run) => expectNear(runs[run].summary.permeability.x, (mD * DARCY) / 1000));
  expect([runsThat("started", log), runsThat("started", stranger)]).toEqual([upTo(4), []]);

  const odd = await sweep(join(folder, "column.yaml"), {
    vary: { "rock.porosity": [0.5, NaN] },
    queue: redisQueue(url),
  });
  expect(odd.runs[0].summary.cellPeclet.max).toBe(Infinity);
  expect([odd.runs[1].values, odd.runs[1].error.message]).toEqual([
    { "rock.porosity": NaN },
    expect.stringContaining("NaN"),
  ]);
  stopper.abort();
  await working;
  // What stays is BullMQ's own few keys for each release's queue.
  const left = (await client.keys("*")).filter((key) => !/:(meta|id|events|marker|stalled-check)$/.test(key));
  expect(left).toEqual([]);
});

test("a wrong password is a clear error that does not hold it", async (context) => {
  const { port } = await startRedis(context);
  const error = await rejectionOf(runWorker(urlAt(port, "hunter3")));
  expect(error.message).toMatch(/^Redis at 127.0.0.1:\d+ cannot be reached: WRONGPASS/);
  expect(inspect(error, { depth: 9 })).not.toContain("hunter");
});

test("an unreachable Redis, a mistyped flag and missing packages are clear errors, with no password", async () => {
  const [folder, port] = [scratchFolder({ "slab.yaml": SLAB }), await closedPort()];
  const args = ["sweep", "slab.yaml", "--vary", "fluid.viscosity=1 cP", "--queue", urlAt(port)];
  const unreachable = await start(folder, args).ended;
  expect([unreachable.status, unreachable.stdout, unreachable.stderr]).toEqual([
    1,
    "",
    `error: Redis at 127.0.0.1:${port} cannot be reached: ECONNREFUSED.\n`,
  ]);
  const mistyped = await start(folder, ["worker", `--qeue=${urlAt(port)}`]).ended;
  expect([mistyped.status, mistyped.stderr]).toEqual([
    2,
    expect.stringContaining("--qeue=redis://***@127.0.0.1"),
  ]);
  const bare = spawn(process.execPath, [installedCopy("0.1.0", []), ...args], folder);
  expect([bare.status, bare.stderr]).toEqual([2, expect.stringContaining("npm install bullmq@6 ioredis@6")]);
  expect(readdirSync(folder)).toEqual(["slab.yaml"]);
});

test.for([
  "redis://:hunter2@127.0.0.1:port",
  "redis://:hunter2%@127.0.0.1:1",
  "redis://me:12/hunter2@127.0.0.1:1",
  "redis://hunter2:12#3@127.0.0.1:1",
  "http://:hunter2@127.0.0.1:1",
  "hunter2@127.0.0.1:1",
  "redis://",
])("the malformed URL %s is refused without being quoted", (url) => {
  const error = failureOf(() => redisQueue(url));
  expect(error.code).toBe("bad-value");
  expect(inspect(error, { depth: 9 })).not.toContain("hunter");
});
