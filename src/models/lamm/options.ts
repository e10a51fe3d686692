import * as z from "zod";
import { runKeys, seriesSchema } from "../../centrifuge/options.js";
import type { Fixed } from "../../core/fit.js";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";

export function lammSchema(measures: Measures) {
  return section({
    ...runKeys(measures),
    output: section({
      times: seriesSchema(measures, kinds.time)
        .optional()
        .describe("When to report the profiles. The run ends at the last."),
      radii: seriesSchema(measures, kinds.length)
        .optional()
        .describe("Where to report them. At the solver's nodes unless given."),
      equilibrium: z
        .boolean()
        .default(false)
        .describe("Also report the profile that each speed leads to in the end."),
    }),
  });
}

/** The options of `lamm`, which are also its case file's keys. Numbers are in SI. */
export type LammOptions = z.input<ReturnType<typeof lammSchema>>;
export type LammSettings = Fixed<z.output<ReturnType<typeof lammSchema>>>;
