import { thinned } from "../../core/interpolate.js";
import {
  type DataTable,
  type FieldPlot,
  type Figure,
  fittingUnit,
  inUnit,
  type Presentation,
  type Scale,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatNumber } from "../../core/text.js";
import { describeGrid, Grid } from "../../mesh/grid.js";
import type { Prisms } from "../../mesh/prisms.js";
import { cellTable, describeHealth } from "../../volumes/present.js";
import { patternMaps } from "./patterns.js";
import type { AcidizingResult, AcidizingSnapshot, RatePoint } from "./result.js";

const VELOCITY_UNIT = "cm/min";
const PRESSURE_UNITS = ["Pa", "kPa", "bar"];
const MOST_STAGES = 6;

const withUnit = (value: number, units: readonly string[], digits = 4): string => {
  const unit = fittingUnit([value], units);
  return `${inUnit(value, unit, digits)} ${unit}`;
};
const rateUnitOf = ({ summary }: AcidizingResult): string =>
  fittingUnit([summary.rate], ["ml/min", "L/min", "m3/min"]);
const volumesOf = ({ breakthrough }: RatePoint): string =>
  breakthrough ? `${formatNumber(breakthrough.poreVolumes, 3)} pore volumes` : "no breakthrough";

function findings(result: AcidizingResult): TextTable[] {
  const { summary, curve, diagnostics } = result;
  const { breakthrough, pressureDrop, porosity, optimum, acid } = summary;
  const rateUnit = rateUnitOf(result);
  const { temperature } = diagnostics.bounds;
  const flooded = [
    ["rate", `${withUnit(summary.rate, [rateUnit], 3)}, ${withUnit(summary.velocity, [VELOCITY_UNIT], 3)}`],
    [
      "breakthrough",
      breakthrough ? `${volumesOf(summary)}, ${withUnit(breakthrough.time, TIME_UNITS, 3)}` : "none",
    ],
    [
      "drop in pressure",
      `${withUnit(pressureDrop.peak, PRESSURE_UNITS, 3)} at its peak, ${withUnit(pressureDrop.final, PRESSURE_UNITS, 3)} at the end`,
    ],
  ];
  const run = [
    [optimum ? "At the best rate" : "Treatment", ""],
    ...(summary.rate > 0 ? flooded : []),
    [
      "injected",
      `${formatNumber(summary.poreVolumesInjected, 3)} pore volumes of ${withUnit(summary.poreVolume, ["ml", "L", "m3"], 3)}`,
    ],
    ["mean porosity", `from ${formatNumber(porosity.initial, 4)} to ${formatNumber(porosity.final, 4)}`],
    ["penetration", withUnit(summary.penetration, ["mm", "cm", "m"], 3)],
    ...(temperature
      ? [
          [
            "temperature",
            `${[temperature.min, temperature.max].map((kelvin) => (kelvin - 273.15).toFixed(1)).join(" to ")} °C`,
          ],
        ]
      : []),
  ];
  const balance = [
    ["Acid", "mol"],
    ...Object.entries(acid).map(([name, moles]) => [
      name,
      formatNumber(moles < 1e-12 * acid.injected ? 0 : moles, 5),
    ]),
  ];
  if (!curve) return [run, balance];
  const rows = curve.map((point) => [
    inUnit(point.rate, rateUnit, 3) + (point.rate === optimum?.rate ? " (best)" : ""),
    inUnit(point.velocity, VELOCITY_UNIT, 3),
    point.breakthrough ? formatNumber(point.breakthrough.poreVolumes, 3) : "not reached",
    formatNumber(100 * point.dissolvedShare, 3),
  ]);
  return [
    [
      [
        `Rate (${rateUnit})`,
        `velocity (${VELOCITY_UNIT})`,
        "pore volumes to breakthrough",
        "rock dissolved (%)",
      ],
      ...rows,
    ],
    run,
    balance,
  ];
}

function curveFigures(result: AcidizingResult): Figure[] {
  const { curve, summary, fields } = result;
  if (!curve || !fields.patterns) return [];
  const { optimum } = summary;
  const points = {
    x: curve.map(({ velocity }) => velocity),
    y: curve.map(({ breakthrough }) => breakthrough?.poreVolumes ?? NaN),
  };
  const patterns = fields.patterns.map((porosity, at) => ({
    caption: `${withUnit(curve[at].velocity, [VELOCITY_UNIT], 3)}: ${volumesOf(curve[at])}${curve[at].rate === optimum?.rate ? ", the best" : ""}`,
    porosity,
  }));
  return [
    {
      kind: "lines",
      title: "Acid needed for breakthrough",
      x: { label: "Velocity at the inlet", unit: VELOCITY_UNIT, log: true },
      y: { label: "Pore volumes to breakthrough", unit: "", log: true },
      curves: [
        { label: "", ...points, style: "fit" },
        { label: "", ...points, style: "dots" },
      ],
      bands: optimum ? [{ label: "optimum", from: optimum.velocity, to: optimum.velocity }] : [],
    },
    patternMaps(result, "The pattern at each rate", patterns),
  ];
}

function histories({ series, summary, curve }: AcidizingResult): Figure[] {
  const isFlooded = summary.rate > 0;
  const x: Scale = isFlooded
    ? { label: "Pore volumes injected", unit: "" }
    : { label: "Time", unit: fittingUnit(series.time, TIME_UNITS) };
  const plot = (title: string, y: Scale, values: number[]): Figure => ({
    kind: "lines",
    title: curve ? `${title} at ${withUnit(summary.velocity, [VELOCITY_UNIT], 3)}` : title,
    x,
    y,
    curves: [{ label: "", x: isFlooded ? series.poreVolumesInjected : series.time, y: values }],
  });
  const pressure = { label: "Drop in pressure", unit: fittingUnit(series.pressureDrop, PRESSURE_UNITS) };
  return [
    ...(isFlooded ? [plot(pressure.label, pressure, series.pressureDrop)] : []),
    plot("Mean porosity", { label: "Porosity", unit: "" }, series.porosity),
  ];
}

/** The drop falls a hundredfold, so one scale of pressure for all times would show nothing at the end. */
function pressureShares({ snapshots, fields: { active } }: AcidizingResult): FieldPlot {
  const frames = snapshots.map(({ time, pressure }) => {
    const inRock = pressure.filter((_, cell) => active[cell]);
    const [low, high] = [Math.min, Math.max].map((pick) => inRock.reduce((kept, own) => pick(kept, own)));
    return { time, values: pressure.map((own) => (own - low) / (high - low || 1)) };
  });
  return {
    kind: "field",
    title: "Pressure, from its lowest to its highest at each time",
    scale: { label: "Share of the drop", unit: "" },
    frames,
  };
}

function fieldFigures(result: AcidizingResult): Figure[] {
  const { snapshots, fields, grid } = result;
  const plot = (name: keyof AcidizingSnapshot, scale: Scale): FieldPlot => ({
    kind: "field",
    title: scale.label,
    scale,
    frames: snapshots.map((snapshot) => ({ time: snapshot.time, values: snapshot[name] as Float64Array })),
  });
  const stages = thinned(snapshots, MOST_STAGES).map(({ time, porosity }) => ({
    caption: withUnit(time, TIME_UNITS, 3),
    porosity,
  }));
  return [
    grid.dimension === 3
      ? patternMaps(result, "Growth", stages)
      : plot("porosity", { label: "Porosity", unit: "" }),
    plot("concentration", { label: "Acid", unit: "mol/L" }),
    result.summary.rate > 0
      ? pressureShares(result)
      : plot("pressure", { label: "Pressure", unit: fittingUnit(fields.pressure, PRESSURE_UNITS) }),
    ...(fields.temperature ? [plot("temperature", { label: "Temperature", unit: "K" })] : []),
  ];
}

function tables({ series, curve, grid, fields }: AcidizingResult): DataTable[] {
  const history: DataTable = {
    name: "history",
    columns: [
      ["time (s)", series.time],
      ["pore volumes injected", series.poreVolumesInjected],
      ["pressure drop (Pa)", series.pressureDrop],
      ["mean porosity", series.porosity],
      ["produced concentration (mol/m3)", series.producedConcentration],
    ],
  };
  const rates: DataTable | undefined = curve && {
    name: "rates",
    columns: [
      ["rate (m3/s)", curve.map(({ rate }) => rate)],
      ["velocity (m/s)", curve.map(({ velocity }) => velocity)],
      ["pore volumes to breakthrough", curve.map(({ breakthrough }) => breakthrough?.poreVolumes ?? "")],
      ["time to breakthrough (s)", curve.map(({ breakthrough }) => breakthrough?.time ?? "")],
      ["share of the rock dissolved", curve.map(({ dissolvedShare }) => dissolvedShare)],
    ],
  };
  const cells = cellTable(grid, fields.active, [
    ["initial porosity", fields.initialPorosity],
    ["porosity", fields.porosity],
    ["permeability (m2)", fields.permeability],
    ["concentration (mol/m3)", fields.concentration],
    ["pressure (Pa)", fields.pressure],
    ...(fields.temperature ? [["temperature (K)", fields.temperature] as DataTable["columns"][number]] : []),
  ]);
  return [...(rates ? [rates] : []), history, ...cells];
}

export function presentAcidizing(result: AcidizingResult): Presentation<Grid | Prisms> {
  const { grid, fields, snapshots, diagnostics } = result;
  const [curve, ...patterns] = curveFigures(result);
  const [first, ...others] = histories(result);
  return {
    heading:
      grid instanceof Grid
        ? `Acidizing on ${describeGrid(grid)}`
        : `Acidizing round a well, on ${describeGrid(grid.grid)}`,
    findings: findings(result),
    health: describeHealth(diagnostics),
    figures: curve
      ? [curve, first, ...patterns, ...fieldFigures(result), ...others]
      : [first, ...others, ...fieldFigures(result)],
    tables: tables(result),
    cells: {
      grid,
      active: fields.active,
      frames: snapshots.map(({ time, ...own }) => ({ time, fields: { ...own } })),
    },
  };
}
