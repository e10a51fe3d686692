// One browser and one page serve all of these, as they would a user over an afternoon.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { strToU8, unzipSync, zipSync } from "fflate";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { parse } from "yaml";
import { chromiumPath, launchChromium } from "./chromium.js";
import { SHORTENED } from "./examples.js";
import { velocityRun } from "./scan-files.js";
import { expectNear, needs, root, scratchFolder, siltflow } from "./support.js";
import { HOSTED_AT, soon, staticHost, User } from "./workbench-support.js";

const MODELS = JSON.parse(readFileSync(join(root, "dist/case.schema.json"))).properties.model.enum;
const WIDE = { width: 1000, height: 600 };
const exampleText = (file) => readFileSync(join(root, "examples", file), "utf8");
const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));

/** The pressure is x + 2y + 3z in bar, which the scheme gets exactly. */
const LINEAR = '{ pressure: { formula: "x + 2*y + 3*z", unit: bar } }';
const BLOCK = `siltflow: 1
model: darcy
title: <img src=x> & co
domain: { size: [10 m, 8 m, 6 m], cells: [10, 8, 6] }
fluid: { viscosity: 1 cP }
rock: { permeability: 1 D }
boundary:
${["x", "y", "z"].map((axis) => `  ${axis}min: ${LINEAR}\n  ${axis}max: ${LINEAR}`).join("\n")}
`;

/** A cube of 2 m in six tetrahedra. Two of its faces are named, one of them awkwardly. */
const CUBE = `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
2 1 "inlet: <b>#1"
2 2 "outlet"
3 3 "sand"
$EndPhysicalNames
$Nodes
8
${Array.from({ length: 8 }, (_, i) => [i + 1, 2 * (i & 1), i & 2, (i & 4) / 2].join(" ")).join("\n")}
$EndNodes
$Elements
10
1 2 2 1 1 1 3 7
2 2 2 1 1 1 5 7
3 2 2 2 2 2 4 8
4 2 2 2 2 2 6 8
${["2 4", "2 6", "3 4", "3 7", "5 6", "5 7"].map((middle, i) => `${i + 5} 4 2 3 3 1 ${middle} 8`).join("\n")}
$EndElements
`;

/** Layers of 100 and 400 mD, whose means are 250 along them and 160 across. */
const LAYERS =
  "DIMENS\n2 2 2 /\nDX\n8*1 /\nDY\n8*1 /\nDZ\n8*1 /\nPERMX\n4*100 4*400 /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\n";

/** The bundled deck for its first 60 days, with its curves in an include. It injects 480 m³ a day. */
const [CURVES] = /^SWOF[^/]*\/\n/m.exec(exampleText("LAYERED.DATA").replace(/--.*/g, ""));
const DECK = exampleText("LAYERED.DATA")
  .replace(/--.*/g, "")
  .replace(CURVES, "INCLUDE\n 'tables/CURVES.INC' /\n")
  .replace(/^TSTEP[^]*/m, "TSTEP\n 2*30 /\nEND\n");

let browser, host, page, user;
const [requests, complaints] = [[], []];

beforeAll(async () => {
  if (!chromiumPath) return;
  [browser, host] = await Promise.all([launchChromium(), staticHost()]);
  page = await browser.newPage({ viewport: WIDE });
  page.context().on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => complaints.push(message.text()));
  page.on("dialog", (dialog) => dialog.accept());
  user = new User(page);
  await page.goto(host.url);
}, 120_000);
afterAll(async () => {
  await browser?.close();
  host?.server.close();
}, 120_000);
beforeEach((context) => needs(context, chromiumPath, "Chromium"));
afterEach(() => expect(complaints.splice(0)).toEqual([]));

/** For each model, a quick example and what makes it quicker still. */
const QUICK = {
  darcy: ["non-darcy-well"],
  transport: ["tracer-column", "domain.cells=[50]"],
  miscible: ["gravity-override", "domain.cells=[10, 4]"],
  waterflood: ["polymer-flood", "domain.cells=[8, 8]"],
  acidizing: ["acid-well"],
  stokes: ["filter-channel", "domain.cellSize=1 mm"],
  "stokes-darcy": ["stream-plume", "domain.cells=[2, 2]", "time.end=0.1", "output.times=[]"],
  settling: ["cylinder-test"],
  suspension: ["gravity-current"],
  estuary: ["river-mouth", "time.end=0.2 s", "domain.cellSize=300 m", "domain.zones=[]"],
  "auc-fit": [
    "antibody-aggregates",
    "scans.simulate.times.count=10",
    "scans.simulate.radii.count=100",
    "distribution.points=15",
    "boundaryAnalysis.methods=[dc/dt]",
  ],
};

test("the gallery has every example", async () => {
  const names = readdirSync(join(root, "examples")).flatMap((file) => /(.*)\.yaml$/.exec(file)?.[1] ?? []);
  const shown = await page.locator("#examples button").evaluateAll((all) => all.map(({ name }) => name));
  expect(shown.sort()).toEqual(names.sort());
});

test("the keyboard alone opens a file, runs it and reaches its plots", async () => {
  const tabTo = async (selector) => {
    for (let presses = 0; presses < 20 && (await page.locator(`${selector}:focus`).count()) === 0; presses++)
      await page.keyboard.press("Tab");
    expect(await page.locator(`${selector}:focus`).count(), selector).toBe(1);
  };
  await tabTo("#open-files");
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.keyboard.press("Enter")]);
  await chooser.setFiles(
    join(scratchFolder({ "well.yaml": exampleText("non-darcy-well.yaml") }), "well.yaml"),
  );
  await user.sees("#cases").toBe("well");
  await tabTo("#run");
  await page.keyboard.press("Enter");
  await user.sees("#status").toMatch(/^Solved/);
  await user.drawn();
  for (const selector of ["#text", "#save-results", ".stage"]) await tabTo(selector);
});

test.for(MODELS)("an example of %s is picked, edited, solved and drawn", async (model) => {
  const first = page.locator("#examples button", { has: page.locator(`.model:text-is("${model}")`) }).first();
  const [name = await first.getAttribute("name"), ...settings] = QUICK[model] ?? [];
  await user.pick(name);
  expect(await user.text).toBe(exampleText(`${name}.yaml`));
  await user.change([...(SHORTENED[name] ?? []), ...settings]);
  await user.solve();
  const written = parse(await user.text);
  expect([written.model, await page.textContent("#title")]).toEqual([model, written.title]);
  const views = await page.locator("#plots .view").count();
  expect(views).toBeGreaterThan(0);
  expect(await page.locator("#plots .stage > div > svg").count()).toBe(views);
  expect(await page.textContent("#result")).not.toMatch(/NaN|undefined/);
});

test("an error is shown at its line as it is typed, and edits outlast a visit to another example", async () => {
  await user.pick("river-sands");
  const text = await user.text;
  const markedLine = () =>
    page.locator("#lines > div").evaluateAll((rows) => 1 + rows.findIndex((row) => row.matches(".faulty")));
  const line = text.split("\n").findIndex((each) => each.includes("viscosity")) + 1;
  for (const [typed, message] of [
    ["viscosty: 1 cP", /Did you mean "viscosity"/],
    ["viscosity: 1 bar", /fluid\.viscosity: .*bar/],
  ]) {
    await user.type(text.replace("viscosity: 1 cP", typed));
    await user.sees(".faulty #message").toMatch(message);
    expect(await markedLine()).toBe(line);
  }
  const edited = await user.text;
  await user.pick("sheet-pile");
  await user.sees("#message").toBe("");
  await user.pick("river-sands");
  expect(await user.text).toBe(edited);
  await user.sees("#cases :checked").toBe("river-sands (edited)");
  await page.click("#revert");
  await soon(() => user.text).toBe(text);
  await soon(markedLine).toBe(0);
});

test("the page answers during a run, which can be cancelled, and the last result is kept", async () => {
  await user.pick("boycott");
  const slow = await user.text;
  await user.type(BLOCK);
  await user.solve();
  await user.type(slow);
  await page.click("#run");
  await user.sees("#stage").toMatch(/\d+ %/);
  await user.type(`${slow}tilted: 1\n`);
  await user.sees("#message").toMatch(/tilted: There is no such key/);
  await user.sees("#status").toMatch(/Running/);
  const workers = page.workers().length;
  await page.click("#cancel");
  await user.sees("#status").toBe("Cancelled.");
  await soon(() => page.workers().length).toBe(workers - 1);
  await user.sees("#caveat").toMatch(/has changed since/);
  expect(await page.textContent("#title")).toBe("<img src=x> & co");
  expect(await page.locator("img").count()).toBe(0);

  // The earlier result can still be sliced and read.
  const views = user.figure("Pressure").locator(".view");
  const [plan, section] = [views.nth(0), views.nth(2)];
  await user.pointAt(plan, 0.25, 0.2);
  await user.reads(plan).toBe("cell (3, 7, 3) x = 2.5 m y = 6.5 m Pressure = 23 bar ");
  await plan.getByLabel("Slice along z").fill("5");
  await user.reads(plan).toMatch(/^cell \(3, 7, 6\).* = 32 bar/);
  await section.getByLabel("Slice along x").press("Home");
  await soon(() => section.locator("p").textContent()).toBe("x = 0.5 m");
  for (const key of ["Tab", "ArrowRight"]) await page.keyboard.press(key);
  await user.reads(section).toBe("cell (1, 5, 4) y = 4.5 m z = 3.5 m Pressure = 20 bar ");
  for (const key of ["ArrowDown", "Shift+ArrowLeft"]) await page.keyboard.press(key);
  await user.reads(section).toMatch(/^cell \(1, 1, 3\).* = 9 bar/);
});

test("a mesh is described, and its starter case names its boundaries and can be sliced", async () => {
  await user.drop(scratchFolder({ "a cube.msh": CUBE }), "a cube.msh");
  await user.sees("#about").toMatch(/6 tetrahedra[^]*Volume 8[^]*inlet: <b>#1/);
  expect(Object.keys(parse(await user.text).boundary)).toEqual(["inlet: <b>#1", "outlet"]);
  await user.solve();
  expect(await page.locator("#outcome b").count()).toBe(0);
  const section = user.figure("Pressure").locator(".view").nth(2);
  await user.pointAt(section, 0.3, 0.6);
  await user.reads(section).toMatch(/Pressure = 50 kPa/);
  await section.getByLabel("Slice along x").fill("19");
  await user.reads(section).toMatch(/Pressure = 80 kPa/);
  expect(await section.locator("p").textContent()).toBe("x = 0.4 m");
});

test("a deck's folder is flooded, with curves that can be read and fields in time", async () => {
  await user.drop(scratchFolder({ "field/A.DATA": DECK, "field/tables/CURVES.INC": CURVES }), "field");
  await user.sees("#about").toMatch(/30 × 20 × 8/);
  await user.solve();
  const totals = user.figure("Field totals");
  await totals.locator(".stage").press("ArrowRight");
  await user.reads(totals).toMatch(/^oil produced/);
  await page.keyboard.press("ArrowUp");
  await user.reads(totals).toMatch(/^water injected/);
  await page.keyboard.press("Shift+ArrowRight");
  await user.reads(totals).toBe("water injected Time = 60 day Volume = 28800 m³ ");
  const { x, y } = await totals.locator(".spot").boundingBox();
  await page.keyboard.press("ArrowDown");
  await user.reads(totals).toMatch(/^oil produced/);
  await page.mouse.move(x, y + 8);
  await user.reads(totals).toMatch(/^water injected Time = 60 day/);

  const saturation = user.figure("Water saturation");
  const plan = saturation.locator(".view").first();
  const atInjector = async () => Number((await plan.locator(".reading").textContent()).split("=").at(-1));
  await user.pointAt(plan, 0.01, 0.99);
  await soon(atInjector).toBeGreaterThan(0.6);
  await saturation.getByLabel("Time").press("Home");
  await soon(atInjector).toBeLessThan(0.3);
  for (const key of ["End", "ArrowLeft"]) await page.keyboard.press(key);
  await saturation.getByRole("button", { name: "Play" }).click();
  await soon(() => saturation.locator(".player").textContent()).toBe("PlayTime60 day");

  await page.setViewportSize({ width: 360, height: 700 });
  const overflow = () =>
    page.locator("html").evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth);
  // Plots are drawn again for the width, so that their text is not shrunk.
  await soon(() =>
    plan.locator("svg").evaluate((svg) => svg.clientWidth / svg.viewBox.baseVal.width),
  ).toBeCloseTo(1, 1);
  expect(await overflow()).toBe(0);
  await page.click("#show-gallery");
  expect(await overflow()).toBe(0);
  await page.setViewportSize(WIDE);
});

test("a deck asks for its includes, names the line of a bad one, and shows a run that stops", async () => {
  const folder = scratchFolder({
    "B.DATA": DECK.replace("SOLUTION", "INCLUDE\n '../NOTES.INC' /\nSOLUTION"),
    "NOTES.INC": "-- Nothing yet.\n",
    "bad/CURVES.INC": "SWOF\n0.1 0 1 0\n0.5 O.2 0.3 0 /\n",
    "CURVES.INC": CURVES,
  });
  await user.drop(folder, "B.DATA");
  await user.sees("#fault").toMatch(/B\.DATA, line \d+: INCLUDE: There is no file "tables\/CURVES\.INC"/);
  await user.drop(folder, "NOTES.INC");
  await user.drop(folder, "bad/CURVES.INC");
  expect(await user.run()).toMatch(/failed/);
  await user.sees("#fault").toMatch(/^tables\/CURVES\.INC, line 3: SWOF: .*0\.5 O\.2 0\.3 0 \/$/);
  await user.drop(folder, "CURVES.INC");
  await user.change([
    "schedule=[{ time: 30 day, wells: [{ name: P1, pressure: none, oilRate: 1e9 m3/day }] }]",
  ]);
  expect(await user.run()).toMatch(/failed/);
  await user.sees("#fault, #message").toMatch(/The run stopped at 30/);
  await user.sees("#caveat").toMatch(/results so far/);
  expect(await user.figure("Field totals").locator(".stage > div > svg").isVisible()).toBe(true);
});

test("the downloads are the command's files, and the case comes back from its zip", async () => {
  const folder = scratchFolder({
    "layers.grdecl": LAYERS,
    "up.yaml": "siltflow: 1\nmodel: upscale\ndomain: { file: ../rock/layers.grdecl }\n",
  });
  await user.drop(folder, "layers.grdecl");
  expect(parse(await user.text)).toMatchObject({ model: "upscale", domain: { file: "layers.grdecl" } });
  await user.drop(folder, "up.yaml", "layers.grdecl");
  await user.solve();
  const [saved, results, report] = [
    await user.download("Download case"),
    await user.download("Download results"),
    await user.download("Download report"),
  ];
  expect([saved.name, results.name, report.name]).toEqual(["up.zip", "up-results.zip", "up-results.html"]);
  const [inputs, outputs] = [saved, results].map(({ bytes }) => unzipSync(bytes));
  expect(Object.keys(inputs).sort()).toEqual(["case/up.yaml", "rock/layers.grdecl"]);

  const unpacked = scratchFolder({ ...inputs, "up.zip": saved.bytes });
  expect(siltflow(unpacked, "run", "case/up.yaml").status).toBe(0);
  const written = readdirSync(join(unpacked, "up-results")).map((name) => `up-results/${name}`);
  expect(Object.keys(outputs).sort()).toEqual(written.sort());
  for (const name of ["case.resolved.yaml", "fields.vtu"])
    expect(Buffer.from(outputs[`up-results/${name}`]).toString()).toBe(
      readFileSync(join(unpacked, "up-results", name), "utf8"),
    );
  const { permeability } = JSON.parse(Buffer.from(outputs["up-results/result.json"])).summary;
  expectNear(permeability.z / permeability.x, 160 / 250);
  expect(report.bytes.equals(outputs["up-results/report.html"])).toBe(true);

  await user.drop(unpacked, "up.zip");
  await user.sees("#cases :checked").toBe("up (2)");
  await user.sees("#about").toMatch(/2 × 2 × 2/);
});

test("a CSV starts a case, or joins one that reads tables", async () => {
  const folder = scratchFolder({
    "feed.csv": "Time (h),Flow (m3/h),MLSS (g/l)\n0,500,3\n24,500,3\n",
    "jar.csv": exampleText("cylinder-fit.csv"),
  });
  await user.drop(folder, "feed.csv");
  expect(parse(await user.text).feed.file).toBe("feed.csv");
  await user.change(["time.end=10 min"]);
  await user.solve();
  await user.drop(folder, "jar.csv");
  await user.sees("#file-list li").toBe("feed.csv jar.csv");
  await page.click("#show-gallery");
  await user.drop(folder, "jar.csv");
  expect(parse(await user.text).data).toEqual([{ file: "jar.csv" }]);
});

test.for([
  ["photo.png", Uint8Array.of(137, 80, 78, 71, 0, 0), /^photo\.png: This is not a case, a deck/],
  ["cut.msh", CUBE.slice(0, 170), /^cut\.msh, line \d+: /],
  ["rock.grdecl", LAYERS.replace("4*400", "4*4OO"), /^rock\.grdecl, line 10: PERMX: .*4\*100 4\*4OO/],
  ["run.zip", zipOf({ "00001.RA1": "x".repeat(99) }).slice(0, 60), /^run\.zip: This zip file is damaged/],
  ["00001.RA1", "not a scan\n", /no scans .* that can be read/],
  ["case.yaml", Uint8Array.of(1, 2, 0, 0, 3), /^case\.yaml: This is a binary file/],
])("a bad %s is refused with its cause, and nothing is lost", async ([name, content, message]) => {
  if (await page.isHidden("#bench")) await user.pick("river-sands");
  const state = () => Promise.all([user.text, page.textContent("#cases"), page.textContent("#file-list")]);
  const before = await state();
  await user.drop(scratchFolder({ [name]: content }), name);
  await user.sees("#notices").toMatch(message);
  expect(await state()).toEqual(before);
});

test("scans are shown before a fit, and their meniscus and window are dragged into the case", async () => {
  const scans = velocityRun({ species: [[6, 0.8]], count: 12, end: 5000 });
  const inFolder = Object.fromEntries(Object.entries(scans).map(([name, text]) => [`run 7/${name}`, text]));
  const folder = scratchFolder({ ...inFolder, "packed.zip": zipOf(scans) });
  const mark = (name) => page.getByRole("slider", { name });
  const radiusOf = async (name) => Number(await mark(name).getAttribute("aria-valuenow"));
  for (const [dropped, name] of [
    ["packed.zip", "packed"],
    ["run 7", "run 7"],
  ]) {
    await user.drop(folder, dropped);
    expect(parse(await user.text).scans).toEqual({ folder: name });
    await user.sees("#about").toMatch(/12 scans in 1 series/);
    expect(Math.abs((await radiusOf("Meniscus")) - 6.1)).toBeLessThan(0.02);
  }
  const starter = await user.text;

  /** To a radius, whose place is found from the labels of the plot's own axis. */
  const drag = async (name, radius) => {
    const tickAt = async (label) => {
      const { x, width } = await page.locator(`#scan-plot text:text-is("${label}")`).boundingBox();
      return x + width / 2;
    };
    const perCm = (await tickAt("7")) - (await tickAt("6"));
    const { x, y, width, height } = await mark(name).boundingBox();
    const shift = (radius - (await radiusOf(name))) * perCm;
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2 + shift, y + height / 2, { steps: 2 });
    await page.mouse.up();
  };
  const written = async () => {
    const { cell, window = [] } = parse(await user.text);
    return [cell?.meniscus.fit, ...window].map(parseFloat);
  };
  await drag("Window end", 7);
  await drag("Window start", 6.2);
  await drag("Meniscus", 6.06);
  await soon(written).toEqual([6.06, 6.2, 7].map((radius) => expect.closeTo(radius, 2)));
  const [meniscus, from, to] = await written();
  for (const key of ["ArrowRight", "ArrowRight", "PageUp"]) await mark("Meniscus").press(key);
  await soon(written).toEqual([expect.closeTo(meniscus + 0.012, 9), from, to]);
  const lines = (await user.text).split("\n");
  expect(lines.filter((line) => !/^(cell|window):/.test(line)).join("\n")).toBe(starter);

  await user.change(["distribution.points=25"]);
  await user.solve();
  await user.sees("#settings").toContain(`window${from} to ${to} cm`);
  expect(Number(/meniscus([\d.]+) cm/.exec(await page.textContent("#settings"))[1])).toBeCloseTo(6.1, 2);
});

test("all that asked for nothing but the page's own files, and neither the page nor a worker may connect", async () => {
  const own = ["", "workbench.css", "contents.js", "workbench.js"];
  expect(new Set(requests.filter((url) => !/^(blob|data):/.test(url)))).toEqual(
    new Set(own.map((name) => host.url + name)),
  );
  const tryToFetch = (url) =>
    globalThis.fetch(url).then(
      () => "answered",
      () => "refused",
    );
  for (const place of [page, page.workers()[0]])
    expect(await place.evaluate(tryToFetch, `${host.url}extra.css`)).toBe("refused");
  expect(new Set(host.requests)).toEqual(new Set(own.map((name) => HOSTED_AT + name)));
  await soon(() => complaints.join()).toMatch(/connect-src 'none'/);
  complaints.length = 0;
});
