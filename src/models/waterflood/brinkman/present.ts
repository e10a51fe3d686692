import { type FieldPlot, fittingUnit, type Presentation } from "../../../core/presentation.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { describeMesh } from "../../../mesh/mesh.js";
import type { Cells } from "../../../mesh/mesh-domain.js";
import { cellTable, meshPlots, permeabilityPlots } from "../../../volumes/present.js";
import {
  curvePlots,
  describeRecovery,
  findings,
  summaryTables,
  UNITS,
  type Units,
  wellMarkers,
} from "../production.js";
import type { BrinkmanFloodResult } from "./result.js";

/** A channel and the rock beside it differ in speed by orders of magnitude. */
const SPEED_DECADES = 4;

function maps(result: BrinkmanFloodResult, units: Units): FieldPlot[] {
  const { snapshots, fields } = result;
  const markers = wellMarkers(result);
  const map = (scale: FieldPlot["scale"], frames: FieldPlot["frames"], title = scale.label): FieldPlot => ({
    kind: "field",
    title,
    scale,
    frames,
    markers,
  });
  const speeds = snapshots.map(({ time, velocity, velocityGradient }) => {
    const [x, y] = Object.values(velocity);
    const flowGradient = Object.values(velocityGradient).map((part) => Object.values(part));
    return { time, values: x.map((part, cell) => Math.hypot(part, y[cell])), flow: [x, y], flowGradient };
  });
  const unit = fittingUnit(speeds[speeds.length - 1].values, ["m/day", "mm/s"]);
  const flows = speeds.some(({ values }) => values.some(Boolean));
  return [
    map(
      { label: "Water saturation", unit: "" },
      snapshots.map(({ time, waterSaturation, saturationGradient }) => ({
        time,
        values: waterSaturation,
        gradient: Object.values(saturationGradient),
      })),
    ),
    ...(flows
      ? [map({ label: "Speed", unit, log: true, decades: SPEED_DECADES }, speeds, "Speed and streamlines")]
      : []),
    map(
      { label: "Pressure", unit: units.pressure },
      snapshots.map(({ time, pressure }) => ({ time, values: pressure })),
    ),
    ...permeabilityPlots(fields.permeability),
    ...meshPlots(result.grid),
  ];
}

export function presentBrinkmanFlood(result: BrinkmanFloodResult): Presentation<Cells> {
  const { grid, diagnostics, fields, snapshots } = result;
  const units = UNITS[result.units];
  const active = new Uint8Array(grid.cellCount).fill(1);
  const [velocityX, velocityY] = Object.values(fields.velocity);
  const range = [diagnostics.leastSaturation, diagnostics.greatestSaturation];
  return {
    heading: `Waterflood with Brinkman flow on ${describeMesh(grid)}${describeRecovery(result, units)}`,
    findings: findings(result, units, "Boundary"),
    health: [
      formatCount(diagnostics.steps, "step"),
      `${formatCount(diagnostics.flowSolves, "solve")} for the flow`,
      `saturation from ${range.map((value) => formatNumber(Number(value.toFixed(12)), 4)).join(" to ")}`,
      `mass balance error ${formatNumber(diagnostics.massBalance, 2)}`,
    ].join(", "),
    figures: [...maps(result, units), ...curvePlots(result, units, "boundary")],
    tables: [
      ...summaryTables(result, units),
      ...cellTable(grid, active, [
        ["pressure (Pa)", fields.pressure],
        ["water saturation", fields.waterSaturation],
        ["velocity x (m/s)", velocityX],
        ["velocity y (m/s)", velocityY],
      ]),
    ],
    cells: {
      grid,
      active,
      frames: snapshots.map(({ time, pressure, waterSaturation, velocity }, index) => ({
        time,
        fields: {
          pressure,
          waterSaturation,
          velocity: Object.values(velocity),
          ...(index === 0 && { permeability: Object.values(fields.permeability) }),
        },
      })),
    },
  };
}
