import type { F64s, Workspace } from "../../../bindings/workspace.js";
import type { Grid } from "../../mesh/grid.js";
import type { CellPeclet, MassLedger, SchemeDiagnostics, TransportFields } from "./result.js";

export interface Well {
  source: number;
  at: number[];
  cell: number;
  hasPumped: boolean;
  extracted: number;
}

/** What a run asks of a scheme. It starts at time 0. */
export interface Scheme {
  readonly space: Workspace;
  readonly grid: Grid;
  /** Along each axis, the coordinates that the cells' values stand at. */
  readonly coordinates: readonly Float64Array[];
  readonly active: F64s;
  /** Of the whole domain, in m³. */
  readonly poreVolume: number;
  readonly concentration: F64s;
  readonly time: number;
  /** Times at which the data jump, and so a step must end. */
  readonly jumps: readonly number[];
  readonly wells: readonly Well[];
  /** The active cell that holds a point that the user gave under `key`. */
  locate(point: readonly number[], key: string): number;
  /** Takes one step towards a later time. */
  step(until: number): void;
  /** For each side, the mean concentration of the fluid that leaves, if any does. */
  outflow(): (number | undefined)[];
  mass(): number;
  ledger(): MassLedger;
  cellPeclet(): CellPeclet;
  diagnostics(): SchemeDiagnostics;
  flowFields(): Omit<TransportFields, "concentration" | "active">;
  warnings(): string[];
}

/** Values in the order of the grid's sides, under their names. */
export function bySide<Value>(grid: Grid, values: readonly Value[]): Record<string, Value> {
  return Object.fromEntries(grid.sides.map(({ name }, index) => [name, values[index]]));
}
