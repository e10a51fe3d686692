import type { DataTable, FieldPlot, Figure, Presentation } from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeGrid, Grid } from "../../mesh/grid.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { cellTable, permeabilityPlots } from "../../volumes/present.js";
import { presentBrinkmanFlood } from "./brinkman/present.js";
import type { BrinkmanFloodResult } from "./brinkman/result.js";
import {
  curvePlots,
  describeRecovery,
  findings,
  summaryTables,
  UNITS,
  type Units,
  wellMarkers,
} from "./production.js";
import type { FloodFields, WaterfloodResult } from "./result.js";

function maps(result: WaterfloodResult, units: Units): Figure[] {
  const { snapshots, fields } = result;
  const markers = wellMarkers(result);
  const map = (key: keyof FloodFields, label: string, unit: string): FieldPlot[] => {
    if (!fields[key]) return [];
    // The pressure at time 0 is before any flow, and may be far from all the rest.
    const shown = snapshots.filter(({ time }) => key !== "pressure" || time > 0 || snapshots.length === 1);
    const frames = shown.map(({ time, [key]: values }) => ({ time, values: values as Float64Array }));
    return [{ kind: "field", title: label, scale: { label, unit }, frames, markers, marksPlan: true }];
  };
  return [
    ...map("waterSaturation", "Water saturation", ""),
    ...map("polymer", "Polymer concentration", units.concentration),
    ...map("pressure", "Pressure", units.pressure),
    ...permeabilityPlots(fields.permeability),
  ];
}

function presentOnGrid(result: WaterfloodResult): Presentation<Cells> {
  const { grid, diagnostics, fields, snapshots } = result;
  const units = UNITS[result.units];
  const hasPolymer = fields.polymer !== undefined;
  const columns: DataTable["columns"] = [
    ["pressure (Pa)", fields.pressure],
    ["water saturation", fields.waterSaturation],
  ];
  if (fields.polymer) columns.push(["polymer (kg/m3)", fields.polymer]);
  return {
    heading: `${fields.polymer ? "Polymer flood" : "Waterflood"} on ${describeGrid(grid)}${describeRecovery(result, units)}`,
    findings: findings(result, units, "Well", hasPolymer),
    health: [
      formatCount(diagnostics.steps, "step"),
      formatCount(diagnostics.iterations, "linear iteration"),
      `mass balance error ${formatNumber(diagnostics.massBalance, 2)}`,
      `volume error ${formatNumber(diagnostics.volumeError, 2)}`,
    ].join(", "),
    figures: [...curvePlots(result, units, "well"), ...maps(result, units)],
    tables: [...summaryTables(result, units, hasPolymer), ...cellTable(grid, fields.active, columns)],
    cells: {
      grid,
      active: fields.active,
      frames: snapshots.map(({ time, ...own }, index) => ({
        time,
        fields: { ...own, ...(index === 0 && { permeability: Object.values(fields.permeability) }) },
      })),
    },
  };
}

export function presentWaterflood(result: WaterfloodResult | BrinkmanFloodResult): Presentation<Cells> {
  return result.grid instanceof Grid
    ? presentOnGrid(result as WaterfloodResult)
    : presentBrinkmanFlood(result as BrinkmanFloodResult);
}
