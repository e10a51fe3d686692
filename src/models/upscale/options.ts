import type * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import type { Measures } from "../../core/measures.js";
import { leaf, section } from "../../core/schema.js";
import { quote } from "../../core/text.js";
import { domainSchema } from "../../mesh/domain.js";
import { solverSchema } from "../../volumes/pressure-equation.js";
import { rockKeys } from "../../volumes/rock.js";

function readAxes(value: unknown): string {
  const letters = String(value).toLowerCase().replace(/[\s,]/g, "");
  if (/^[xyz]+$/.test(letters)) return [..."xyz"].filter((axis) => letters.includes(axis)).join("");
  throw new SiltflowError(
    "bad-value",
    `This must be one or more of the letters x, y and z, not ${quote(value)}.`,
  );
}

export function upscaleSchema(measures: Measures) {
  return section({
    domain: domainSchema(measures),
    rock: section(rockKeys(measures)).prefault({}),
    axes: leaf<string | readonly string[], string>({ type: ["string", "array"], title: "text" }, readAxes)
      .optional()
      .describe("The axes to solve along, such as `xz`. All unless given."),
    solver: solverSchema(),
  });
}

/** The options of `upscale`, which are also its case file's keys. Numbers are in SI. */
export type UpscaleOptions = z.input<ReturnType<typeof upscaleSchema>>;
