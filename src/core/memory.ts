import { SiltflowError } from "./errors.js";
import { limitCells, limitMemory } from "./limits.js";
import { formatCount, formatNumber } from "./text.js";

/** A Wasm instance addresses 4 GiB; the rest is left for the gaps between blocks. */
export const USABLE_BYTES = 3.6e9;

/** Refuses a problem that will not fit, before any of its memory is taken. */
export function requireMemory(cells: number, bytesPerCell: number, key: string): void {
  const bytes = cells * bytesPerCell;
  limitCells(cells, { key });
  limitMemory(bytes, { key });
  if (bytes <= USABLE_BYTES) return;
  const most = Number((USABLE_BYTES / bytesPerCell).toPrecision(2));
  throw new SiltflowError(
    "too-large",
    `${formatCount(cells, "cell")} would need about ${formatNumber(bytes / 1e9, 2)} GB of memory, ` +
      `and one run can use ${USABLE_BYTES / 1e9} GB.`,
    { key, hint: `Use fewer than about ${formatCount(most, "cell")}.` },
  );
}
