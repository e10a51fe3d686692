// Decks as waterfloods: what they mean, what is refused, and where an error points.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readWaterflood, renderReport, runCase, units, waterflood } from "siltflow";
import { runCaseFile } from "siltflow/node";
import { expect, test } from "vitest";
import { expectNear, failureOf, root, scratchFolder, siltflow } from "./support.js";

const { mD, cP, bar, day, ft, psi, bbl, lb, gravity } = units;

const DECK = `RUNSPEC
DIMENS
 4 1 2 /
OIL
WATER
START
 28 FEB 2024 /
GRID
EQUALS
 DX 20 /
 DY 30 /
 DZ 5 /
 PORO 0.2 /
 PERMX 100 /
 PERMY 200 /
 PERMZ 10 /
 TOPS 1000 1 4 1 1 1 1 /
/
PROPS
SWOF
 0.2 0   1   0.4
 0.5 0.2 0.3 0.1
 0.8 0.6 0   0 /
DENSITY
 800 1000 1 /
PVTW
 200 1.01 4e-5 0.5 0 /
PVCDO
 200 1.2 1e-4 3 1e-3 /
ROCK
 150 5e-5 /
SOLUTION
EQUIL
 1000 200 1100 0 /
SCHEDULE
WELSPECS
 I G 1 1 1* WATER /
 P G 4 1 990 OIL /
/
COMPDAT
 I 2* 1 2 OPEN 2* 0.2 /
 P 2* 1 1 OPEN 2* 0.3 1* 2 /
/
WCONINJE
 I WATER OPEN RATE 10 1* 400 /
/
WCONPROD
 P OPEN BHP 5* 180 /
/
TSTEP
 2*50 /
`;
const POLYMER =
  "PLYVISC\n 0 1\n 2 9 /\nPLYROCK\n 0.1 1.5 2500 2 4e-5 /\nPLYADS\n 0 0\n 2 4e-5 /\nPLMIXPAR\n 0.8 /\nPLYMAX\n 1.5 0 /\n";

/** The deck with each text replaced by the one after it. */
function edited(...pairs) {
  let text = DECK;
  for (let at = 0; at < pairs.length; at += 2) {
    expect(text).toContain(pairs[at]);
    text = text.replace(pairs[at], pairs[at + 1]);
  }
  return text;
}
const before = (keyword, text) => [`${keyword}\n`, `${text}\n${keyword}\n`];
const withPolymer = [
  ...before("START", "POLYMER"),
  ...before("SOLUTION", POLYMER),
  ...before("TSTEP", "WPOLYMER\n I 1 /\n/"),
];
const run = (text, options) => runCase("A.DATA", { "A.DATA": text }, options);
const optionsOf = (text) => readWaterflood("A.DATA", { "A.DATA": text }).options;

/** The same flood, written out in a system's units. */
function byHand({ length, pressure, volume, time, density, concentration }) {
  return waterflood({
    domain: {
      size: [80 * length, 30 * length, 10 * length],
      cells: [4, 1, 2],
      origin: [0, 0, 1000 * length],
      depth: true,
    },
    rock: {
      permeability: { x: 100 * mD, y: 200 * mD, z: 10 * mD },
      porosity: 0.2,
      compressibility: 5e-5 / pressure,
      referencePressure: 150 * pressure,
    },
    oil: {
      viscosity: 3 * cP,
      density: 800 * density,
      volumeFactor: 1.2,
      compressibility: 1e-4 / pressure,
      viscosibility: 1e-3 / pressure,
    },
    water: {
      viscosity: 0.5 * cP,
      density: 1000 * density,
      volumeFactor: 1.01,
      compressibility: 4e-5 / pressure,
    },
    curves: {
      table: {
        saturation: [0.2, 0.5, 0.8],
        water: [0, 0.2, 0.6],
        oil: [1, 0.3, 0],
        capillaryPressure: [0.4 * pressure, 0.1 * pressure, 0],
      },
    },
    polymer: {
      viscosity: { concentration: [0, 2 * concentration], factor: [1, 9] },
      adsorption: { concentration: [0, 2 * concentration], adsorbed: [0, 4e-5] },
      ...{
        mixing: 0.8,
        maxConcentration: 1.5 * concentration,
        rockDensity: 2500 * concentration,
        desorption: false,
        deadPoreVolume: 0.1,
        residualResistance: 1.5,
      },
    },
    gravity,
    initial: { pressure: 200 * pressure, datum: 1000 * length, contact: 1100 * length, slices: 10 },
    wells: [
      {
        name: "I",
        type: "injector",
        cell: [1, 1],
        diameter: 0.2 * length,
        waterRate: (10 * volume) / time,
        pressure: 400 * pressure,
        polymer: concentration,
      },
      {
        name: "P",
        type: "producer",
        cell: [4, 1],
        layers: 1,
        diameter: 0.3 * length,
        skin: 2,
        datum: 990 * length,
        pressure: 180 * pressure,
      },
    ],
    output: { reports: [50 * time, 100 * time] },
  });
}

test.each([
  ["METRIC", { length: 1, pressure: bar, volume: 1, time: day, density: 1, concentration: 1 }],
  [
    "FIELD",
    { length: ft, pressure: psi, volume: bbl, time: day, density: lb / ft ** 3, concentration: lb / bbl },
  ],
  [
    "LAB",
    { length: 0.01, pressure: units.atm, volume: 1e-6, time: 3600, density: 1000, concentration: 1000 },
  ],
])("a %s deck is the flood that its numbers describe", (system, unit) => {
  const [{ summary, warnings }, expected] = [
    run(edited(...withPolymer, ...before("GRID", system))),
    byHand(unit).summary,
  ];
  for (const key of ["oilProduced", "waterInjected", "polymerInPlace", "meanPressure"])
    expectNear(summary[key], expected[key], 1e-6);
  expectNear(summary.wells.I.pressure, expected.wells.I.pressure, 1e-6);
  expect(warnings.filter((warning) => !/backward/.test(warning))).toEqual([]);
});

test("the bundled deck gives what OPM Flow 2022.10 does in steps of 5 days", () => {
  const { series } = runCaseFile(join(root, "examples/LAYERED.DATA"));
  for (const [time, oil, injected, pressure] of [
    [360, 108000, 150314.6, 238.801],
    [725, 192328.1, 325221.4, 175.639],
    [1445, 265155.6, 670821.4, 170.114],
    [2165, 310601.6, 1016421, 167.494],
  ]) {
    const row = series.time.indexOf(time * day);
    expectNear(series.oilProduced[row], oil, 0.005);
    expectNear(series.waterInjected[row], injected, 0.005);
    expectNear(series.meanPressure[row], pressure * bar, 0.005);
  }
});

test.each([
  [
    "SWFN with SOF2",
    /SWOF[^/]*\//,
    "SWFN\n 0.2 0 0.4\n 0.5 0.2 0.1\n 0.8 0.6 0 /\nSOF2\n 0.2 0\n 0.35 0.15\n 0.5 0.3\n 0.8 1 /",
  ],
  ["defaults in a table", " 0.8 0.6", " 0.65 3*\n 0.8 0.6"],
  ["dates, over a leap day", "TSTEP\n 2*50 /", "DATES\n 18 APR 2024 /\n 7 'JUN' 2024 00:00:00 /\n/"],
  ["a pattern for wells", " P OPEN BHP", " 'P*' OPEN BHP"],
  ["a target set later", "5* 180 /\n/", "5* 100 /\n/\nWELTARG\n P BHP 180 /\n/"],
  [
    "a connection that is shut again",
    "WCONINJE",
    "COMPDAT\n P 2* 2 2 OPEN /\n/\nWELOPEN\n P SHUT 0 0 2 /\n/\nWCONINJE",
  ],
  ["gas that is declared and absent", "WATER\nSTART", "WATER\nGAS\nSTART"],
  [
    "output keywords",
    "SCHEDULE\n",
    "SUMMARY\nFOPT\nWBHP\n/\nSCHEDULE\nRPTSCHED\n WELLS\n/\nGRUPTREE\n G FIELD /\n/\nTUNING\n/\n/\n/\n",
  ],
  ["a second region that repeats the first", "DENSITY", "/\nREGIONS\nSATNUM\n 4*1 4*2 /\nPROPS\nDENSITY"],
  ["lower case", /[^]*/, DECK.toLowerCase()],
])("%s changes nothing", (_, from, to) => {
  const text = DECK.replace(from, to);
  expect(text).not.toBe(DECK);
  expectNear(run(text).summary.oilProduced, run(DECK).summary.oilProduced, 1e-6);
});

test("a connection's factor is its index in the deck's units", () => {
  const { wells } = optionsOf(edited("I 2* 1 2 OPEN 2*", "I 2* 1 2 OPEN 1* 8.527"));
  // The metric system's Darcy constant is 0.008527, for mD m.
  expectNear(wells[0].completions[0].index, 1000 * mD, 1e-4);
});

test("wells that are drilled, shut and turned round later do so on their dates", () => {
  const later =
    "WELSPECS\n Q G 3 1 1* OIL /\n/\nCOMPDAT\n Q 2* 1 1 /\n/\nWCONPROD\n Q OPEN LRAT 3* 4 /\n/\nWELOPEN\n I SHUT /\n/\nWCONINJE\n P WATER OPEN RATE 5 /\n/\nTSTEP\n 10 /\n";
  const { wells } = run(DECK + later).series;
  expect(wells.I.waterInjected.map(Math.round)).toEqual([500, 1000, 1000]);
  expect(wells.P.waterInjected.map(Math.round)).toEqual([0, 0, 50]);
  expect(wells.Q.oilProduced.map((oil, row) => Math.round(oil + wells.Q.waterProduced[row]))).toEqual([
    0, 0, 40,
  ]);
});

test("a limit of 0 that is not the well's control shuts it, with a warning", () => {
  const { summary, warnings } = run(edited("BHP 5* 180", "BHP 0 4* 180"));
  expect(summary.oilProduced).toBe(0);
  expect(warnings[0]).toMatch(/^A.DATA:48: The well "P" has a limit of 0 on ORAT/);
});

test("dipping layers are at rest at their true depths", () => {
  const { fields } = run(
    edited(
      " TOPS 1000 1 4 1 1 1 1 /\n/",
      "/\nTOPS\n 1000 1002 1004 1006 /",
      "OPEN RATE",
      "SHUT RATE",
      "P OPEN",
      "P SHUT",
    ),
  );
  expectNear(fields.pressure[3] - fields.pressure[0], (6 * gravity * 800) / 1.2, 1e-3);
});

test.each([
  [before("START", "DISGAS"), "DISGAS", /Gas, free or dissolved/],
  [before("PROPS", "FAULTS\n F 2 2 1 1 1 2 X /\n/"), "FAULTS", /Faults/],
  [before("PROPS", "NOECHO\nMULTFLT F 0 /\n/"), "MULTFLT", /Faults/],
  [before("SCHEDULE", "AQUFETP\n 1 1000 200 1e6 1e-4 10 /\n/"), "AQUFETP", /Aquifers/],
  [before("TSTEP", "GCONPROD\n G ORAT 5 /\n/"), "GCONPROD", /Groups/],
  [before("TSTEP", "MULTX\n 8*0.1 /"), "MULTX", /not read here/],
  [before("TSTEP", "WCONPRD\n P OPEN BHP 5* 100 /\n/"), "WCONPRD", /meant to be WCONPROD/],
  [before("SOLUTION", "EQUALS\n SWL 0.1 /\n/"), "SWL 0.1", /Scaled/],
  [[...before("START", "GAS"), "1100 0 /", "1100 0 1003 /"], " 1003", /Free gas/],
  [before("SCHEDULE", "SGAS\n 7*0 0.1 /"), "SGAS", /Free gas.*cell \(4, 1, 2\)/],
  [["I WATER OPEN", "I GAS OPEN"], "I GAS", /Only water/],
  [["OPEN BHP", "OPEN THP"], "THP", /control must be one of/],
  [before("SOLUTION", "REGIONS\nPVTNUM\n 4*1 4*2 /"), "PVTNUM", /2 regions/],
  [["0.8 0.6 0 ", "0.8 0.1 0 "], "0.8 0.1", /SWOF: Water's relative permeability must not fall/],
  [["0.3 0.1", "0.3 0.5"], "0.3 0.5", /SWOF: The capillary pressure must not rise/],
  [["0.5 0.2", "0,5 0.2"], "0.8 0.6", /decimals need a point/],
  [
    ["PVCDO\n 200 1.2 1e-4 3 1e-3", "PVDO\n 100 1.2 3\n 300 1.3 3"],
    "300 1.3",
    /PVDO: The volume factor must not rise/,
  ],
  [["1e-4 3 1e-3", "1e-4 -3 1e-3"], "-3", /PVCDO: This must be positive/],
  [
    [...withPolymer, "PLYADS\n 0 0", "PLYADS\n 0 1e-6"],
    " 0 1e-6",
    /PLYADS: Adsorption at zero concentration/,
  ],
  [[...withPolymer, " I 1 /", " I 7 /"], " I 7", /WPOLYMER: The polymer's tables end/],
  [before("PROPS", "ACTNUM\n 3*1 0 4*1 /"), " P 2* 1 1", /COMPDAT: .*inactive cell \(4, 1, 1\)/],
  [["P 2* 1 1", "P 2* 1 3"], "P 2* 1 3", /not within the 4 × 1 × 2 grid/],
  [["2* 0.3", "2* 300"], "2* 300", /COMPDAT: .*Peaceman/],
  [["P OPEN BHP", "R OPEN BHP"], " R OPEN", /There is no well "R"/],
  [["180 /\n/\n", "180 /\n", "2*50 /", "2*50 /\n/"], "TSTEP", /Is the \/ that ends the list missing/],
  [["RATE 10", "RATE 1*"], "RATE 1*", /the rate that RATE controls, is required/],
  [["RATE 10", "RATE -10"], "RATE -10", /WCONINJE: This cannot be negative/],
  [["TSTEP\n 2*50", "DATES\n 1 JAN 2024 /\n"], "1 JAN", /before START/],
  [["28 FEB", "30 FEB"], "30 FEB", /There is no day 30 FEB 2024/],
  [["EQUIL\n 1000 200 1100 0", "PRESSURE\n 8*200 /\nSWAT\n 7*0.2 1.2"], "SWAT", /SWAT: .*from 0 to 1/],
])("%# is refused at its line", (pairs, culprit, message) => {
  const text = edited(...pairs);
  const error = failureOf(() => run(text));
  expect(error.message).toMatch(message);
  expect([error.file, error.line, error.isBadInput]).toEqual([
    "A.DATA",
    text.split("\n").findIndex((line) => line.includes(culprit)) + 1,
    true,
  ]);
});

test("a case changes what its deck says, and may excuse a keyword", () => {
  const files = {
    "A.DATA": edited(...before("PROPS", "FAULTS\n F 2 2 1 1 1 2 X /\n/")),
    "a.yaml": `siltflow: 1
model: waterflood
deck: { file: A.DATA, ignore: [FAULTS] }
oil: { viscosity: 9 cP }
wells: [{ name: I, waterRate: 4 m3/day }]
schedule: [{ time: 50 day, wells: [{ name: P, pressure: 170 bar }] }]`,
  };
  const { summary, warnings } = runCase("a.yaml", files);
  const same = edited(
    "1e-4 3",
    "1e-4 9",
    "RATE 10",
    "RATE 4",
    "2*50 /",
    "50 /\nWELTARG\n P BHP 170 /\n/\nTSTEP\n 50 /",
  );
  expectNear(summary.oilProduced, run(same).summary.oilProduced, 1e-9);
  expect(warnings[0]).toMatch(/^A.DATA:19: FAULTS is ignored/);
  const error = failureOf(() =>
    runCase("a.yaml", { ...files, "a.yaml": files["a.yaml"].replace("name: P", "name: R") }),
  );
  expect(error.message).toMatch(/^a.yaml:6: schedule.0.wells.0.name: There is no well "R"/);
});

test("the command runs a deck, and its table has the usual names in the deck's units", () => {
  const folder = scratchFolder({ "MY FIELD.DATA": edited(...before("GRID", "FIELD")) });
  expect(siltflow(folder, "run", "MY FIELD.DATA").status).toBe(0);
  const [names, , last] = readFileSync(join(folder, "MY FIELD-results/summary.csv"), "utf8")
    .split("\n")
    .map((line) => line.split(","));
  expect(["TIME", "FWIT", "WBHP:P"].map((name) => Number(last[names.indexOf(name)]))).toEqual([
    100,
    expect.closeTo(1000, 8),
    180,
  ]);
  expect(names).toEqual(expect.arrayContaining(["FOPT", "FWPT", "FPR", "FWCT", "WOPR:P", "WWIR:I"]));
});

test("a run that stops exits with 1, and its results so far are saved", () => {
  const folder = scratchFolder({
    "A.DATA": DECK,
    "a.yaml": `siltflow: 1
model: waterflood
deck: { file: A.DATA }
schedule: [{ time: 50 day, wells: [{ name: P, pressure: none, oilRate: 1e6 m3/day }] }]`,
  });
  const { status, stderr } = siltflow(folder, "run", "a.yaml");
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/results so far are in a-results.*\nerror: The run stopped at 50[.\d]* day/),
  ]);
  const { series, warnings } = JSON.parse(readFileSync(join(folder, "a-results/result.json"), "utf8"));
  expectNear(series.waterInjected[0], 500);
  expect(warnings[0]).toMatch(/The run stopped/);
  expect(existsSync(join(folder, "a-results/report.html"))).toBe(true);
});

test("a well's name stays text in the report", () => {
  const page = renderReport(run(DECK.replaceAll(" P ", " '<b>&' ")));
  expect(page).toMatch(/&(lt|#60);b&(gt|#62);&(amp|#38);/);
  expect(page).not.toContain("<b>&");
});
