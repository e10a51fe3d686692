import { type FieldPlot, inUnit, type Presentation, type RangePlot } from "../../core/presentation.js";
import { formatNumber } from "../../core/text.js";
import { describeGrid, type Grid } from "../../mesh/grid.js";
import { describeHealth, permeabilityPlots } from "../../volumes/present.js";
import type { UpscaleResult } from "./upscale.js";

export function presentUpscale({ grid, summary, diagnostics, fields }: UpscaleResult): Presentation<Grid> {
  const rows = grid.axisNames.flatMap((label) => {
    const [value, bounds] = [summary.permeability[label], summary.bounds[label]];
    return value === undefined || !bounds
      ? []
      : { label, value, low: bounds.harmonic, high: bounds.arithmetic };
  });
  const ranges: RangePlot = {
    kind: "ranges",
    title: "Effective permeability within its bounds",
    x: { label: "Permeability", unit: "mD", log: true },
    legend: { value: "effective", range: "harmonic to arithmetic mean" },
    rows,
  };
  const pressures = Object.entries(fields.pressure);
  const pressurePlots = pressures.map(([axis, values]): FieldPlot => ({
    kind: "field",
    title: `Pressure for flow along ${axis}`,
    scale: { label: "Relative pressure", unit: "" },
    frames: [{ values }],
  }));
  const porosity = summary.porosity === undefined ? "" : `, porosity ${formatNumber(summary.porosity, 4)}`;
  return {
    heading: `Effective permeability of ${describeGrid(grid)}${porosity}`,
    findings: [
      [
        ["Axis", "effective (mD)", "harmonic mean (mD)", "arithmetic mean (mD)"],
        ...rows.map(({ label, value, low, high }) => [
          label,
          ...[value, low, high].map((each) => inUnit(each, "mD", 8)),
        ]),
      ],
    ],
    health: describeHealth(diagnostics),
    figures: [ranges, ...permeabilityPlots(fields.permeability), ...pressurePlots],
    tables: [
      {
        name: "permeability",
        columns: [
          ["axis", rows.map(({ label }) => label)],
          ["effective (m2)", rows.map(({ value }) => value)],
          ["harmonic mean (m2)", rows.map(({ low }) => low)],
          ["arithmetic mean (m2)", rows.map(({ high }) => high)],
        ],
      },
    ],
    cells: {
      grid,
      active: fields.active,
      frames: [
        {
          fields: {
            permeability: Object.values(fields.permeability),
            ...Object.fromEntries(pressures.map(([axis, values]) => [`pressure_${axis}`, values])),
          },
        },
      ],
    },
  };
}
