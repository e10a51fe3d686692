// The tables and curves of what a flood has produced, on a grid or a mesh.
import {
  type DataTable,
  type FieldPlot,
  inUnit,
  type LinePlot,
  type TextTable,
} from "../../core/presentation.js";
import { parseUnit } from "../../core/units.js";
import type { Production, WaterfloodResult, WellProduction } from "./result.js";

type Flood = Pick<WaterfloodResult, "summary" | "series" | "wellHeads">;

/** As in decks. */
export const UNITS = {
  metric: {
    time: "day",
    volume: "m3",
    rate: "m3/day",
    pressure: "bar",
    mass: "kg",
    concentration: "kg/m3",
    share: "",
  },
  field: {
    time: "day",
    volume: "stb",
    rate: "stb/day",
    pressure: "psi",
    mass: "lb",
    concentration: "lb/stb",
    share: "",
  },
  lab: {
    time: "h",
    volume: "cc",
    rate: "cc/h",
    pressure: "atm",
    mass: "g",
    concentration: "g/cc",
    share: "",
  },
};
export type Units = (typeof UNITS)["metric"];

/** The usual mnemonics, less their F for the field or W for a well. */
const MNEMONICS: [name: string, key: keyof Production, unit: keyof Units, meaning: string][] = [
  ["OPT", "oilProduced", "volume", "oil produced"],
  ["WPT", "waterProduced", "volume", "water produced"],
  ["WIT", "waterInjected", "volume", "water injected"],
  ["OIT", "oilInjected", "volume", "oil injected"],
  ["OPR", "oilRate", "rate", "oil rate"],
  ["WPR", "waterRate", "rate", "water rate"],
  ["WIR", "injectionRate", "rate", "injection rate"],
  ["WCT", "waterCut", "share", "water cut"],
  ["CIT", "polymerInjected", "mass", "polymer injected"],
  ["CPT", "polymerProduced", "mass", "polymer produced"],
];

/** summary.csv has bare mnemonics in a deck's units, as other simulators write it, and summary-key.csv explains them. */
export function summaryTables({ series }: Flood, units: Units, hasPolymer = false): DataTable[] {
  type Vector = [name: string, values: number[], unit: keyof Units, meaning: string];
  const wanted = MNEMONICS.filter(([, key, unit]) =>
    key === "oilInjected" ? series[key].some(Boolean) : hasPolymer || unit !== "mass",
  );
  const vectorsOf = (owner: Production<number[]>, nameOf: (name: string) => string): Vector[] => [
    ...wanted.map(([name, key, unit, meaning]): Vector => [nameOf(name), owner[key], unit, meaning]),
    [nameOf("LPR"), owner.oilRate.map((oil, row) => oil + owner.waterRate[row]), "rate", "liquid rate"],
  ];
  const vectors: Vector[] = [
    ["TIME", series.time, "time", "time"],
    ...vectorsOf(series, (name) => `F${name}`),
    ["FPR", series.meanPressure, "pressure", "mean pressure of the oil"],
    ["FOIP", series.oilInPlace, "volume", "oil in place"],
    ["FWIP", series.waterInPlace, "volume", "water in place"],
    ...Object.entries(series.wells).flatMap(([well, own]): Vector[] => [
      [`WBHP:${well}`, own.pressure, "pressure", "bottom-hole pressure"],
      ...vectorsOf(own, (name) => `W${name}:${well}`),
    ]),
  ];
  return [
    {
      name: "summary",
      // Fifteen digits keep a round time round.
      columns: vectors.map(([name, values, unit]) => {
        const { factor } = parseUnit(units[unit]);
        return [name, values.map((value) => Number((value / factor).toPrecision(15)))];
      }),
    },
    {
      name: "summary-key",
      columns: [
        ["name", vectors.map(([name]) => name)],
        ["unit", vectors.map(([, , unit]) => units[unit])],
        ["meaning", vectors.map(([, , , meaning]) => meaning)],
      ],
    },
  ];
}

export function findings({ summary }: Flood, units: Units, noun: string, hasPolymer = false): TextTable[] {
  const volume = (value: number): string => inUnit(value, units.volume);
  const { initial } = summary;
  const polymer = [
    initial.polymerInPlace,
    summary.polymerInjected,
    summary.polymerProduced,
    summary.polymerInPlace,
  ];
  const wells = Object.entries(summary.wells).map(([name, well], index) => [
    `${index + 1} ${name}`,
    ...[well.oilProduced, well.waterProduced, well.waterInjected].map(volume),
    well.pressure === 0 && well.oilRate + well.waterRate + well.injectionRate === 0
      ? "shut"
      : inUnit(well.pressure, units.pressure, 5),
    well.oilRate + well.waterRate > 0 ? inUnit(well.waterCut, "%", 3) : "",
    well.breakthrough === null ? "" : inUnit(well.breakthrough, units.time, 4),
  ]);
  return [
    [
      ["Field", "at the start", "injected", "produced", "left"],
      [
        `oil (${units.volume})`,
        ...[initial.oilInPlace, summary.oilInjected, summary.oilProduced, summary.oilInPlace].map(volume),
      ],
      [
        `water (${units.volume})`,
        ...[initial.waterInPlace, summary.waterInjected, summary.waterProduced, summary.waterInPlace].map(
          volume,
        ),
      ],
      ...(hasPolymer
        ? [[`polymer (${units.mass})`, ...polymer.map((mass) => inUnit(mass, units.mass))]]
        : []),
    ],
    [
      [
        noun,
        `oil (${units.volume})`,
        `water (${units.volume})`,
        `injected (${units.volume})`,
        `pressure (${units.pressure})`,
        "water cut (%)",
        `breakthrough (${units.time})`,
      ],
      ...wells,
    ],
  ].filter((table) => table.length > 1);
}

export function curvePlots({ series }: Flood, units: Units, noun: "well" | "boundary"): LinePlot[] {
  const plot = (title: string, label: string, unit: string, curves: [string, number[]][]): LinePlot => ({
    kind: "lines",
    title,
    x: { label: "Time", unit: units.time },
    y: { label, unit },
    curves: curves
      .filter(([, y]) => y.some(Boolean))
      .map(([name, y]) => ({ label: name, x: series.time, y })),
  });
  const byWell = (key: keyof WellProduction): [string, number[]][] =>
    Object.entries(series.wells).map(([name, own]) => [name, own[key]]);
  const whileOpen = Object.entries(series.wells).map(([name, own]): [string, number[]] => [
    name,
    own.pressure.map((value, row) =>
      value || own.oilRate[row] + own.waterRate[row] + own.injectionRate[row] ? value : NaN,
    ),
  ]);
  return [
    plot("Field totals", "Volume", units.volume, [
      ["oil produced", series.oilProduced],
      ["water produced", series.waterProduced],
      ["water injected", series.waterInjected],
    ]),
    plot("Field rates", "Rate", units.rate, [
      ["oil", series.oilRate],
      ["water", series.waterRate],
      ["injection", series.injectionRate],
    ]),
    plot(`Oil rate by ${noun}`, "Rate", units.rate, byWell("oilRate")),
    plot("Water cut", "Water cut", "%", byWell("waterCut")),
    plot(`Injection by ${noun}`, "Rate", units.rate, byWell("injectionRate")),
    plot(`${noun === "well" ? "Bottom-hole" : "Boundary"} and mean pressure`, "Pressure", units.pressure, [
      ["field", series.meanPressure],
      ...whileOpen,
    ]),
    plot("Polymer", "Mass", units.mass, [
      ["injected", series.polymerInjected],
      ["produced", series.polymerProduced],
      ["in place", series.polymerInPlace],
    ]),
  ].filter(({ curves }) => curves.length > 0);
}

/** The wells on a map, by their numbers in the table. */
export function wellMarkers({ summary, wellHeads }: Flood): FieldPlot["markers"] {
  return Object.keys(summary.wells).flatMap((name, index) =>
    Object.hasOwn(wellHeads, name) ? { label: String(index + 1), at: wellHeads[name] } : [],
  );
}

/** The end of a heading. */
export function describeRecovery({ summary, series }: Flood, units: Units): string {
  const recovered =
    summary.initial.oilInPlace > 0 ? `: ${inUnit(summary.recovery, "%", 4)} % of the oil recovered` : "";
  return `${recovered} after ${inUnit(series.time.at(-1) ?? 0, units.time)} ${units.time}`;
}
