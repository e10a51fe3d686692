import { acidizing, grid, renderReport, runCase } from "siltflow";
import { expect, test } from "vitest";
import { core } from "./acidizing-support.js";
import { failureOf, largestDifference } from "./support.js";

const sealed = { outlet: { closed: true } };
const papers = { scheme: "staggered", time: { step: 1 } };

test.each([
  [
    { rock: { porosity: 0 } },
    "bad-value",
    /^rock.porosity: This is 0, but a porosity must be above 0 and below 1/,
  ],
  [{ rock: { porosity: 1 } }, "bad-value", /^rock.porosity: This is 1, but/],
  [{ rock: { porosity: 20 } }, "bad-value", /such as "20 %"/],
  [
    { rock: { porosity: (x) => 0.2 - 5 * x } },
    "bad-value",
    /^rock.porosity: This is -0.00\d+ in cell \(18, 1\) at x = /,
  ],
  [{ rock: { porosity: [0.2, 0.3] } }, "bad-value", /^rock.porosity: This has 2 values for 189 cells/],
  [{ rock: { referencePorosity: 1.2 } }, "bad-value", /^rock.referencePorosity/],
  [
    { rock: { porosity: 0.1 } },
    "bad-value",
    /^rock.heterogeneity.amplitude: This makes the porosity -0.0\d+ in cell/,
  ],
  [
    { rock: { heterogeneity: { amplitude: 0.1, correlationLength: [1, 1, 1] } } },
    "bad-value",
    /one for each of x, y/,
  ],
  [{ rock: { permeability: 0 } }, "bad-value", /^rock.permeability: .* must be positive/],
  [{ rock: { porosityCap: 1 } }, "bad-value", /^rock.porosityCap/],
  [{ rock: { density: undefined } }, "missing-key", /^rock.density: .*reaction.preset/],
  [{ rock: { active: 0 } }, "bad-value", /No cell is active/],
  [
    { rock: { active: (x) => Number(Math.abs(x - 0.025) > 0.003) } },
    "unbalanced",
    /^rock.active: No active cells join the inlet to the outlet/,
  ],
  [{ rock: { active: (x) => Number(x < 0.04) } }, "unbalanced", /no way out/],
  [{ rock: { active: (x) => Number(x > 0.01) } }, "bad-value", /No cell at the inlet is active/],
  [sealed, "unbalanced", /^outlet.closed: Acid is injected into a closed domain/],
  [{ ...sealed, rock: { compressibility: 1e-9 } }, "unbalanced", /closed domain/],
  [
    { ...sealed, injection: undefined, sources: { injection: 1e-3 }, time: { end: 1 } },
    "unbalanced",
    /closed domain .* net injection/,
  ],
  [
    {
      ...sealed,
      injection: undefined,
      rock: { compressibility: 1e-9 },
      sources: { production: 1 },
      time: { end: 1 },
    },
    "not-converged",
    /no fluid is left in cell/,
  ],
  [
    {
      ...sealed,
      injection: undefined,
      rock: { compressibility: 1e-9 },
      sources: { injection: 2, production: 1 },
      time: { end: 1 },
    },
    "unbalanced",
    /net injection: 0.002 m3\/s enters and 0.001/,
  ],
  [{ injection: undefined }, "missing-key", /^injection:/],
  [{ injection: {} }, "missing-key", /^injection.rate/],
  [{ injection: { rate: 1, velocity: 1 } }, "bad-value", /only one of rate and velocity/],
  [{ injection: { rate: -1 } }, "bad-value", /^injection.rate: This must be positive/],
  [{ injection: { rate: [] } }, "bad-value", /^injection.rate: This must have 1 to 200 values/],
  [{ injection: { rate: [1, "2 m/s"] } }, "bad-unit", /^injection.rate.1/],
  [{ injection: { rate: { from: 2, to: 1 } } }, "bad-value", /^injection.rate.to/],
  [{ injection: { rate: { from: 1, too: 2 } } }, "unknown-key", /Did you mean "to"/],
  [{ acid: { concentration: undefined } }, "missing-key", /^acid.strength/],
  [{ acid: { strength: 0.15 } }, "bad-value", /only one of strength and concentration/],
  [{ acid: { concentration: undefined, strength: 15 } }, "bad-value", /1500 % by weight.*"15 %"/],
  [{ acid: { concentration: -1 } }, "bad-value", /^acid.concentration: This must be zero or more/],
  [{ acid: { temperature: 300 } }, "bad-value", /^acid.temperature: This needs the key heat/],
  [{ reaction: { preset: "limestone" } }, "bad-value", /hcl-limestone, hcl-dolomite/],
  [{ reaction: { massTransfer: 1 }, rock: { poreRadius: 1e-6 } }, "bad-value", /^reaction.massTransfer/],
  [{ reaction: { heat: { formula: "x" } }, heat: {} }, "bad-formula", /^reaction.heat/],
  [
    { reaction: { heat: { formula: "sqrt(-T)" } }, heat: {} },
    "bad-value",
    /^reaction.heat: .* at T = 298.15 K/,
  ],
  [{ heat: { boundary: { rmin: 300 } } }, "unknown-key", /^heat.boundary.rmin/],
  [{ domain: { radius: [0, 1], cells: [5] } }, "bad-value", /^domain.radius: The well has no radius/],
  [{ domain: { size: [1], cells: [5], sectors: 8 } }, "bad-value", /^domain.sectors/],
  [{ domain: { size: [1, 1], cells: [1, 5] } }, "bad-value", /at least 2 cells along the flow/],
  [{ domain: { radius: [1, 2], cells: [1000], sectors: 10000 } }, "too-large", /GB of memory/],
  [{ domain: { radius: [1, 2], cells: [10], sectors: 1e12 } }, "too-large", /GB of memory/],
  [{ time: { steps: 10 } }, "missing-key", /^time.end/],
  [{ time: { end: 1, poreVolumes: 1 } }, "bad-value", /only one of end and poreVolumes/],
  [{ time: { end: 1e9, step: 1 } }, "too-large", /^time.step/],
  [{ time: { end: 1 }, output: { times: [2] } }, "bad-value", /^output.times.0/],
  [{ breakthrough: { stop: false } }, "missing-key", /^time.end/],
  [{ method: { clip: 1 } }, "bad-value", /^method: This is for the schemes/],
  [{ scheme: "staggered" }, "missing-key", /^time.step/],
  [{ ...papers, domain: { radius: [1, 2], cells: [5] } }, "unsupported", /needs a box/],
  [{ solver: { maxIterations: 1 } }, "not-converged", /Raise solver.maxIterations/],
])("%j is refused as %s", (changes, code, message) => {
  expect(failureOf(() => acidizing(core(changes)))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test("a pocket that the flow cannot reach is left out, with a warning", () => {
  const active = new Float64Array(189).fill(1);
  for (const cell of [21 * 4 + 9, 21 * 4 + 11, 21 * 3 + 10, 21 * 5 + 10]) active[cell] = 0;
  const { warnings, fields } = acidizing(core({ rock: { active }, time: { poreVolumes: 1 } }));
  expect(warnings).toEqual(["1 active cell with no way to the outlet was left out."]);
  expect([fields.active[21 * 4 + 10], fields.porosity[21 * 4 + 10]]).toEqual([0, 0]);
});

test("acid that cannot dissolve the rock ends with a warning", () => {
  const { summary, warnings } = acidizing(core({ reaction: { surfaceRate: 0 } }));
  expect([summary.breakthrough, summary.dissolved]).toEqual([null, 0]);
  expect(warnings).toEqual(["There was no breakthrough in 1,000,000 pore volumes."]);
});

test("a paper's scheme says how much acid it loses", () => {
  const { warnings } = acidizing(
    core({ ...papers, method: { convection: "upwind" }, time: { step: 3, poreVolumes: 5 } }),
  );
  expect(warnings).toEqual([expect.stringMatching(/rock dissolved differ by \d+ %/)]);
});

test("where incomplete factors run out of iterations, exact ones give the same acid", () => {
  const [patient, hurried] = [1000, 40].map((maxIterations) =>
    acidizing(
      core({
        ...papers,
        rock: { surfaceArea: 1e-3 },
        dispersion: { diffusion: 1e-14 },
        time: { end: 1e4, steps: 1 },
        solver: { maxIterations },
      }),
    ),
  );
  expect(patient.diagnostics.transportIterations).toBeGreaterThan(60);
  expect(hurried.diagnostics.transportIterations).toBeLessThan(45);
  expect(largestDifference(hurried.fields.concentration, patient.fields.concentration)).toBeLessThan(1e-4);
});

test.each([
  ["a line", grid({ size: [0.1], cells: [5] })],
  ["unequal cells", { widths: [[0.01, 0.02, 0.04], [0.01], [0.02, 0.01]] }],
  ["a well", { radius: [0.1, 0.2], cells: [3], sectors: 5 }],
])("the report of %s is whole", (_, domain) => {
  const page = renderReport(
    acidizing(core({ domain, injection: { velocity: [0.01, 0.1] }, output: { times: [] } })),
  );
  expect(page).toContain("The pattern at each rate");
  expect(page.replace(/base64,[^"]*/g, "")).not.toMatch(/NaN|undefined|Infinity/);
});

test("a case file needs units, and an error has its line", () => {
  const text = `siltflow: 1
model: acidizing
domain: { size: [5 cm, 2 cm], cells: [5, 2] }
rock: { porosity: 20 %, permeability: 5 mD }
acid: { concentration: 4.4 mol/L }
reaction: { preset: hcl-limestone }
injection:
  rate: [10 L/min, 20]
`;
  expect(failureOf(() => runCase("core.yaml", { "core.yaml": text })).message).toMatch(
    /^core.yaml:8: injection.rate.1: 20 has no unit/,
  );
});
