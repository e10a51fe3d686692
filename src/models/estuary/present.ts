import {
  type DataTable,
  fittingUnit,
  inUnit,
  type Presentation,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeMesh } from "../../mesh/mesh.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { cellTable } from "../../volumes/present.js";
import { figuresOf } from "./figures.js";
import type { EstuaryResult } from "./result.js";

type Column = DataTable["columns"][number];

const shown = (value: number): string => formatNumber(value, 4);

function duration(seconds: number): string {
  const unit = fittingUnit([seconds], TIME_UNITS);
  return `${inUnit(seconds, unit, 3)} ${unit}`;
}

function findings({ summary, probes }: EstuaryResult): TextTable[] {
  const { outflow, sedimentOutflow, water, sediment, bed, morphologicalTime, dryArea } = summary;
  const gains = (left: Record<string, number>): [string, number][] =>
    Object.entries(left).map(([side, amount]) => [`${amount > 0 ? "left" : "entered"} by ${side}`, -amount]);
  const ledger = (heading: string, unit: string, rows: [string, number][]): TextTable =>
    rows.some(([, amount]) => amount !== 0)
      ? [[heading, unit], ...rows.map(([name, amount]) => [name, shown(amount)])]
      : [];
  return [
    [
      ["Out at the end", "water (m3/s)", "sediment (kg/s)"],
      ...Object.keys(outflow).map((side) => [side, shown(outflow[side]), shown(sedimentOutflow[side])]),
    ],
    ledger("Water", "m3", [
      ["at the start", water.initial],
      ...gains(water.left),
      ["at the end", water.stored],
    ]),
    ledger("Suspended sediment", "kg", [
      ["at the start", sediment.initial],
      ...gains(sediment.left),
      [sediment.settled < 0 ? "taken from the bed" : "settled", -sediment.settled],
      ["at the end", sediment.suspended],
    ]),
    ledger(`Bed after ${duration(morphologicalTime)}`, "", [
      ["deposited (m3)", bed.deposited],
      ["eroded (m3)", bed.eroded],
      ["highest rise (m)", bed.rise],
      ["deepest scour (m)", bed.scour],
      ["dry (m2)", dryArea],
    ]),
    [
      ["Probe (m)", "level (m)", "depth (m)", "velocity (m/s)", "concentration (kg/m3)", "bed change (m)"],
      ...probes.map(({ at, level, depth, velocity, concentration, bedChange }) => [
        at.map((own) => formatNumber(own, 9)).join(", "),
        formatNumber(level),
        shown(depth),
        velocity.map(shown).join(", "),
        shown(concentration),
        shown(bedChange),
      ]),
    ],
  ].filter((table) => table.length > 1);
}

function tables({ grid, series, fields }: EstuaryResult, active: Uint8Array): DataTable[] {
  const bySide = (rates: Record<string, number[]>, what: string, unit: string): Column[] =>
    Object.entries(rates).map(([side, values]) => [`${what} ${side} (${unit})`, values]);
  const history: Column[] = [
    ["time (s)", series.time],
    ...bySide(series.outflow, "outflow", "m3/s"),
    ...bySide(series.sedimentOutflow, "sediment out", "kg/s"),
    ["water (m3)", series.water],
    ["suspended (kg)", series.suspended],
    ["deposited (m3)", series.bed.deposited],
    ["eroded (m3)", series.bed.eroded],
    ["highest rise (m)", series.bed.rise],
    ["deepest scour (m)", series.bed.scour],
    ...series.probes.flatMap(({ level, speed, concentration, bedChange }, index): Column[] => [
      [`probe ${index + 1} level (m)`, level],
      [`probe ${index + 1} speed (m/s)`, speed],
      [`probe ${index + 1} concentration (kg/m3)`, concentration],
      [`probe ${index + 1} bed change (m)`, bedChange],
    ]),
  ];
  return [
    { name: "history", columns: history },
    ...cellTable(grid, active, [
      ["bed (m)", fields.bed],
      ["bed change (m)", fields.bedChange],
      ["level (m)", fields.level],
      ["depth (m)", fields.depth],
      ["velocity x (m/s)", fields.velocity.x],
      ["velocity y (m/s)", fields.velocity.y],
      ["concentration (kg/m3)", fields.concentration],
    ]),
  ];
}

export function presentEstuary(result: EstuaryResult): Presentation<Cells> {
  const { grid, series, snapshots, diagnostics } = result;
  const { degree, steps, stepLength, massBalance } = diagnostics;
  const [end, active] = [series.time[series.time.length - 1], new Uint8Array(grid.cellCount).fill(1)];
  return {
    heading: `Shallow water after ${duration(end)}, on ${describeMesh(grid)} of degree ${degree}`,
    findings: findings(result),
    health: `${formatCount(steps, "step")} of up to ${formatNumber(stepLength.most, 3)} s, mass balance error ${formatNumber(massBalance, 2)}`,
    figures: figuresOf(result, fittingUnit([end], TIME_UNITS)),
    tables: tables(result, active),
    cells: {
      grid,
      active,
      frames: snapshots.map(({ time, velocity, polynomials: _, ...scalars }) => ({
        time,
        fields: { ...scalars, velocity: [velocity.x, velocity.y] },
      })),
    },
  };
}
