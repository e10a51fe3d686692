import {
  type DataTable,
  type FieldFrame,
  fittingUnit,
  inUnit,
  type Presentation,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeMesh } from "../../mesh/mesh.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { AMOUNT_UNITS } from "../../volumes/solute/amounts.js";
import { cellTable } from "../../volumes/present.js";
import { breakthroughs, figuresOf, NEGLIGIBLE, notable, type ShownUnits } from "./figures.js";
import type { StokesDarcyResult, StreamBedFrame, StreamBedLedger } from "./result.js";

type Column = DataTable["columns"][number];

/** Each way that the domain gained or lost solute, gains positive. */
function ledgerRows(mass: StreamBedLedger | undefined): [string, number][] {
  if (!mass) return [];
  const changes = Object.entries({
    ...Object.fromEntries(
      Object.keys(mass.entered).flatMap((side) => [
        [`entered by ${side}`, mass.entered[side]],
        [`left by ${side}`, -mass.left[side]],
      ]),
    ),
    "from sources": mass.supplied,
    "pumped out": -mass.extracted,
  }) as [string, number][];
  const largest = changes.reduce((most, [, own]) => Math.max(most, Math.abs(own)), Math.abs(mass.initial));
  return [
    ["at the start", mass.initial],
    ...changes.filter(([, own]) => Math.abs(own) > NEGLIGIBLE * largest),
    ["in the stream at the end", mass.stream],
    ["in the bed at the end", mass.bed],
  ];
}

function findings({ summary, probes }: StokesDarcyResult, units: ShownUnits): TextTable[] {
  const { outflow, exchange, speed, reynolds, mass } = summary;
  const shown = (value: number): string => formatNumber(value, 4);
  const rates = [
    ...Object.entries(outflow).map(([side, rate]) => [`out through ${side}`, rate] as const),
    ["into the bed", exchange.intoBed] as const,
    ["out of the bed", exchange.outOfBed] as const,
  ];
  const solute = (value: string): string[] => (mass ? [value] : []);
  return [
    [["Flow", "m3/s"], ...rates.map(([name, rate]) => [name, formatNumber(rate)])],
    [
      ["Mean speed", "m/s"],
      [`stream (Reynolds number ${formatNumber(reynolds, 3)})`, shown(speed.stream)],
      ["bed", shown(speed.bed)],
    ],
    [["Solute", units.mass], ...ledgerRows(mass).map(([name, own]) => [name, inUnit(own, units.mass)])],
    [
      [
        "Probe (m)",
        "velocity (m/s)",
        "pressure (Pa)",
        ...solute(units.concentration ? `concentration (${units.concentration})` : "concentration"),
      ],
      ...probes.map(({ at, velocity, pressure, concentration }) => [
        at.map(shown).join(", "),
        velocity.map(shown).join(", "),
        formatNumber(pressure),
        ...solute(inUnit(concentration, units.concentration, 4)),
      ]),
    ],
  ].filter((table) => table.length > 1);
}

function tables(result: StokesDarcyResult, active: Uint8Array): DataTable[] {
  const { grid, series, summary, fields, units } = result;
  const perVolume = AMOUNT_UNITS[units.mass].concentration;
  const ledger = ledgerRows(summary.mass);
  const history: Column[] = [
    ["time (s)", series.time],
    ...notable(series.outflow).map(([side, rates]): Column => [`outflow ${side} (m3/s)`, rates]),
    [`solute in the stream (${units.mass})`, series.streamMass],
    [`solute in the bed (${units.mass})`, series.bedMass],
    ...notable(series.soluteOutflow).map(([side, rates]): Column => [
      `solute out ${side} (${units.mass}/s)`,
      rates,
    ]),
    ...breakthroughs(result).map(([name, values]): Column => [name + perVolume, values]),
  ];
  const all: DataTable[] = [
    {
      name: "outflow",
      columns: [
        ["boundary", Object.keys(summary.outflow)],
        ["outflow (m3/s)", Object.values(summary.outflow)],
      ],
    },
    { name: "history", columns: history.filter(([, values]) => values.length > 0) },
    {
      name: "ledger",
      columns: [
        ["entry", ledger.map(([name]) => name)],
        [`solute (${units.mass})`, ledger.map(([, own]) => own)],
      ],
    },
    ...cellTable(grid, active, [
      ["bed", fields.bed],
      ["velocity x (m/s)", fields.velocity.x],
      ["velocity y (m/s)", fields.velocity.y],
      ["pressure (Pa)", fields.pressure],
      ...(fields.concentration ? [[`concentration${perVolume}`, fields.concentration] satisfies Column] : []),
    ]),
  ];
  return all.filter(({ columns }) => columns[0]?.[1].length > 0);
}

function describeHealth({
  diagnostics: { steps, unknowns, factorisations, divergence, massBalance },
}: StokesDarcyResult): string {
  return [
    formatCount(unknowns.flow + unknowns.solute, "edge unknown"),
    ...(steps
      ? [
          formatCount(steps, "step"),
          formatCount(factorisations.flow + factorisations.solute, "factorisation"),
        ]
      : []),
    `relative divergence ${formatNumber(divergence, 2)}`,
    `mass balance error ${formatNumber(massBalance, 2)}`,
  ].join(", ");
}

export function presentStokesDarcy(result: StokesDarcyResult): Presentation<Cells> {
  const { grid, series, fields, snapshots, summary, diagnostics } = result;
  const end = series.time.at(-1);
  const units = {
    concentration: result.units.concentration,
    mass: fittingUnit(
      ledgerRows(summary.mass).map(([, own]) => own),
      AMOUNT_UNITS[result.units.mass].choices,
    ),
    time: fittingUnit([end ?? 0], TIME_UNITS),
  };
  const [active, bed] = [new Uint8Array(grid.cellCount).fill(1), Float64Array.from(fields.bed)];
  const frameOf = ({
    time,
    velocity,
    pressure,
    concentration,
  }: StreamBedFrame & { time?: number }): FieldFrame => ({
    time,
    fields: { ...(concentration && { concentration }), velocity: [velocity.x, velocity.y], pressure, bed },
  });
  const when =
    end === undefined
      ? "Steady flow in a stream and its bed"
      : `A stream and its bed after ${inUnit(end, units.time)} ${units.time},`;
  return {
    heading: `${when} on ${describeMesh(grid)} of degree ${diagnostics.degree}`,
    findings: findings(result, units),
    health: describeHealth(result),
    figures: figuresOf(result, units),
    tables: tables(result, active),
    cells: { grid, active, frames: (snapshots.length > 0 ? snapshots : [fields]).map(frameOf) },
  };
}
