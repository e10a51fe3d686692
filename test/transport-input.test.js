import { readFileSync } from "node:fs";
import { join } from "node:path";
import { darcy, mesh, renderReport, runCase, transport } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, root } from "./support.js";
import { fedInlet } from "./transport-exact.js";

const column = {
  domain: { size: [1], cells: [10] },
  velocity: { x: 1 },
  rock: { porosity: 0.5 },
  boundary: { xmin: { concentration: 1 } },
  time: { end: 0.1 },
};
const example = readFileSync(join(root, "examples/tracer-column.yaml"), "utf8");
const runExample = (set) => runCase("case.yaml", { "case.yaml": example }, { set });

describe("units of concentration", () => {
  test("the example's pulse is the difference of two fronts", () => {
    const { series, units } = runExample({ "solute.halfLife": "1e9 year" });
    const retardation = 1 + (1700 * 2e-4) / 0.35;
    const law = { speed: 0.1 / 3600 / retardation, dispersion: ((0.005 * 0.1) / 3600 + 5e-10) / retardation };
    const errors = series.time.map(
      (t, at) =>
        series.probeConcentration[1][at] - 0.1 * (fedInlet(0.3, t, law) - fedInlet(0.3, t - 7200, law)),
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(2e-4);
    expect(units).toEqual({ concentration: "mg/L", mass: "kg" });
  });

  test.each([
    ["2 g/L", 2, "g/L", "kg"],
    ["2 kg/m3", 2, "kg/m3", "kg"],
    ["5 mmol/L", 5, "mmol/L", "mol"],
    ["30 ppm", 3e-5, "ppm", "m3"],
    [0.5, 0.5, "", "m3"],
    [{ formula: "3", unit: "ug/L" }, 3e-6, "ug/L", "kg"],
  ])("%j is read, and shown as it was written", (written, si, concentration, mass) => {
    const result = runExample({ "boundary.xmin.concentration": written, "domain.cells": [20] });
    expectNear(result.summary.mass.entered.xmin, 0.07 * si);
    expect(result.units).toEqual({ concentration, mass });
    expect(renderReport(result)).toContain(
      concentration ? `Breakthrough (${concentration.replace("3", "³")})` : "Breakthrough curves",
    );
  });
});

describe("bad input is refused by its key", () => {
  const solved = {
    domain: column.domain,
    fluid: { viscosity: 1 },
    rock: { permeability: 1, storage: 1 },
    boundary: { xmin: { pressure: 1 } },
  };
  const fromResult = (rest) => ({
    domain: undefined,
    velocity: undefined,
    flow: darcy({ ...solved, ...rest }),
  });
  const sorbing = (sorption) => ({ solute: { sorption } });

  test.each([
    [{ rock: {} }, "rock.porosity", /required/],
    [{ rock: { porosity: 0 } }, "rock.porosity", /above 0/],
    [{ rock: { porosity: 30 } }, "rock.porosity", /from 0 to 1/],
    [{ dispersion: { longitudinal: -1 } }, "dispersion.longitudinal", /zero or more/],
    [{ dispersion: { diffusion: { formula: "t" } } }, "dispersion.diffusion", /cannot depend on the time/],
    [{ dispersion: { vertical: 1 } }, "dispersion.vertical", /no z axis/],
    [{ solute: { decay: 1, halfLife: 1 } }, "solute.halfLife", /only one/],
    [{ solute: { halfLife: 0 } }, "solute.halfLife", /positive/],
    [sorbing({ retardation: 0.5 }), "solute.sorption.retardation", /1 or more/],
    [sorbing({ distribution: 1 }), "rock.bulkDensity", /required/],
    [
      sorbing({ distribution: 1, exponent: 0.5 }),
      "solute.sorption.exponent",
      /linear isotherm does not take/,
    ],
    [sorbing({ isotherm: "langmuir", capacity: 1 }), "solute.sorption.halfSaturation", /required/],
    [
      { initial: { concentration: "1 mg/L" } },
      "boundary.xmin.concentration",
      /as initial.concentration does/,
    ],
    [{ initial: { concentration: "1 mg" } }, "initial.concentration", /not a unit of concentration/],
    [{ boundary: { xmin: { concentration: "-1 mg/L" } } }, "boundary.xmin.concentration", /zero or more/],
    [
      { boundary: { xmin: { concentration: "1 mol/L" } }, sources: [{ at: [0], massRate: "1 kg/s" }] },
      "sources.0.massRate",
      /mol\/day/,
    ],
    [{ boundary: { left: { concentration: 1 } } }, "boundary.left", /xmin, xmax/],
    [{ boundary: { xmin: { concentration: 1, from: 2, until: 1 } } }, "boundary.xmin.from", /before until/],
    [{ boundary: { xmin: { concentration: { formula: "1 +" } } } }, "boundary.xmin.concentration", /formula/],
    [{ boundary: { xmin: { pressure: 1 } } }, "boundary.xmin.pressure", /for a computed flow/],
    [{ velocity: undefined, boundary: { xmin: { pressure: 1 } } }, "fluid.viscosity", /required/],
    [{ velocity: { y: 1 } }, "velocity.y", /no such key/],
    [{ velocity: { x: () => NaN } }, "velocity.x", /not a finite number/],
    [{ sources: [{ at: [0.5], concentration: 1 }] }, "sources.0", /do not make a source/],
    [{ sources: [{ release: 1 }, { at: [2], rate: 1 }] }, "sources.1.at", /outside the domain/],
    [{ sources: [{ at: [0.5], rate: 1 }] }, "velocity", /vanishes in cell \(6\)/],
    [{ output: { probes: [[2]] } }, "output.probes.0", /outside the domain/],
    [{ output: { streamlines: [[2]] } }, "output.streamlines.0", /outside the domain/],
    [{ output: { times: [1] } }, "output.times.0", /outside the run/],
    [{ time: { end: 1, steps: 10 } }, "time.steps", /chooses its own steps/],
    [{ time: { end: 1, maxStep: 1e-9 } }, "time.maxStep", /limit is/],
    [{ domain: undefined }, "domain", /required/],
    [{ domain: { disc: 1 } }, "domain", /needs a grid, not a mesh/],
    [{ domain: mesh({ size: [1, 1], cells: [2, 2] }) }, "domain", /needs a grid, not a mesh/],
    [{ domain: { size: [1, 1, 1], cells: [200, 200, 200] } }, "domain", /GB of memory/],
    [
      fromResult({ domain: { size: [1, 1], cells: [2, 2], simplices: true } }),
      "flow",
      /needs a grid, not a mesh/,
    ],
    [fromResult({ initial: { pressure: 0 }, time: { end: 1 } }), "flow", /transient/],
    [{ ...fromResult(), velocity: { x: 1 } }, "velocity", /already gives/],
    [{ flow: {} }, "flow", /what darcy\(\) returned/],
    [{ reaction: "c" }, "reaction", /needs the scheme upwind-fve/],
    [{ flux: { x: "c" } }, "velocity", /upwind-fve cannot take/],
  ])("case %#", (change, key, reason) => {
    const error = failureOf(() => transport({ ...column, ...change }));
    expect(error.key).toBe(key);
    expect(error.message).toMatch(reason);
    expect(error.isBadInput).toBe(true);
  });

  test("a case file's error has its line", () => {
    const text = example.replace("longitudinal: 5 mm", "longitudinal: -5 mm");
    const { line } = failureOf(() => runCase("case.yaml", { "case.yaml": text }));
    expect(text.split("\n")[line - 1]).toContain("-5 mm");
  });
});

test("a concentration that nothing brings in gets a warning", () => {
  const { warnings } = transport({ ...column, boundary: { xmax: { concentration: 1 } } });
  expect(warnings[0]).toMatch(/No fluid enters by boundary.xmax.*fixed: true/);
});
