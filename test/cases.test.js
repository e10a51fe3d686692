import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { caseJsonSchema, darcy, renderReport, runCase, units } from "siltflow";
import { runCaseFile } from "siltflow/node";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { expectNear, failureOf, root } from "./support.js";

const CASE = `siltflow: 1
model: darcy
domain: { size: [3 m, 50 cm], cells: [30, 2] }
fluid: { viscosity: 2 cP }
rock:
  permeability: { formula: "x < 1 ? 10 : 40", unit: D }
boundary:
  xmin: { pressure: 3 bar }
  xmax: { pressure: 1 bar }
`;
const OUTFLOW = (0.5 * 2e5 * units.D) / (2e-3 * (1 / 10 + 2 / 40));
const run = (text, options) => runCase("case.yaml", { "case.yaml": text }, options);
const example = (name) => join(root, "examples", `${name}.yaml`);

test.each([
  ["YAML", CASE],
  ["UTF-16 with CRLF", Buffer.from(`\ufeff${CASE.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["Windows-1252", Buffer.from(CASE.replace("2 cP", "2 mPa·s"), "latin1")],
  ["JSON with tabs", JSON.stringify(parse(CASE), undefined, "\t")],
  ["bare SI", `${CASE.replace("2 cP", "2e-3").replace("3 m", "3")}units: si`],
  ["listed values", CASE.replace("[30, 2]", "[3, 1]").replace(/formula: ".*"/, "values: [10, 40, 40]")],
])("a case runs as %s", (_, text) => expectNear(run(text).summary.outflow.xmax, OUTFLOW));

test("values are set by their dotted paths", () => {
  const { summary, grid } = run(CASE, {
    set: { "fluid.viscosity": "4 cP", "domain.cells.1": "5", "boundary.xmax": "{ pressure: 2 bar }" },
  });
  expectNear(summary.outflow.xmax, OUTFLOW / 4);
  expect(grid.shape).toEqual([30, 5]);
});

test("a darcy case takes its grid and rock from a deck, and its own keys win", () => {
  const files = {
    "cases/a.yaml": CASE.replace(/domain.*/, "domain: { file: ../rock.grdecl }").replace(
      /permeability.*/,
      "permeability: { x: 2 D }",
    ),
    "rock.grdecl": "DIMENS\n2 2 1 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 3 /\nPERMX 5 /\nACTNUM 0 1 2 2 2 /\n/",
  };
  expectNear(runCase("cases/a.yaml", files).summary.outflow.xmax, (3 * 2 * units.D * 1e5) / 2e-3);
});

test.each([
  ["viscosity: 2 cP", "viscosity: 2", "bad-unit", /^case.yaml:4: fluid.viscosity: 2 has no unit.*"2 cP"/],
  ["50 cm", "0.5", "bad-unit", /^case.yaml:3: domain.size.1: 0.5 has no unit/],
  [
    "3 bar",
    "3 m",
    "bad-unit",
    /^case.yaml:8: boundary.xmin.pressure: "m" is a unit of length, not a unit of pressure/,
  ],
  ["unit: D", "units: D", "unknown-key", /^case.yaml:6: rock.permeability.units: .*Did you mean "unit"/],
  ["boundary", "boundry", "unknown-key", /^case.yaml:7: boundry: .*Did you mean "boundary"/],
  [": 40", ": -40", "bad-value", /^case.yaml:6: rock.permeability: This is -40000 mD in cell \(11, 1\)/],
  ["? 10", "? 10 D", "bad-formula", /^case.yaml:6: rock.permeability: /],
  ["model: darcy", "model: darcey", "bad-value", /^case.yaml:2: model: .*Did you mean "darcy"/],
  ["siltflow: 1", "siltflow: 2", "unsupported", /version 1, not 2/],
  ["siltflow: 1", "siltflow: 1\ntitle:", "bad-value", /title: This must be text or a number, not nothing/],
  ["siltflow: 1", "", "missing-key", /starts with "siltflow: 1"/],
  ["  xmax", "  xmin", "bad-file", /^case.yaml:9: .*given twice/],
  ["2 cP }", "2 cP", "bad-file", /^case.yaml:\d: This is not valid YAML/],
  [
    "size: [3 m, 50 cm], cells: [30, 2]",
    "file: gone.DATA",
    "missing-file",
    /^case.yaml:3: domain.file: There is no file gone.DATA/,
  ],
])("%s written as %s is located", (from, to, code, message) => {
  const error = failureOf(() => run(CASE.replace(from, to)));
  expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
});

test("the JSON Schema accepts the examples and refuses wrong keys and shapes", () => {
  const isValid = new Ajv({ allowUnionTypes: true, strictTypes: false }).compile(caseJsonSchema());
  for (const name of readdirSync(join(root, "examples")).flatMap(
    (file) => /(.*)\.yaml$/.exec(file)?.[1] ?? [],
  )) {
    expect(isValid(parse(readFileSync(example(name), "utf8"))), JSON.stringify(isValid.errors)).toBe(true);
  }
  const edits = [
    ["viscosity", "viscosty"],
    ["unit: D", "units: D"],
    ["darcy", "other"],
    ["[30, 2]", "{ x: 30 }"],
    ["viscosity: 2 cP", ""],
  ];
  expect(edits.map((edit) => isValid(parse(CASE.replace(...edit))))).toEqual(edits.map(() => false));
});

test("the sheet pile passes half of conductivity times head, as conformal mapping gives", () => {
  const { summary, probes } = runCaseFile(example("sheet-pile"));
  // The wall's tip is singular, so the error is of first order in the cell size.
  expectNear(summary.entering.ymax, 0.5 * ((10 * units.D) / 1e-3) * 9810 * 3, 0.01);
  expectNear(probes[0].pressure, 9810 * (2.5 + 7.5), 1e-4);
});

test("the pumping test recovers as Theis's residual drawdown says", () => {
  const { probes, summary } = runCaseFile(example("pumping-test"));
  expectNear(
    3e5 - probes[0].pressure,
    (((800 / 86400) * 1e-3) / (4 * Math.PI * 5 * units.D * 20)) * Math.log(2),
    2e-3,
  );
  expectNear(summary.volumes.outflow.rmin, 800);
});

test("a report is one page with axes and units, in which a user's text stays text", () => {
  const result = run(CASE);
  result.warnings.push("<img src=x onerror=alert(1)>");
  const page = renderReport(result, "<script>alert(1)</script> & co");
  expect(page).not.toMatch(/<img|<script>alert|(src|href)="(?!data:)/);
  expect(page).toContain("&#60;script&#62;alert(1)");
  for (const label of ["x (m)", "Pressure (bar)", "Permeability (mD)", "data:image/png"])
    expect(page).toContain(label);
});

test.each([[[1]], [[1, 1, 1]], [[1, 4]], [[3, 1, 2]], [[2, 2, 2]]])(
  "a report of %j cells with no flow has no NaN",
  (cells) => {
    const still = {
      domain: { size: cells, cells },
      fluid: { viscosity: 1 },
      rock: { permeability: 1, storage: 1 },
      initial: { pressure: 0 },
    };
    for (const options of [still, { ...still, time: { end: 1, steps: 1 } }]) {
      const page = renderReport(darcy(options)).replace(/base64,[^"]*/g, "");
      expect(page).toContain("<svg");
      expect(page).not.toMatch(/NaN|Infinity|undefined/);
    }
  },
);
