import { appendFileSync, cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvParseRows } from "d3-dsv";
import { mergeSweep, runCaseFile, sweep } from "siltflow/node";
import { expect, test } from "vitest";
import { usualFolder } from "../dist/src/node/sweep/folder.js";
import { velocityRun } from "./scan-files.js";
import { cli, expectNear, failureOf, outputOf, root, scratchFolder, siltflow, spawn } from "./support.js";
import {
  ascending,
  DARCY,
  recordedRuns,
  rejectionOf,
  ROCKS,
  SLAB,
  slabFlow,
  start,
  textOf,
  TRANSIENT,
  until,
  upTo,
} from "./sweep-support.js";

const RESULTS = ["report.html", "result.json", "runs.csv", "statistics.csv"];

test("a product on the command line: rows in order, a failing run as a row, and the user's edits kept", () => {
  const folder = scratchFolder({ "slab.yaml": SLAB });
  const args = ["sweep", "slab.yaml", "--set", "rock.permeability=3 D"];
  args.push("--vary", "title='=1+1',<b>", "--vary", "fluid.viscosity=4 cP,-1 cP,1 cP");
  const { status, stdout, stderr } = siltflow(folder, ...args);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^warning: Runs 2, 5 failed: fluid.viscosity: .*positive/m);
  expect(stdout).toMatch(/outflow.xmax \(m³\/day\).*\n1 +=1\+1 +4 +-3.1976 +3.1976/);
  expect(stdout).toContain("P10 is the low value");

  const out = join(folder, "slab-sweep");
  expect(readdirSync(out)).toEqual([...RESULTS, "sweep.jsonl"]);
  const { runs, statistics, summary } = JSON.parse(textOf(out, "result.json"));
  expect(summary).toEqual({ runs: 6, failed: 2 });
  expect(runs.map(({ values }) => Object.values(values))).toEqual(
    ["=1+1", "<b>"].flatMap((title) => [0.004, -0.001, 0.001].map((viscosity) => [title, viscosity])),
  );
  for (const { values, summary, error } of runs) {
    if (values["fluid.viscosity"] < 0) expect([summary, error.code]).toEqual([undefined, "bad-value"]);
    else expectNear(summary.outflow.xmax, slabFlow(values["fluid.viscosity"], 3 * DARCY));
  }
  expectNear(statistics["outflow.xmax"].p50, slabFlow(0.0016, 3 * DARCY));

  const [headings, ...rows] = csvParseRows(textOf(out, "runs.csv"));
  const column = (heading) => rows.map((row) => row[headings.indexOf(heading)]);
  expect(column("title").slice(2, 4)).toEqual(["'=1+1", "<b>"]);
  expect(column("fluid.viscosity (Pa s)").slice(0, 3)).toEqual(["0.004", "-0.001", "0.001"]);
  expect(column("outflow.xmax (m3/s)")).toEqual(runs.map((run) => String(run.summary?.outflow.xmax ?? "")));
  expect(column("error")).toEqual(runs.map(({ error }) => error?.message ?? ""));
  const page = textOf(out, "report.html");
  for (const key of ["title", "fluid.viscosity"]) expect(page).toContain(`outflow.xmax against ${key}`);
  expect(page).not.toMatch(/<b>|NaN/);

  writeFileSync(join(out, "runs.csv"), "mine");
  expect(siltflow(folder, ...args, "--retry").stderr).toMatch(/has 4 of 6 runs.*runs.csv already exists/s);
  expect(ascending(recordedRuns(out, "sweep.jsonl"))).toEqual([1, 2, 2, 3, 4, 5, 5, 6]);
  expect([textOf(out, "runs.csv"), textOf(out, "results/report.html")]).toEqual(["mine", page]);
});

test("samples give the percentiles of the exact distribution, in each scenario", async () => {
  const folder = scratchFolder({ "slab.yaml": SLAB });
  const fractions = [];
  const { runs, scenarios } = await sweep(join(folder, "slab.yaml"), {
    vary: { "fluid.viscosity": ["1 cP", "2 cP"], "rock.permeability": "uniform(1 D, 2 D)" },
    samples: 20,
    threads: 1,
    folder,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  expect(fractions).toEqual([0, ...upTo(40).map((done) => done / 40)]);
  for (const { values, summary } of runs)
    expectNear(summary.outflow.xmax, slabFlow(...Object.values(values)));
  expect(scenarios.map(({ values }) => values)).toEqual([
    { "fluid.viscosity": 0.001 },
    { "fluid.viscosity": 0.002 },
  ]);
  for (const { values, statistics } of scenarios) {
    const { p10, p50, p90 } = statistics["outflow.xmax"];
    // A Latin hypercube's percentile is out by less than a stratum.
    for (const [flow, darcys] of [
      [p10, 1.1],
      [p50, 1.5],
      [p90, 1.9],
    ])
      expectNear(flow, slabFlow(values["fluid.viscosity"], darcys * DARCY), 0.05 / darcys);
  }
  expect(textOf(folder, "report.html")).toMatch(/Rank correlation.*Distribution of outflow.xmax/s);
});

test("a misspelt key or a missing file is refused before any run", async () => {
  const folder = scratchFolder({ ...ROCKS, "slab.yaml": SLAB });
  const { status, stderr } = siltflow(
    folder,
    "sweep",
    "slab.yaml",
    "--vary",
    "boundary.xmn.pressure=1 bar",
    "--json",
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: .*xmn.*Did you mean "xmin"/)]);
  const options = { vary: { "domain.file": "a.grdecl,c.grdecl" }, folder: join(folder, "out"), threads: 1 };
  expect((await rejectionOf(sweep(join(folder, "in/rock.yaml"), options))).message).toMatch(
    /no file .*c.grdecl/,
  );
  expect(readdirSync(folder)).toEqual(["in", "slab.yaml"]);
});

test("Ctrl-C, a kill and a torn line lose no run and repeat none, and a second sweep is kept out", async () => {
  const folder = scratchFolder({ "slab.yaml": SLAB });
  const args = [
    "sweep",
    "slab.yaml",
    ...TRANSIENT,
    "--vary",
    "time.steps=range(201, 224, 24)",
    "--threads",
    "1",
  ];
  const record = join(folder, "slab-sweep/sweep.jsonl");
  const startFor = async (more) => {
    const goal = recordedRuns(record).length + more;
    const running = start(folder, args);
    await until(() => recordedRuns(record).length >= goal);
    return running;
  };

  const first = await startFor(2);
  first.kill("SIGINT");
  await first.ended;
  expect([first.status, first.stderr]).toEqual([
    1,
    expect.stringContaining(`has ${recordedRuns(record).length} of 24 runs`),
  ]);

  const second = await startFor(2);
  second.kill("SIGSTOP");
  const rival = siltflow(folder, ...args);
  expect([rival.status, rival.stderr]).toEqual([2, expect.stringContaining("Another sweep is writing")]);
  second.kill("SIGKILL");
  await second.ended;
  expect(recordedRuns(record).length).toBeLessThan(24);
  appendFileSync(record, '{"run":24,"values":{"time.st');
  const before = textOf(record);

  expect(siltflow(folder, ...args).status).toBe(0);
  expect(textOf(record).startsWith(before)).toBe(true);
  expect(recordedRuns(record)).toEqual(upTo(24));
  const { runs } = JSON.parse(textOf(folder, "slab-sweep/result.json"));
  expect(runs.map(({ values }) => values["time.steps"] - 200)).toEqual(upTo(24));
});

test("shards merge to the very files of the whole sweep, and never with another's runs", async () => {
  const folder = scratchFolder(ROCKS);
  const at = (name) => join(folder, name);
  const options = { vary: { "domain.file": "a.grdecl,b.grdecl", "rock.porosity": "0.1,0.2" }, threads: 1 };
  const whole = await sweep(at("in/rock.yaml"), { ...options, folder: at("whole") });
  [150, 150, 16, 16].forEach((mD, run) =>
    expectNear(whole.runs[run].summary.permeability.x, (mD * DARCY) / 1000),
  );

  await sweep(at("in/rock.yaml"), { ...options, folder: at("parts"), shard: "2/2" });
  expect(failureOf(() => mergeSweep(at("parts"))).message).toMatch(/runs 1, 3\. Run shard 1 of 2/);
  // Another machine has its own copy, in another place.
  cpSync(at("in"), at("copy"), { recursive: true });
  await sweep(at("copy/rock.yaml"), { ...options, folder: at("parts"), shard: "1/2" });
  expect(recordedRuns(at("parts/sweep-1-of-2.jsonl"))).toEqual([1, 3]);
  expect(mergeSweep(at("parts"))).toEqual(whole);
  expect(siltflow(folder, "merge", "parts").status).toBe(0);
  for (const name of RESULTS) expect(textOf(at("parts"), name)).toBe(textOf(at("whole"), name));

  writeFileSync(at("copy/perm/b.inc"), ROCKS["in/perm/b.inc"].replace("40", "41"));
  const changed = { ...options, folder: at("whole") };
  expect((await rejectionOf(sweep(at("copy/rock.yaml"), changed))).message).toMatch(
    /record of another sweep/,
  );
  const anew = await sweep(at("copy/rock.yaml"), { ...changed, overwrite: true });
  expectNear(anew.runs[3].summary.permeability.x, (2 / (1 / 10 + 1 / 41)) * 1e-3 * DARCY);
  expect(failureOf(() => mergeSweep([at("parts"), at("whole")])).message).toMatch(/record of another sweep/);
});

test("a record of version 1 opens, with its NaN and infinities", () => {
  const header =
    '"release":"0.1.0","fingerprint":"f","model":"darcy","title":"t","runs":2,"vary":[{"key":"k","over":"1, 2","sampled":false,"unit":""}]}';
  const lines = [
    '{"run":2,"values":{"k":2},"set":{"k":2},"warnings":[],"error":{"code":"too-large","message":"No memory."}}',
    '{"run":1,"values":{"k":1},"set":{"k":1},"summary":{"a":{"$number":"NaN"},"b":3},"warnings":[]}',
    '{"run":2,"values":{"k":2},"set":{"k":2},"summary":{"a":{"$number":"-Infinity"},"b":5},"warnings":[]}',
  ];
  const folder = scratchFolder({
    "sweep.jsonl": [`{"siltflowSweep":1,${header}`, ...lines].join("\r\n"),
    "later.jsonl": `{"siltflowSweep":2,${header}\n`,
    "newer.jsonl": `{"siltflowSweep":1,${header.replace("0.1.0", "0.2.0")}\n`,
    "other.jsonl": "a,b\n1,2\n",
  });
  const { runs, statistics } = mergeSweep(folder, { folder });
  expect(runs.map(({ summary }) => summary.a)).toEqual([NaN, -Infinity]);
  expect(statistics).toEqual({
    b: { count: 2, min: 3, p10: 3.2, p50: 4, p90: 4.8, max: 5, mean: 4, deviation: Math.SQRT2 },
  });
  expect(textOf(folder, "runs.csv")).toBe("run,k,a,b,warnings,error\n1,1,NaN,3,,\n2,2,'-Infinity,5,,\n");
  const refusalOf = (name) => failureOf(() => mergeSweep([folder, join(folder, name)])).message;
  expect(refusalOf("later.jsonl")).toMatch(/version 1, not 2/);
  expect(refusalOf("newer.jsonl")).toMatch(/made by Siltflow 0.2.0/);
  expect(refusalOf("other.jsonl")).toMatch(/not the record of a sweep/);
});

test("with no --out, a sweep finds its own folder even with --force, and otherwise takes nobody's", () => {
  const header = (fingerprint) => ({ siltflowSweep: 1, release: "1", fingerprint, runs: 1, vary: [] });
  const folder = scratchFolder({
    "a/sweep.jsonl": JSON.stringify(header("old")),
    "a-2/notes.txt": "",
    "a-3/sweep-1-of-2.jsonl": JSON.stringify(header("mine")),
    "a-4/sweep.jsonl": '{"siltflowSw',
  });
  const chosen = (name, force) =>
    usualFolder(join(folder, "a"), header(name), force).slice(folder.length + 1);
  expect([chosen("mine", false), chosen("mine", true)]).toEqual(["a-3", "a-3"]);
  expect([chosen("new", false), chosen("new", true)]).toEqual(["a-4", "a"]);
});

test("a folder of scans is read once, and a signal stops the sweep", async () => {
  const scans = Object.entries(velocityRun({ species: [[5, 0.7]], count: 6, end: 10000 }));
  const folder = scratchFolder({
    ...Object.fromEntries(scans.map(([name, text]) => [`scans/${name}`, text])),
    "fit.yaml": "siltflow: 1\nmodel: auc-fit\nscans: { folder: scans }\nwindow: [6.2 cm, 7 cm]\n",
  });
  const path = join(folder, "fit.yaml");
  const set = { "cell.meniscus": "6.1 cm", distribution: "{ frictionalRatio: 1.3, points: 10 }" };
  const expected = runCaseFile(path, { set: { ...set, title: 2 } }).summary;
  const [heard, stopper] = [[], new AbortController()];
  const onRun = (run) => {
    writeFileSync(join(folder, "scans", scans[0][0]), "spoilt");
    if (heard.push(run) === 2) stopper.abort();
  };
  const options = { set, vary: { title: "1,2,3" }, threads: 1, onRun, signal: stopper.signal };
  expect((await rejectionOf(sweep(path, options))).code).toBe("aborted");
  expect(heard.map(({ summary }) => summary)).toEqual([expected, expected]);
});

test("a thread that runs out of memory costs one row", () => {
  const args = [
    cli,
    "sweep",
    "dam-seepage",
    "--set",
    "adapt=null",
    "--vary",
    "domain.cellSize=20 m,8 cm,19 m",
    "--threads",
    "1",
    "--json",
  ];
  const { status, stdout } = spawn(
    process.execPath,
    ["--max-old-space-size=32", "--max-semi-space-size=1", ...args],
    scratchFolder(),
  );
  expect(status).toBe(1);
  const errors = JSON.parse(stdout).runs.map(({ error }) => error?.message);
  expect(errors).toEqual([undefined, "The run's thread ran out of memory.", undefined]);
});

test("under Deno, and with --json no file is written", () => {
  const folder = scratchFolder({ "slab.yaml": SLAB });
  const output = outputOf(
    join(root, "node_modules/.bin/deno"),
    [
      "run",
      "--no-lock",
      "--allow-read",
      "--allow-env",
      "--allow-sys",
      cli,
      "sweep",
      "slab.yaml",
      "--vary",
      "fluid.viscosity=1 cP,2 cP",
      "--json",
    ],
    folder,
    { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" },
  );
  const { runs } = JSON.parse(output);
  [0.001, 0.002].forEach((viscosity, run) => expectNear(runs[run].summary.outflow.xmax, slabFlow(viscosity)));
  expect(existsSync(join(folder, "slab-sweep"))).toBe(false);
});
