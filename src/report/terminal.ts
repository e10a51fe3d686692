import type { Presentation, TextTable } from "../core/presentation.js";

/** The first column is set left and the others right. */
export function textTable(rows: TextTable, align: "numbers" | "text" = "numbers"): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    column === 0 || align === "text" ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join("   ").trimEnd()).join("\n");
}

export function renderText({ heading, findings, health }: Presentation<unknown>): string {
  return [heading, ...findings.map((rows) => textTable(rows)), health].join("\n\n");
}
