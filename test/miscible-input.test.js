import { miscible, renderReport, runCase } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf } from "./support.js";

const [injector, producer] = [
  { at: [0, 0], rate: 1 },
  { at: [1, 1], rate: -1 },
];
const good = {
  domain: { size: [1, 1], cells: [4, 4] },
  fluids: { viscosity: 1 },
  rock: { permeability: 1, porosity: 1 },
  wells: [injector, producer],
  time: { end: 1, steps: 4 },
};
const injecting = (keys) => ({ wells: [{ ...injector, ...keys }, producer] });
const component = (keys) => ({ components: [{ name: "s", ...keys }] });

test.each([
  [injecting({ rate: 2 }), "wells", /do not balance: 2 m³\/s flows in and 1 m³\/s out.*incompressible/],
  [injecting({ rate: { formula: "t < 0.5 ? 1 : 3" } }), "wells", /at t = 0.5 s/],
  [injecting({ at: [2, 0] }), "wells.0.at", /outside the domain/],
  [{ rock: { ...good.rock, active: (x) => x > 0.3 } }, "wells.0.at", /inactive/],
  [injecting({ pressure: 1 }), "wells.0", /exactly one of rate and pressure/],
  [injecting({ concentration: 1.2 }), "wells.0.concentration", /from 0 to 1/],
  [injecting({ concentration: { formula: "2 * t" } }), "wells.0.concentration", /at t = .* from 0 to 1/],
  [injecting({ from: 2, until: 1 }), "wells.0.until", /later than from/],
  [{ initial: { concentration: (x) => x - 0.5 } }, "initial.concentration", /cell \(1, 1\)/],
  [{ boundary: { xmin: { pressure: 0, concentration: -1 } } }, "boundary.xmin.concentration", /from 0 to 1/],
  [{ boundary: { xmin: { concentration: 1 } } }, "boundary.xmin", /exactly one of pressure/],
  [{ boundary: { zmin: { concentration: 1, fixed: true } } }, "boundary.zmin", /no such key/],
  [{ boundary: { xmin: { fixed: true } } }, "boundary.xmin.concentration", /required/],
  [{ sources: [{ concentration: 1 }] }, "sources.0.distributed", /required/],
  [
    { scheme: "upwind", convection: "explicit", time: { end: 1, steps: 4, substeps: 2 } },
    "time.substeps",
    /0.125 s is too long.*allows 0.0625 s/,
  ],
  [{ feet: "quadratic" }, "feet", /scheme characteristic/],
  [{ fluids: {} }, "fluids.resident.viscosity", /required/],
  [{ fluids: { resident: { viscosity: 1 } } }, "fluids.injected.viscosity", /required/],
  [{ fluids: { viscosity: 1, injected: { viscosity: 1 } } }, "fluids.viscosity", /one or the other/],
  [{ fluids: { viscosity: { formula: "0.5 - c" } } }, "fluids.viscosity", /at c = .*must be positive/],
  [{ fluids: { viscosity: { formula: "1 + x" } } }, "fluids.viscosity", /"x"/],
  [{ fluids: { viscosity: () => 1 } }, "fluids.viscosity", /formula of c/],
  [{ gravity: 9.8 }, "fluids.resident.density", /Gravity needs it/],
  [{ rock: { permeability: 1 } }, "rock.porosity", /required/],
  [{ rock: { permeability: 1, porosity: 0 } }, "rock.porosity", /pore volume/],
  [
    {
      domain: {
        polygon: [
          [0, 0],
          [1, 0],
          [0, 1],
        ],
        cellSize: 0.2,
      },
    },
    "domain",
    /a grid, not a mesh/,
  ],
  [{ refine: 1.5 }, "refine", /whole number/],
  [{ refine: 1e4 }, "refine", /GB of memory/],
  [{ time: { end: 1, steps: 2, step: 0.5 } }, "time", /only one/],
  [{ time: { end: 1, step: 1e-9 } }, "time", /limit/],
  [{ output: { times: [2] } }, "output.times.0", /outside the run/],
  [{ dispersion: { longitudinal: -1 } }, "dispersion.longitudinal", /zero or more/],
  [{ components: [{ name: "s" }, { name: "s" }] }, "components.1.name", /already/],
  [{ ...component(), ...injecting({ components: { z: 1 } }) }, "wells.0.components.z", /choices are s/],
  [component({ injected: -1 }), "components.0.injected", /zero or more/],
  [component({ sorption: { retardation: 0.5 } }), "components.0.sorption.retardation", /1 or more/],
  [component({ sorption: { distribution: 1 } }), "rock.bulkDensity", /required/],
  [component({ accessible: 2 }), "components.0.accessible", /at most 1/],
  [component({ accessible: { formula: "0.5 + c / 2" } }), "components.0.accessible", /scheme upwind/],
  [
    { ...component({ accessible: { formula: "c" } }), scheme: "upwind" },
    "components.0.accessible",
    /0 at c = 0/,
  ],
])("%j is refused at %s", (change, key, message) => {
  const error = failureOf(() => miscible({ ...good, ...change }));
  expect(error.message).toMatch(message);
  expect([error.key, error.isBadInput]).toEqual([key, true]);
});

const CASE = `siltflow: 1
model: miscible
domain: { file: rock.grdecl }
fluids: { resident: { viscosity: 2 cP }, injected: { viscosity: 1 cP } }
components: [{ name: "<b>&dye", injected: 100 ppm }]
wells:
  - { name: __proto__, cell: [1, 1], rate: 2 m3/day }
  - { name: "<i>P", cell: [3, 2], pressure: 10 bar }
time: { end: 10 day, steps: 5 }
`;
const files = {
  "flood.yaml": CASE,
  "rock.grdecl":
    "DIMENS\n3 2 2 /\nDX\n12*10 /\nDY\n12*10 /\nDZ\n12*1 /\nTOPS\n6*100 /\nPERMX\n12*100 /\nPERMY\n12*100 /\nPERMZ\n12*10 /\nPORO\n12*0.2 /\n",
};

test("a case takes its rock from a deck, and its names stay text in the report", () => {
  const result = runCase("flood.yaml", files);
  expectNear(result.summary.poreVolumesInjected, 20 / 240);
  expectNear(result.summary.components["<b>&dye"].entered, 20e-4);
  expect(Object.keys(result.series.wells)).toEqual(["__proto__", "<i>P"]);
  expect(renderReport(result)).not.toMatch(/<b>&dye|<i>P|NaN/);
});

test("an error in a case has its line", () => {
  const error = failureOf(() =>
    runCase("flood.yaml", { ...files, "flood.yaml": CASE.replace("[3, 2]", "[4, 2]") }),
  );
  expect([error.file, error.line, error.key]).toEqual(["flood.yaml", 8, "wells.1.cell"]);
});
