import { csvFormatRow, csvFormatValue } from "d3-dsv";
import type { DataTable } from "../core/presentation.js";

const ROWS_AT_A_TIME = 4096;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function harmless(text: string): string {
  return /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
}

/** The table's text, in pieces. Numbers keep all their digits. */
export function* writeCsv({ columns }: DataTable): Generator<string, void, void> {
  let text = `${csvFormatRow(columns.map(([heading]) => harmless(heading)))}\n`;
  for (let row = 0; row < columns[0][1].length; row++) {
    for (let column = 0; column < columns.length; column++) {
      const value = columns[column][1][row] ?? "";
      text += `${typeof value === "string" ? csvFormatValue(harmless(value)) : value}${column + 1 < columns.length ? "," : "\n"}`;
    }
    if ((row + 1) % ROWS_AT_A_TIME > 0) continue;
    yield text;
    text = "";
  }
  yield text;
}
