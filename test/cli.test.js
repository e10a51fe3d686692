import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { darcy } from "siltflow";
import { saveResult } from "siltflow/node";
import { expect, test } from "vitest";
import {
  cli,
  expectNear,
  largestDifference,
  needs,
  outputOf,
  root,
  scratchFolder,
  siltflow,
} from "./support.js";
import { SHORTENED } from "./examples.js";

const ROCK =
  "DIMENS\n2 1 2 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 1 /\nPORO 0.25 /\n/\nPERMX\n2*10 2*30 /\nRHO\n4*1 /\n";
const MILLIDARCY = 9.869233e-16;
const succeeds = (command, ...args) => spawnSync(command, args).status === 0;

function json(folder, ...args) {
  return JSON.parse(outputOf(process.execPath, [cli, ...args, "--json"], folder));
}

const exampleFiles = readdirSync(join(root, "examples")).filter((file) => file.endsWith(".yaml"));
const modelOf = (file) => /^model: (\S+)/m.exec(readFileSync(join(root, "examples", file), "utf8"))[1];

test("every example is listed with its model", () => {
  const { examples } = json(scratchFolder(), "examples");
  expect(examples.map(({ name }) => `${name}.yaml`)).toEqual(exampleFiles);
  expect(examples.map(({ model }) => model)).toEqual(exampleFiles.map(modelOf));
});

test.each(exampleFiles)(
  "the example %s can be copied out and run, and its saved case gives the same result",
  (file) => {
    const [folder, name] = [scratchFolder(), file.replace(".yaml", "")];
    expect(siltflow(folder, "init", name).status).toBe(0);
    const changes = (SHORTENED[name] ?? []).flatMap((change) => ["--set", change]);
    expect(siltflow(folder, "run", file, ...changes).stdout).toContain(`${name}-results/report.html`);
    const saved = JSON.parse(readFileSync(join(folder, `${name}-results/result.json`), "utf8"));
    expect(saved).toMatchObject({ siltflow: 1, model: modelOf(file) });
    expect(saved.diagnostics.massBalance).toBeLessThan(1e-9);
    expect(json(folder, "run", `${name}-results/case.resolved.yaml`)).toEqual(saved);
  },
);

test("an example with a file beside it runs by name as its copy does", () => {
  const [folder, elsewhere] = [scratchFolder(), scratchFolder()];
  siltflow(folder, "init", "shale-barriers");
  expect(json(elsewhere, "run", "shale-barriers")).toEqual(json(folder, "run", "shale-barriers.yaml"));
});

test("upscale and inspect print SI as JSON, warn on standard error, and write nothing", () => {
  const folder = scratchFolder({ "my rock.grdecl": ROCK });
  const { summary } = json(folder, "upscale", "my rock.grdecl", "--axes", "xz", "--threads", "2");
  expect(Object.keys(summary.permeability)).toEqual(["x", "z"]);
  expectNear(summary.permeability.z, 15 * MILLIDARCY);
  expectNear(
    json(folder, "upscale", "my rock.grdecl", "--layers", "2-2").summary.permeability.x,
    30 * MILLIDARCY,
  );
  expect(json(folder, "inspect", "my rock.grdecl").summary).toMatchObject({
    dimensions: [2, 1, 2],
    activeCells: 4,
    poreVolume: 1,
    ignored: ["RHO"],
  });
  expect(siltflow(folder, "upscale", "my rock.grdecl", "--json").stderr).toMatch(
    /^warning: .*PERMY or PERMZ.*\nwarning: Ignored keywords: RHO/,
  );
  expect(readdirSync(folder)).toEqual(["my rock.grdecl"]);
});

test("nothing of the user's is overwritten unasked", () => {
  const folder = scratchFolder({
    "a.grdecl": ROCK,
    "kept/report.html": "mine",
    "late/permeability.csv": "mine",
    "sheet-pile.yaml": "mine",
  });
  const text = (name) => readFileSync(join(folder, name), "utf8");
  expect(siltflow(folder, "upscale", "a.grdecl", "--out", "kept")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already exists.*--force/),
  });
  expect(siltflow(folder, "init", "sheet-pile").status).toBe(2);
  expect(siltflow(folder, "upscale", "a.grdecl", "--out", "late").stdout).toContain(
    "late/a-results/report.html",
  );
  expect(["kept/report.html", "late/permeability.csv", "sheet-pile.yaml"].map(text)).toEqual([
    "mine",
    "mine",
    "mine",
  ]);

  siltflow(folder, "upscale", "a.grdecl");
  expect(siltflow(folder, "upscale", "a.grdecl").stdout).toContain("a-results-2/report.html");
  expect(siltflow(folder, "upscale", "a.grdecl", "--out", "kept", "--force").status).toBe(0);
  expect(readdirSync(join(folder, "kept"))).toEqual([
    "case.resolved.yaml",
    "fields.vtu",
    "permeability.csv",
    "report.html",
    "result.json",
  ]);
  expectNear(Number(text("kept/permeability.csv").split("\n")[1].split(",")[1]), 20 * MILLIDARCY);
});

test.each([
  [["run", "river-sand"], 2, /Did you mean "river-sands"/],
  [["run", "gone.yaml"], 2, /There is no file gone.yaml/],
  [["run", "."], 2, /is a folder/],
  [["run", "a.grdecl"], 2, /siltflow upscale/],
  [["run", "river-sands", "--set", "fluid.viscosity=2"], 2, /^error: fluid.viscosity: 2 has no unit/],
  [["run", "river-sands", "--set", "fluid.viscosity"], 2, /KEY=VALUE/],
  [["run", "river-sands", "--set", "boundary=null"], 2, /do not balance/],
  [["run", "river-sands", "--set", "domain.cells=[1e5, 1e5]"], 2, /GB of memory/],
  [["run", "river-sands", "--set", "solver.maxIterations=2"], 1, /did not balance/],
  [["upscale", "a.grdecl", "--layers", "2-3"], 2, /^error: --layers: .* within 1-2/],
  [["upscale", "a.grdecl", "--axes", "w"], 2, /^error: --axes: /],
  [["upscale", "gone.DATA"], 2, /^error: There is no file gone.DATA/],
  [["upscale", "a.grdecl", "--axis", "x"], 2, /Did you mean --axes/],
  [["verify", "parabolic"], 2, /Did you mean "parabolic-block-centred"/],
])("%j fails with status %d, a message and no files", (args, status, message) => {
  const folder = scratchFolder({ "a.grdecl": ROCK });
  const outcome = siltflow(folder, ...args, "--out", "out");
  expect(outcome).toEqual({ status, stdout: "", stderr: expect.stringMatching(message) });
  expect(outcome.stderr).not.toMatch(/\n\s+at /);
  expect(existsSync(join(folder, "out"))).toBe(false);
});

test("verify prints its checks", () => {
  const { checks } = json(root, "verify", "darcy-exact");
  expect(Object.keys(checks[0]).sort()).toEqual([
    "basis",
    "expected",
    "measured",
    "name",
    "pass",
    "suite",
    "tolerance",
  ]);
});

test("a progress bar is drawn on a terminal", (context) => {
  needs(context, process.platform === "linux" && succeeds("script", "--version"), "util-linux's script");
  const shown = outputOf(
    "script",
    ["-qec", `"${process.execPath}" "${cli}" run river-sands --json`, "/dev/null"],
    scratchFolder(),
  );
  expect(shown).toMatch(/░.*% {2}Solving for the pressure/);
});

const READ_BACK = `
import json, sys, meshio
mesh = meshio.read(sys.argv[1])
cells = mesh.cells[0]
print(json.dumps({"type": cells.type, "corners": mesh.points[cells.data].tolist(), **{k: v[0].tolist() for k, v in mesh.cell_data.items()}}))`;

test.for([
  [[7], "line"],
  [[130, 101], "quad"],
  [[4, 3, 2], "hexahedron"],
])("meshio reads the fields of %j cells", ([cells, type], context) => {
  needs(context, succeeds("/usr/bin/python3", "-c", "import meshio"), "python3-meshio");
  const folder = scratchFolder();
  const result = darcy({
    domain: { size: cells, cells },
    fluid: { viscosity: 1 },
    rock: { permeability: 1, storage: 0, active: (x) => x > 1 },
    boundary: { xmax: { pressure: 1 } },
    sources: [{ distributed: 1 }],
    initial: { pressure: 0 },
    time: { end: 2, steps: 1 },
  });
  saveResult(result, folder);
  expect(readFileSync(join(folder, "fields.pvd"), "utf8")).toContain(
    'timestep="2" part="0" file="fields-0001.vtu"',
  );
  const mesh = JSON.parse(outputOf("/usr/bin/python3", ["-c", READ_BACK, "fields-0001.vtu"], folder));
  expect(mesh.type).toBe(type);
  expect(mesh.pressure).toEqual([...result.fields.pressure].filter((_, cell) => result.fields.active[cell]));
  // All that is made between the inactive column and a cell's centre passes that centre.
  expect(
    largestDifference(
      mesh.velocity.map(([along]) => along),
      mesh.corners.map(([[x]]) => x - 0.5),
    ),
  ).toBeLessThan(1e-6);
  expect(mesh.corners[0].join(" ")).toBe(
    "1,0,0 2,0,0 2,1,0 1,1,0 1,0,1 2,0,1 2,1,1 1,1,1".slice(0, 6 * 2 ** cells.length - 1),
  );
});
