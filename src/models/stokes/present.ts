import {
  type DataTable,
  type Figure,
  fittingUnit,
  inUnit,
  magnitudeOf,
  type Presentation,
  type TextTable,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeMesh } from "../../mesh/mesh.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { cellTable, meshPlots, permeabilityPlots } from "../../volumes/present.js";
import type { StokesResult } from "./result.js";

type Units = Record<"rate" | "pressure" | "speed" | "force", string>;
type Column = DataTable["columns"][number];

/** Below this share of the largest in its table, a figure is rounding and is shown as 0. */
const ROUNDING = 1e-9;

function unitsOf({ summary }: StokesResult): Units {
  return {
    rate: fittingUnit(Object.values(summary.entering), ["ul/min", "ml/min", "l/s", "m3/s"]),
    pressure: fittingUnit([summary.pressure.min, summary.pressure.max], ["mPa", "Pa", "kPa", "bar"]),
    speed: fittingUnit([summary.speed.max], ["um/s", "mm/s", "m/s"]),
    force: fittingUnit(Object.values(summary.force).flat(), ["pN", "nN", "uN", "mN", "N", "kN"]),
  };
}

function findings({ summary, probes, grid }: StokesResult, units: Units): TextTable[] {
  const { outflow, entering, force, rockForce, boundaryPressure, pressure, speed, reynolds } = summary;
  const shownAmong = (values: number[], unit: string): ((value: number) => string) => {
    const largest = Math.max(...values.map(Math.abs));
    return (value) => inUnit(Math.abs(value) < ROUNDING * largest ? 0 : value, unit);
  };
  const rate = shownAmong(
    [...Object.values(entering), speed.mean * grid.thickness * grid.measure ** (1 - 1 / grid.dimension)],
    units.rate,
  );
  const newtons = shownAmong(Object.values(force).flat(), units.force);
  const pascals = shownAmong([pressure.min, pressure.max], units.pressure);
  const moving = shownAmong([speed.max], units.speed);
  return [
    [
      [
        "Boundary",
        `in (${units.rate})`,
        `out (${units.rate})`,
        `pressure (${units.pressure})`,
        ...grid.axisNames.map((axis) => `force ${axis} (${units.force})`),
      ],
      ...Object.keys(outflow).map((name) => [
        name,
        rate(entering[name]),
        rate(entering[name] + outflow[name]),
        pascals(boundaryPressure[name]),
        ...force[name].map(newtons),
      ]),
      ...(rockForce ? [["(the rock)", "", "", "", ...rockForce.map(newtons)]] : []),
    ],
    [
      ["", "lowest", "mean", "highest"],
      [`Pressure (${units.pressure})`, ...[pressure.min, pressure.mean, pressure.max].map(pascals)],
      [`Speed (${units.speed})`, "", moving(speed.mean), moving(speed.max)],
      ...(reynolds === undefined ? [] : [["Reynolds number", "", "", formatNumber(reynolds, 2)]]),
    ],
    [
      [
        "Probe",
        `pressure (${units.pressure})`,
        ...grid.axisNames.map((axis) => `velocity ${axis} (${units.speed})`),
      ],
      ...probes.map(({ at, pressure: own, velocity }, index) => [
        `${index + 1} at (${at.map((coordinate) => formatNumber(coordinate)).join(", ")}) m`,
        pascals(own),
        ...velocity.map(moving),
      ]),
    ],
  ].filter((table) => table.length > 1);
}

function figures({ grid, fields, probes }: StokesResult, units: Units): Figure[] {
  const flow = Object.values(fields.velocity);
  const flowGradient = Object.values(fields.velocityGradient).map((part) => Object.values(part));
  const speed = magnitudeOf(fields.velocity);
  const gradient = grid.axisNames.map((_, axis) =>
    speed.map(
      (own, cell) =>
        flow.reduce((total, part, which) => total + part[cell] * flowGradient[which][axis][cell], 0) /
        (own || 1),
    ),
  );
  const { viscosity, permeability } = fields;
  const maps: Figure[] = [
    {
      kind: "field",
      title: "Speed and streamlines",
      scale: {
        label: "Speed",
        unit: units.speed,
        range: [0, speed.reduce((most, own) => Math.max(most, own))],
      },
      frames: [{ values: speed, gradient, flow, flowGradient }],
      markers: probes.map(({ at }, index) => ({ label: String(index + 1), at })),
    },
    {
      kind: "field",
      title: "Pressure",
      scale: { label: "Pressure", unit: units.pressure },
      frames: [{ values: fields.pressure, gradient: Object.values(fields.pressureGradient) }],
    },
  ];
  if (viscosity.some((own) => own !== viscosity[0]))
    maps.push({
      kind: "field",
      title: "Viscosity",
      scale: { label: "Viscosity", unit: "Pa s", log: true },
      frames: [{ values: viscosity }],
    });
  if (permeability) {
    // Open fluid is left blank.
    const inRock = (values: Float64Array): Float64Array => values.map((own) => own || NaN);
    const plots = permeabilityPlots(
      Object.fromEntries(grid.axisNames.map((axis) => [axis, permeability[axis]])),
    );
    maps.push(...plots.map((plot) => ({ ...plot, frames: [{ values: inRock(plot.frames[0].values) }] })));
  }
  return [...maps, ...meshPlots(grid)];
}

function tables({ grid, summary, probes, fields }: StokesResult, active: Uint8Array): DataTable[] {
  const byAxis = (heading: string, unit: string, valuesOf: (axis: number) => ArrayLike<number>): Column[] =>
    grid.axisNames.map((name, axis) => [`${heading} ${name} (${unit})`.trim(), valuesOf(axis)]);
  const all: DataTable[] = [
    {
      name: "boundaries",
      columns: [
        ["boundary", Object.keys(summary.outflow)],
        ["outflow (m3/s)", Object.values(summary.outflow)],
        ["pressure (Pa)", Object.values(summary.boundaryPressure)],
        ...byAxis("force", "N", (axis) => Object.values(summary.force).map((force) => force[axis])),
      ],
    },
    {
      name: "probes",
      columns: [
        ...byAxis("", "m", (axis) => probes.map(({ at }) => at[axis])),
        ["pressure (Pa)", probes.map(({ pressure }) => pressure)],
        ...byAxis("velocity", "m/s", (axis) => probes.map(({ velocity }) => velocity[axis])),
      ],
    },
    ...cellTable(grid, active, [
      ["pressure (Pa)", fields.pressure],
      ...byAxis("velocity", "m/s", (axis) => Object.values(fields.velocity)[axis]),
    ]),
  ];
  return all.filter(({ columns }) => columns[0][1].length > 0);
}

export function presentStokes(result: StokesResult): Presentation<Cells> {
  const { grid, fields } = result;
  const { unknowns, solver, iterations, residual, massBalance } = result.diagnostics;
  const units = unitsOf(result);
  const active = new Uint8Array(grid.cellCount).fill(1);
  const { pressure, viscosity, permeability } = fields;
  const work = solver === "direct" ? "solved directly" : formatCount(iterations, "iteration");
  return {
    heading: `${permeability ? "Brinkman" : "Stokes"} flow on ${describeMesh(grid)}`,
    findings: findings(result, units),
    health: `${formatCount(unknowns, "unknown")}, ${work}, relative residual ${formatNumber(residual, 2)}, mass balance error ${formatNumber(massBalance, 2)}`,
    figures: figures(result, units),
    tables: tables(result, active),
    cells: {
      grid,
      active,
      frames: [
        {
          fields: {
            pressure,
            velocity: Object.values(fields.velocity),
            viscosity,
            ...(permeability && { permeability: grid.axisNames.map((axis) => permeability[axis]) }),
          },
        },
      ],
    },
  };
}
