import type { F64s } from "../../../bindings/workspace.js";

export const FIELD_NAMES = [
  "depth",
  "level",
  "bed",
  "bedChange",
  "velocityX",
  "velocityY",
  "concentration",
] as const;
export type FieldName = (typeof FIELD_NAMES)[number];

export interface Scheme {
  /** For each outer side, the water and the sediment that leave in a second now, and that have left since time 0. */
  readonly outflow: F64s;
  readonly crossed: F64s;
  /** In m³, the water that forcing has added. */
  readonly forced: number;
  /** The longest step that is stable now, in s. */
  stableStep(): number;
  /** Takes a step, or returns the cell for which it was too long. Then, as after an error, nothing has changed. */
  advance(from: number, to: number): number | undefined;
  /** The water in m³, and the sediment in it in kg. */
  amounts(): { water: number; suspended: number };
  /** Writes the modes of every field but the bed. */
  read(fields: Record<FieldName, F64s>): void;
  warnings(): string[];
}
