// The keys by which a case says what a table's file leaves open.
import * as z from "zod";
import { section } from "../../core/schema.js";

/** `roles` are the names of the columns that the model can use. */
export function tableKeys(roles: readonly string[]) {
  const byRole = <Value extends z.ZodType>(value: Value) =>
    section(Object.fromEntries(roles.map((role) => [role, value.optional()]))).optional();
  return {
    file: z.string().optional().describe("A table, as a spreadsheet saves it in CSV."),
    columns: byRole(
      z.union([z.string(), z.int().min(1)]).describe("Its heading, or its place counted from 1."),
    ),
    units: byRole(z.string().describe("Where the file gives none.")),
    decimal: z.enum(["point", "comma"]).optional().describe("Settles whether 1,234 is above a thousand."),
    clock: z.enum(["h:mm", "m:ss"]).optional().describe("Settles what 5:30 is."),
    dates: z.enum(["day-first", "month-first"]).optional().describe("Settles what 01/02/2025 is."),
    start: z
      .string()
      .optional()
      .describe("The clock time, or date and time, that is time 0. Unless given, the first in the file."),
  };
}

export type TableOptions = Omit<z.output<z.ZodObject<ReturnType<typeof tableKeys>>>, "file">;

export const TABLE_KEYS = Object.keys(tableKeys([]));
