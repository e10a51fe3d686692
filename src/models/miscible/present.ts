import {
  type Curve,
  type DataTable,
  type Figure,
  fittingUnit,
  inUnit,
  type Presentation,
  type Scale,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeGrid, type Grid } from "../../mesh/grid.js";
import { cellTable, describeHealth, permeabilityPlots } from "../../volumes/present.js";
import type { Breakthrough, MiscibleResult, MixtureFields, Port } from "./result.js";

type Column = DataTable["columns"][number];
type Units = Record<"time" | "rate" | "pressure", string>;

/** The wells and then the sides, each with its name. */
const portsOf = <Well, Side>(of: {
  wells: Record<string, Well>;
  sides: Record<string, Side>;
}): [string, Well | Side][] => [...Object.entries(of.wells), ...Object.entries(of.sides)];

/** A mark on a map has room for two characters. */
const markOf = (name: string, index: number): string => (name.length > 2 ? String(index + 1) : name);

/** A share of rounding's size is none. */
const share = (value: number): string => formatNumber(Math.abs(value) < 1e-9 ? 0 : value, 4);

function findings({ summary }: MiscibleResult, units: Units): TextTable[] {
  const when = (moment: Breakthrough | null): string =>
    moment
      ? `${inUnit(moment.time, units.time, 4)} ${units.time}, ${formatNumber(moment.poreVolumesInjected, 3)} pore volumes`
      : "none";
  const ports = portsOf(summary).map(([name, port], index) => [
    "at" in port && markOf(name, index) !== name ? `${markOf(name, index)}: ${name}` : name,
    inUnit(port.rate, units.rate, 4),
    "pressure" in port ? inUnit(port.pressure, units.pressure, 4) : "",
    ...(port.rate < 0 || port.breakthrough ? [share(port.concentration), when(port.breakthrough)] : ["", ""]),
  ]);
  const balances = [
    ["injected fluid (m3)", summary.balance] as const,
    ...Object.entries(summary.components),
  ].map(([name, { initial, entered, left, held, defect }]) => [
    name,
    ...[initial, entered, left, held].map((amount) => formatNumber(amount, 5)),
    formatNumber(defect, 2),
  ]);
  return [
    [
      ["Displacement", ""],
      ["recovery of the resident fluid", `${share(100 * summary.recovery)} %`],
      [
        "pore volumes injected",
        `${share(summary.poreVolumesInjected)} of ${formatNumber(summary.poreVolume, 5)} m3`,
      ],
      ["breakthrough", when(summary.breakthrough)],
    ],
    [
      [
        "At the end",
        `rate in (${units.rate})`,
        `pressure (${units.pressure})`,
        "produced concentration",
        "breakthrough",
      ],
      ...ports,
    ],
    [["Balance", "at time 0", "entered", "left", "at the end", "relative defect"], ...balances],
  ].filter((table) => table.length > 1);
}

function histories({ summary, series }: MiscibleResult, units: Units): Figure[] {
  const time = { label: "Time", unit: units.time };
  const ports = portsOf(series);
  const producers = ports.filter(([, { rate }]) => rate.some((own) => own < 0));
  const plot = <Own extends Port<number[]>>(
    title: string,
    y: Scale,
    of: [string, Own][],
    valuesOf: (port: Own) => number[],
  ): Figure[] => {
    const curves = of.map(([label, port]): Curve => ({ label, x: series.time, y: valuesOf(port) }));
    return curves.length > 0 ? [{ kind: "lines", title, x: time, y, curves }] : [];
  };
  const [x, along] =
    summary.poreVolumesInjected > 0
      ? [{ label: "Pore volumes injected", unit: "" }, series.poreVolumesInjected]
      : [time, series.time];
  const recovery = { label: "recovery", x: [0, ...along], y: [0, ...series.recovery] };
  const concentration = { label: "Concentration", unit: "" };
  return [
    ...(series.recovery.some((own) => Math.abs(own) > 1e-6)
      ? [
          {
            kind: "lines" as const,
            title: "Recovery",
            x,
            y: { label: "Recovery", unit: "" },
            curves: [recovery],
          },
        ]
      : []),
    ...plot(
      "Produced concentration",
      { ...concentration, range: [0, 1] },
      producers,
      (own) => own.concentration,
    ),
    ...Object.keys(summary.components).flatMap((name) =>
      plot(`Produced ${name}`, concentration, producers, (own) => own.components[name]),
    ),
    ...plot("Rates into the rock", { label: "Rate", unit: units.rate }, ports, (own) => own.rate),
    ...plot(
      "Bottom-hole pressures",
      { label: "Pressure", unit: units.pressure },
      Object.entries(series.wells),
      (own) => own.pressure,
    ),
  ];
}

function maps({ summary, snapshots, fields }: MiscibleResult, units: Units): Figure[] {
  const markers = Object.entries(summary.wells).map(([label, { at }], index) => ({
    label: markOf(label, index),
    at,
  }));
  const map = (title: string, scale: Scale, valuesOf: (frame: MixtureFields) => Float64Array): Figure => ({
    kind: "field",
    title,
    scale,
    frames: snapshots.map((frame) => ({ time: frame.time, values: valuesOf(frame) })),
    markers,
  });
  const concentration = { label: "Concentration", unit: "" };
  return [
    map("Injected fluid", { ...concentration, range: [0, 1] }, (frame) => frame.concentration),
    ...Object.keys(summary.components).map((name) =>
      map(`Component ${name}`, concentration, (frame) => frame.components[name]),
    ),
    {
      kind: "field",
      title: "Pressure at the end",
      scale: { label: "Pressure", unit: units.pressure },
      frames: [{ values: fields.pressure }],
      contours: true,
      markers,
    },
    ...permeabilityPlots(fields.permeability),
  ];
}

function tables({ grid, series, fields }: MiscibleResult): DataTable[] {
  const byPort = portsOf(series).flatMap(([name, port]): Column[] => [
    [`${name} rate in (m3/s)`, port.rate],
    ...("pressure" in port ? [[`${name} pressure (Pa)`, port.pressure] satisfies Column] : []),
    [`${name} concentration`, port.concentration],
    ...Object.entries(port.components).map(([own, values]): Column => [`${name} component ${own}`, values]),
  ]);
  return [
    {
      name: "series",
      columns: [
        ["time (s)", series.time],
        ["pore volumes injected", series.poreVolumesInjected],
        ["recovery", series.recovery],
        ["produced concentration", series.producedConcentration],
        ...byPort,
      ],
    },
    ...cellTable(grid, fields.active, [
      ["concentration", fields.concentration],
      ...Object.entries(fields.components).map(([name, values]): Column => [`component ${name}`, values]),
      ["pressure (Pa)", fields.pressure],
      ...Object.entries(fields.velocity).map(([axis, values]): Column => [`velocity ${axis} (m/s)`, values]),
    ]),
  ];
}

export function presentMiscible(result: MiscibleResult): Presentation<Grid> {
  const { grid, series, diagnostics, fields, snapshots } = result;
  const end = series.time[series.time.length - 1];
  const units = {
    time: fittingUnit([end], TIME_UNITS),
    rate: fittingUnit(
      portsOf(series).flatMap(([, { rate }]) => rate),
      ["ml/min", "m3/day", "m3/s"],
    ),
    pressure: fittingUnit(fields.pressure, ["Pa", "kPa", "bar"]),
  };
  const [solvent, ...otherMaps] = maps(result, units);
  return {
    heading: `Miscible displacement after ${inUnit(end, units.time, 4)} ${units.time} on ${describeGrid(grid)}`,
    findings: findings(result, units),
    health: [
      formatCount(diagnostics.steps, "flow step"),
      formatCount(diagnostics.transportSteps, "transport step"),
      describeHealth({ ...diagnostics, steps: 0 }),
    ].join(", "),
    figures: [solvent, ...histories(result, units), ...otherMaps],
    tables: tables(result),
    cells: {
      grid,
      active: fields.active,
      frames: snapshots.map(({ time, concentration, components, pressure, velocity }) => ({
        time,
        fields: {
          concentration,
          ...Object.fromEntries(
            Object.entries(components).map(([name, values]) => [`component ${name}`, values]),
          ),
          pressure,
          velocity: Object.values(velocity),
          permeability: Object.values(fields.permeability),
        },
      })),
    },
  };
}
