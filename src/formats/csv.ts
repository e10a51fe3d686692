import { csvFormatRows } from "d3-dsv";
import type { DataTable } from "../core/presentation.js";

/** Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function cellText(value: number | string): string {
  return typeof value === "string" && /^[=+\-@\t\r]/.test(value) ? `'${value}` : String(value);
}

export function writeCsv({ columns }: DataTable): string {
  const rows = Array.from(columns[0][1], (_, row) => columns.map(([, values]) => cellText(values[row])));
  return `${csvFormatRows([columns.map(([heading]) => cellText(heading)), ...rows])}\n`;
}
