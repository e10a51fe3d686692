// What each runtime is asked to do: a case with a formula and multigrid, a drawn mesh, a deck, a flood, a fit, a sparse solve and a report.
import { darcy, renderReport, runCase, solveSparse } from "siltflow";

const files = {
  "column.yaml": `siltflow: 1
model: darcy
domain: { size: [2 m, 1 m], cells: [60, 30] }
fluid: { viscosity: 1 cP }
rock: { permeability: { formula: "x < 1 ? 4e-12 : 1e-12" } }
boundary: { xmin: { pressure: 1 bar }, xmax: { pressure: 0 bar } }`,
  "scans.yaml": `siltflow: 1
model: auc-fit
scans:
  simulate:
    cell: { meniscus: 6 cm, bottom: 7.2 cm }
    rotor: { speed: 50000 rpm }
    species: [{ s: 5 S, frictionalRatio: 1.3 }]
    times: { from: 20 min, to: 2 h, count: 6 }
    radii: { from: 6.05 cm, to: 7.1 cm, count: 100 }
cell: { meniscus: 6 cm, bottom: 7.2 cm }
distribution: { range: [1 S, 9 S], points: 17 }`,
  "flood.yaml": `siltflow: 1
model: waterflood
units: si
domain: { size: [1], cells: [50] }
rock: { permeability: 1, porosity: 1 }
oil: { viscosity: 1 }
water: { viscosity: 1 }
curves: { corey: {} }
wells: [{ type: injector, side: xmin, waterRate: 1 }, { type: producer, side: xmax, pressure: 0 }]
time: { end: 0.4 }`,
  "rock.yaml": "siltflow: 1\nmodel: upscale\ndomain: { file: rock.grdecl }",
  "rock.grdecl": "DIMENS\n2 1 1 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 1 /\n/\nPERMX\n10 30 /",
};

export function solve() {
  const column = runCase("column.yaml", files);
  return {
    outflow: column.summary.outflow.xmax,
    permeability: runCase("rock.yaml", files).summary.permeability.x,
    inertial: darcy({
      domain: {
        polygon: [
          [0, 0],
          [1, 0],
          [1, 1],
          [0, 1],
        ],
        cellSize: 0.2,
      },
      fluid: { viscosity: 1, density: 1 },
      rock: { permeability: 1, forchheimer: 1 },
      boundary: { xmin: { pressure: 12 }, xmax: { pressure: 0 } },
    }).summary.outflow.xmax,
    oil: runCase("flood.yaml", files).summary.oilProduced,
    x: solveSparse({ size: 2, rows: [0, 0, 1], columns: [0, 1, 1], values: [2, 1, 4] }, [5, 4]).x[0],
    s: runCase("scans.yaml", files).summary.peaks[0].s,
    hasMap: renderReport(column).includes("data:image/png"),
  };
}
