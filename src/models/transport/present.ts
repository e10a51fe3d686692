import {
  type Curve,
  type DataTable,
  type FieldPlot,
  type Figure,
  fittingUnit,
  inUnit,
  type Presentation,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeGrid } from "../../mesh/grid.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { cellTable } from "../../volumes/present.js";
import { AMOUNT_UNITS } from "../../volumes/solute/amounts.js";
import type { Breakthrough, TransportResult } from "./result.js";

/** Amounts below this share of the largest are rounding, or the far tail of a front. */
const NEGLIGIBLE = 1e-12;

/** A field whose mean at the end is below this share of its highest value is also mapped in logarithms. */
const FAINT = 0.1;

type Column = DataTable["columns"][number];

const withUnit = (heading: string, unit: string): string => (unit ? `${heading} (${unit})` : heading);
const describePlace = (at: number[]): string =>
  `at (${at.map((coordinate) => formatNumber(coordinate)).join(", ")}) m`;

/** Every place that has a breakthrough curve. A well has the number of its source. */
function placesOf({
  probes,
  wells,
  summary,
  series,
}: TransportResult): (Breakthrough & { name: string; at?: number[]; values: number[] })[] {
  return [
    ...probes.map((probe, index) => ({
      ...probe,
      name: `probe ${index + 1}`,
      values: series.probeConcentration[index],
    })),
    ...wells.map((well, index) => ({
      ...well,
      name: `well ${well.source + 1}`,
      values: series.wellConcentration[index],
    })),
    ...Object.entries(summary.outflow).map(([side, own]) => ({
      ...own,
      name: `outflow ${side}`,
      values: series.outflowConcentration[side],
    })),
  ];
}

/** Each way that the domain gained or lost solute, gains positive. */
function ledgerRows({ summary: { mass } }: TransportResult): [string, number][] {
  const sides = (verb: string, masses: Record<string, number>, sign: number): [string, number][] =>
    Object.entries(masses).map(([side, own]) => [`${verb} by ${side}`, sign * own]);
  const changes: [string, number][] = [
    ...sides("entered", mass.entered, 1),
    ["from sources", mass.supplied],
    ...sides("left", mass.left, -1),
    ["pumped out", -mass.extracted],
    ["decayed", -mass.decayed],
  ];
  const largest = Math.max(...[mass.initial, ...changes.map(([, own]) => own)].map(Math.abs));
  return [
    ["at the start", mass.initial],
    ...changes.filter(([, own]) => Math.abs(own) > NEGLIGIBLE * largest),
    ["at the end", mass.stored],
  ];
}

interface Units {
  concentration: string;
  mass: string;
  time: string;
}

function findings(result: TransportResult, units: Units): TextTable[] {
  const { concentration, mass, cellPeclet } = result.summary;
  const shown = (value: number): string => inUnit(value, units.concentration, 4);
  const ledger: [string, number][] = mass.sorbed
    ? [...ledgerRows(result), ["of which sorbed", mass.sorbed]]
    : ledgerRows(result);
  const places = placesOf(result).map(({ name, at, concentration: last, peak }) => [
    at ? `${name} ${describePlace(at)}` : name,
    shown(last),
    shown(peak.concentration),
    inUnit(peak.time, units.time, 4),
  ]);
  const peclet = [cellPeclet.typical, cellPeclet.max].map((value) =>
    value < Infinity ? formatNumber(value, 3) : "infinite",
  );
  return [
    [
      [withUnit("Breakthrough", units.concentration), "at the end", "peak", `time of peak (${units.time})`],
      ...places,
    ],
    [["Solute", units.mass], ...ledger.map(([name, own]) => [name, inUnit(own, units.mass)])],
    [
      [withUnit("Concentration", units.concentration), "lowest", "highest"],
      ["at the end", shown(concentration.min), shown(concentration.max)],
      ["over the run", shown(concentration.lowest), shown(concentration.highest)],
    ],
    [
      ["Cell Peclet number", "typical", "largest"],
      ...(cellPeclet.max > 0 ? [["at the faces", ...peclet]] : []),
    ],
  ].filter((table) => table.length > 1);
}

function flowFigures(
  { fields: { velocity = {}, streamlines, timeOfFlight, concentration } }: TransportResult,
  units: Units,
): Figure[] {
  const paths = streamlines?.map(({ points }) => points);
  // A time without end is drawn as the longest that has one.
  const longest = timeOfFlight?.reduce((most, time) => (time < Infinity ? Math.max(most, time) : most), 0);
  if (timeOfFlight && longest) {
    const scale = { label: "Time of flight", unit: units.time, log: true, decades: 3 };
    const frames = [{ values: timeOfFlight.map((time) => Math.min(time, longest)) }];
    return [
      {
        kind: "field",
        title: paths ? "Time of flight and streamlines" : "Time of flight",
        scale,
        frames,
        paths,
      },
    ];
  }
  if (!paths) return [];
  const speed = concentration.map((_, cell) =>
    Math.hypot(...Object.values(velocity).map((part) => part[cell])),
  );
  const scale = { label: "Speed", unit: "m/day", log: true, decades: 7 };
  return [{ kind: "field", title: "Darcy speed and streamlines", scale, frames: [{ values: speed }], paths }];
}

function figures(result: TransportResult, units: Units): Figure[] {
  const { series, probes, wells, snapshots } = result;
  const [x, scale] = [
    { label: "Time", unit: units.time },
    { label: "Concentration", unit: units.concentration },
  ];
  const curves = placesOf(result).map(({ name, values }): Curve => ({
    label: name,
    x: series.time,
    y: values,
  }));
  const markers = [
    ...probes.map(({ at }, index) => ({ label: String(index + 1), at })),
    ...wells.map(({ at, source }) => ({ label: `w${source + 1}`, at })),
  ];
  const frames = snapshots.map(({ time, concentration }) => ({ time, values: concentration }));
  const map: FieldPlot = { kind: "field", title: "Concentration", scale, frames, markers };
  // Beside its source a plume is too faint for a linear scale.
  const logarithmic = {
    ...map,
    title: "Concentration, logarithmic",
    scale: { ...scale, log: true, decades: 4 },
  };
  const { lowest, highest } = result.summary.concentration;
  const total = result.fields.concentration.reduce((sum, own) => sum + own);
  const isFaint = lowest >= 0 && total < FAINT * highest * result.diagnostics.activeCells;
  const isMap = result.grid.shape.filter((cells) => cells > 1).length > 1;
  return [
    ...(curves.length > 0
      ? [{ kind: "lines", title: "Breakthrough curves", x, y: scale, curves } as const]
      : []),
    ...(isMap && isFaint ? [logarithmic] : []),
    map,
    {
      kind: "lines",
      title: "Solute in the domain",
      x,
      y: { label: "Amount", unit: units.mass },
      curves: [{ label: "", x: series.time, y: series.mass }],
    },
    ...flowFigures(result, units),
  ];
}

function tables(result: TransportResult): DataTable[] {
  const { grid, series, fields, units } = result;
  const { streamlines = [], timeOfFlight } = fields;
  const perVolume = AMOUNT_UNITS[units.mass].concentration;
  const ledger = ledgerRows(result);
  const all: DataTable[] = [
    {
      name: "breakthrough",
      columns: [
        ["time (s)", series.time],
        ...placesOf(result).map(({ name, values }): Column => [name + perVolume, values]),
        [`solute in the domain (${units.mass})`, series.mass],
      ],
    },
    {
      name: "ledger",
      columns: [
        ["entry", ledger.map(([name]) => name)],
        [`solute (${units.mass})`, ledger.map(([, own]) => own)],
      ],
    },
    {
      name: "streamlines",
      columns: [
        ["line", streamlines.flatMap(({ times }, index) => times.map(() => index + 1))],
        ["time of flight (s)", streamlines.flatMap(({ times }) => times)],
        ...grid.axisNames.map((name, axis): Column => [
          `${name} (m)`,
          streamlines.flatMap(({ points }) => points.map((point) => point[axis])),
        ]),
      ],
    },
    ...cellTable(grid, fields.active, [
      [`concentration${perVolume}`, fields.concentration],
      ...(timeOfFlight ? [["time of flight (s)", timeOfFlight] satisfies Column] : []),
    ]),
  ];
  return all.filter(({ columns }) => columns[0][1].length > 0);
}

function describeSteps({
  diagnostics: { steps, implicitSteps, stepLimit = Infinity, massBalance },
}: TransportResult): string {
  return [
    formatCount(steps, "step") + (implicitSteps ? ` (${implicitSteps} implicit)` : ""),
    ...(stepLimit < Infinity ? [`stable up to ${formatNumber(stepLimit, 3)} s each`] : []),
    `mass balance error ${formatNumber(massBalance, 2)}`,
  ].join(", ");
}

export function presentTransport(result: TransportResult): Presentation<Cells> {
  const { grid, series, fields, snapshots, diagnostics } = result;
  const end = series.time.at(-1) ?? 0;
  const units = {
    concentration: result.units.concentration,
    mass: fittingUnit(
      ledgerRows(result).map(([, own]) => own),
      AMOUNT_UNITS[result.units.mass].choices,
    ),
    time: fittingUnit([end], TIME_UNITS),
  };
  const cells =
    diagnostics.scheme === "upwind-fve" ? describeGrid(grid).replace("cell", "node") : describeGrid(grid);
  const { velocity, timeOfFlight } = fields;
  const lastFlow = {
    ...(velocity && { velocity: Object.values(velocity) }),
    ...(timeOfFlight && { timeOfFlight }),
  };
  return {
    heading: `Solute transport after ${inUnit(end, units.time)} ${units.time} on ${cells}`,
    findings: findings(result, units),
    health: describeSteps(result),
    figures: figures(result, units),
    tables: tables(result),
    cells: {
      grid,
      active: fields.active,
      frames: snapshots.map(({ time, concentration }) => ({
        time,
        fields: { concentration, ...((diagnostics.flowSolves === 1 || time === end) && lastFlow) },
      })),
    },
  };
}
